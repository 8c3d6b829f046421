//! What each attack costs, how far planting is provably invisible, and which parameters are safe.

mod conjecture;
mod cost;
#[cfg(test)]
mod exhaustive;
pub(crate) mod groebner;
pub(crate) mod logs;
mod parameters;
pub(crate) mod ranks;
pub(crate) mod search;
mod shape;
pub(crate) mod statistical;
pub(crate) mod wedge;

pub(crate) use cost::Cost;
pub use parameters::{Parameters, Requirement, Security};
pub(crate) use shape::Shape;
