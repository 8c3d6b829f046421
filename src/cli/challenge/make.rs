//! `planted challenge make`.

use std::path::Path;

use serde_json::json;

use super::ladder::Ladder;
use super::rung;
use crate::cli::Context;
use crate::cli::files::{self, Access};
use crate::tensor::default_m;
use crate::{Error, Field, Model, Result, Rng, Tensor};

/// The published ladder: q, the number of hints, and each n.
const STANDARD: [(u64, usize, &[usize]); 6] = [
    (2, 0, &[24, 27, 30, 33, 36, 39, 42, 45, 48, 51, 54, 57, 60, 66, 72, 90, 128]),
    (2, 2, &[192, 224, 256, 272, 288, 320, 352, 384, 448, 512]),
    (131, 0, LARGE_FIELD),
    (131, 2, LARGE_FIELD_HINTED),
    (256, 0, LARGE_FIELD),
    (256, 2, LARGE_FIELD_HINTED),
];
const LARGE_FIELD: &[usize] = &[10, 11, 13, 14, 15, 16, 17, 19, 22, 25, 28, 31, 37, 46, 60];
const LARGE_FIELD_HINTED: &[usize] = &[60, 72, 81, 90, 99, 108, 147];

#[derive(clap::Args)]
pub(super) struct Args {
    /// Draw rungs of these sizes, not the standard ladder
    #[arg(long, value_name = "N,N…", value_delimiter = ',', requires = "q")]
    n: Vec<usize>,
    /// Their field's order
    #[arg(long, requires = "n")]
    q: Option<u64>,
    /// Their number of hints [default: 0]
    #[arg(long, value_name = "H", requires = "n")]
    hints: Option<usize>,
}

pub(super) fn run(args: Args, folder: &Path, context: &Context) -> Result<()> {
    let series = match args.q {
        Some(q) => vec![(q, args.hints.unwrap_or(0), &args.n[..])],
        None => STANDARD.to_vec(),
    };
    let (mut drawn, mut kept) = (Vec::new(), Vec::new());
    for (q, hints, sizes) in series {
        let field = Field::new(q)?;
        for &n in sizes {
            let name = format!("q{q}-n{n}-h{hints}");
            // A published rung is never replaced: someone may be working on it.
            if Ladder::open(folder).is_ok_and(|ladder| ladder.rung_path(&name).exists()) {
                kept.push(name);
                continue;
            }
            let bytes = draw(&field, n, hints, context)?;
            files::write(&Ladder::create(folder)?.rung_path(&name), &bytes, Access::Public)?;
            drawn.push(name);
        }
    }
    Ladder::open(folder)?.write_page()?;
    let text = format!("rungs drawn: {}; already there: {}", drawn.len(), kept.len());
    context.result(&json!({ "drawn": drawn, "kept": kept }), text)
}

/// A rung's file. The randomness and the planted space end with this function.
fn draw(field: &Field, n: usize, hints: usize, context: &Context) -> Result<Vec<u8>> {
    Tensor::check_size(field, n, default_m(n))?;
    if rung::packed_bytes(field.order(), n, default_m(n), hints.min(n)) > rung::MAX_BYTES - 1024 {
        return Err(Error::Limit(format!("n = {n} is past the limit of 256 MiB for a rung")));
    }
    let model = Model::new(field, n).hints(hints);
    let (instance, _) = model.sample(&mut Rng::from_os()?, &context.budget)?;
    Ok(rung::encode(&instance))
}
