//! What the solvers read: checkpoints, polynomial systems and the output of other programs.

use std::cell::RefCell;
use std::sync::LazyLock;
use std::sync::atomic::AtomicU64;

use super::{Flags, Parser, brief};
use crate::attack::checkpoint::Contents;
use crate::attack::wedge::{self, Store};
use crate::format::export::read_system;
use crate::format::text::decode;
use crate::groebner::{Limits, Ring, parse_polynomials};
use crate::{Budget, Field, Instance, Model, Result, Rng};

pub(super) const PARSERS: &[Parser] = &[
    Parser { name: "checkpoint", run: checkpoint, seeds: checkpoint_seeds },
    Parser {
        name: "wedge-state",
        run: |state| resume(Some(state), &brief()).map(drop),
        seeds: wedge_seeds,
    },
    Parser { name: "system", run: system, seeds: || Vec::from_iter(SYSTEMS.map(Vec::from)) },
    Parser { name: "engine-output", run: engine_output, seeds: || Flags::none_before(BASES) },
];

const SYSTEMS: [&str; 2] = [
    "# title\nx,y,z\n131\nx^2*y-3*z+1,\n2*x*y - y^3,\n12345678901234567890*z\n",
    "x1; x_2\r\n9\r\n(a+2)*x_2^2-1,x1",
];
const BASES: &[&str] = &["1*x^1+130*y^1,\n1*y^2+5", "x-65*y,y^2*z+1,z^2"];
const MEMORY: u64 = 64 << 20;

fn checkpoint(body: &[u8]) -> Result<()> {
    let contents = Contents::parse(&[body, blake3::hash(body).as_bytes()].concat())?;
    contents.positions().for_each(drop);
    Ok(())
}

fn checkpoint_seeds() -> Vec<Vec<u8>> {
    let mut body = [&b"planted-checkpoint/1\n"[..], &[7; 32]].concat();
    for field in [&b"auto, seed 0"[..], b"units: kernel", &[1; 24], b"wedge", b"state"] {
        body.extend((field.len() as u64).to_le_bytes());
        body.extend(field);
    }
    vec![body]
}

/// Offers one state to resume from, and keeps every state that is saved.
struct States<'a> {
    earlier: Option<&'a [u8]>,
    saved: RefCell<Vec<Vec<u8>>>,
}

impl Store for States<'_> {
    fn saved(&self) -> Option<Vec<u8>> {
        self.earlier.map(Vec::from)
    }

    fn is_due(&self) -> bool {
        self.earlier.is_none()
    }

    fn save(&self, state: Vec<u8>) -> Result<()> {
        self.saved.borrow_mut().push(state);
        Ok(())
    }
}

/// Runs the wedge attack on an instance just large enough to save states, and returns them.
fn resume(earlier: Option<&[u8]>, budget: &Budget) -> Result<Vec<Vec<u8>>> {
    static INSTANCE: LazyLock<Instance> = LazyLock::new(|| {
        let sample = Field::new(131).and_then(|field| {
            let model = Model::new(&field, 13).slices(5).dimension(5);
            model.sample(&mut Rng::from_seed(1), &Budget::unlimited())
        });
        sample.expect("the model is valid").0
    });
    let states = States { earlier, saved: RefCell::default() };
    let (tensor, rng, work) = (INSTANCE.tensor(), Rng::from_seed(0), AtomicU64::new(0));
    wedge::search(tensor, INSTANCE.d(), &rng, budget, Some(&states), &work, |_| Ok(Some(())))?;
    Ok(states.saved.into_inner())
}

fn wedge_seeds() -> Vec<Vec<u8>> {
    let states = resume(None, &Budget::unlimited()).expect("the instance is within reach");
    let step = states.len().div_ceil(6).max(1);
    states.into_iter().rev().step_by(step).collect()
}

/// A system must survive being written and read again.
fn system(bytes: &[u8]) -> Result<()> {
    let rewrite = |text: &str, budget| -> Result<String> {
        let mut written = Vec::new();
        read_system(text, None, &Limits::new(budget, MEMORY))?.write_plain(&mut written)?;
        Ok(String::from_utf8_lossy(&written).into())
    };
    let written = rewrite(&decode(bytes, None)?, brief())?;
    match rewrite(&written, brief()) {
        Ok(again) => assert_eq!(again, written),
        Err(crate::Error::Invalid(cause)) => panic!("{written:?} cannot be read: {cause}"),
        Err(_) => {}
    }
    Ok(())
}

/// The list of polynomials that msolve or Singular prints.
fn engine_output(input: &[u8]) -> Result<()> {
    let (mut flags, list) = Flags::split(input);
    let field = Field::new(flags.pick([131, 2, 9, 256, (1 << 31) - 1]))?;
    let (names, limits) = (["x", "y", "z"].map(String::from), Limits::new(brief(), MEMORY));
    let mut ring = Ring::new(&field, names.len());
    parse_polynomials(&mut ring, &names, &String::from_utf8_lossy(list), 1, &limits).map(drop)
}
