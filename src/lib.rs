//! The planted tensor problem over finite fields: a subspace, or a small tensor, is hidden in a
//! random alternating tensor over GF(q).
//!
//! | to | use |
//! |---|---|
//! | draw an [`Instance`], or read one | [`Model`], [`Instance::load`] |
//! | recover what is hidden | [`Solver`] |
//! | tell planted from random | [`distinguish`] |
//! | cost the attacks, and choose parameters | [`estimate`] |
//! | share a secret, or compute in private | [`protocol`] |
//! | build a new attack | [`Field`], [`Matrix`], [`Subspace`], [`Tensor`] |
//! | work with planted cliques | [`graph`] |
//!
//! Vectors are rows, and elements are `u32`. Long work takes a [`Budget`], which carries a deadline,
//! cancellation and progress, and runs on the threads of the current Rayon pool.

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

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
