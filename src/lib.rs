//! The planted tensor problem over finite fields.

// Much of the crate serves only the command, which keeps it out of the public interface.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod budget;
mod error;
mod rng;

mod algebra;
mod tensor;

pub mod graph;

mod groebner;

pub mod estimate;

mod attack;
pub mod distinguish;
pub mod protocol;

mod format;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzz;

pub use algebra::{Field, Matrix, Polynomial, Subspace};
pub use attack::algebraic::{GroebnerEngine, GroebnerModel, GroebnerOptions};
pub use attack::{Method, Solution, Solver};
pub use budget::{Budget, Event};
pub use error::{Error, Result};
pub use rng::Rng;
pub use tensor::{Instance, Model, Tensor};
