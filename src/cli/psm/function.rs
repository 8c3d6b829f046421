//! The three ways to name the function of a setup.

use std::path::{Path, PathBuf};

use crate::cli::{Context, files, instance, spreadsheet};
use crate::error::{ensure, invalid};
use crate::protocol::psm::{Entries, Function};
use crate::{Field, Result};

const DEFAULT_MAX: u32 = 255;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub(super) struct Source {
    /// A grid with row and column labels, or three columns (x, y, value): CSV, TSV or xlsx
    #[arg(long, value_name = "FILE", group = "source")]
    table: Option<PathBuf>,
    /// A bilinear map {"q": 131, "slices": H}, with H of shape m × r₀ × r₁: JSON or .npz
    #[arg(long, value_name = "FILE", group = "source")]
    bilinear: Option<PathBuf>,
    /// A common function, of the given --size
    #[arg(long, value_name = "NAME", value_enum, group = "source")]
    function: Option<Name>,
    /// The N of --function; for matrix-product also RxSxT, an R × S times an S × T matrix
    #[arg(long, value_name = "N", conflicts_with_all = ["table", "bilinear"])]
    size: Option<String>,
    /// For the two products: the largest entry; the result is a whole number [default: 255]
    #[arg(long, value_name = "MAX", conflicts_with_all = ["table", "bilinear"])]
    max: Option<u32>,
    /// For the two products: compute in GF(Q) instead
    #[arg(long, value_name = "Q", conflicts_with_all = ["table", "bilinear", "max"])]
    q: Option<u64>,
    #[command(flatten)]
    spreadsheet: spreadsheet::Flags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Name {
    /// The bitwise AND of N bits each (N is 1 unless given)
    And,
    /// 1 if x = y, for numbers from 0 to N − 1
    Equal,
    /// 1 if x < y, for numbers from 0 to N − 1: the millionaires' problem
    LessThan,
    /// The sum of the products of N entries each
    InnerProduct,
    /// The number of places in which N bits each differ
    HammingDistance,
    /// The number of common members of two sets of numbers from 0 to N − 1, such as 2,5,7
    IntersectionSize,
    /// The product of two N × N matrices, such as 1,2;3,4
    MatrixProduct,
}

impl Source {
    /// The file that the function comes from, if any.
    pub(super) fn path(&self) -> Option<&Path> {
        self.table.as_deref().or(self.bilinear.as_deref())
    }

    pub(super) fn load(&self, context: &Context) -> Result<Function> {
        let Some(path) = self.path() else {
            return self.named(self.function.expect("the group requires one of the three"));
        };
        let function = if self.table.is_some() {
            let table = spreadsheet::load(path, &self.spreadsheet, context)?;
            Function::table(&table.rows, &table.columns, &table.cells)
        } else {
            Function::bilinear(&instance::load_bilinear(path, context)?)
        };
        function.map_err(|error| error.at(files::name(path)))
    }

    fn named(&self, name: Name) -> Result<Function> {
        ensure!(
            matches!(name, Name::InnerProduct | Name::MatrixProduct)
                || self.max.is_none() && self.q.is_none(),
            "--max and --q belong to inner-product and matrix-product: leave them out"
        );
        let entries = match self.q {
            Some(q) => Entries::Field(Field::new(q)?),
            None => Entries::UpTo(self.max.unwrap_or(DEFAULT_MAX)),
        };
        match (name, &self.sizes(name)?[..]) {
            (Name::And, &[size]) => Function::and(size),
            (Name::Equal, &[size]) => Function::equal(size),
            (Name::LessThan, &[size]) => Function::less_than(size),
            (Name::InnerProduct, &[size]) => Function::inner_product(size, &entries),
            (Name::HammingDistance, &[size]) => Function::hamming_distance(size),
            (Name::IntersectionSize, &[size]) => Function::intersection_size(size),
            (Name::MatrixProduct, &[size]) => Function::matrix_product([size; 3], &entries),
            (Name::MatrixProduct, &[r, s, t]) => Function::matrix_product([r, s, t], &entries),
            _ => Err(invalid!("--size takes one number, or for matrix-product three, as in 2x3x4")),
        }
    }

    fn sizes(&self, name: Name) -> Result<Vec<usize>> {
        let size = self.size.as_deref().or((name == Name::And).then_some("1"));
        let size = size.ok_or_else(|| invalid!("this function needs its size: add --size N"))?;
        let numbers = size.split(['x', 'X', '×', ',']).map(|part| part.trim().parse());
        numbers
            .collect::<Result<_, _>>()
            .map_err(|_| invalid!("--size {size:?} is not a whole number"))
    }
}
