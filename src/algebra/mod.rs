//! Exact linear algebra over every supported GF(q).

mod blocks;
mod extension;
mod field;
pub(crate) mod kernels;
mod matrix;
mod polynomial;
pub(crate) mod sliced;
mod storage;
mod subspace;

pub use field::Field;
pub(crate) use matrix::MOST_BYTES;
pub use matrix::Matrix;
pub use polynomial::Polynomial;
pub use subspace::Subspace;
