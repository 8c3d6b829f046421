//! Exact linear algebra over every supported GF(q).

mod extension;
mod field;

pub use field::Field;
