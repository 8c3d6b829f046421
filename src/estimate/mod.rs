//! What each attack costs, how far planting is provably invisible, and which parameters are safe.

mod attacks;
mod conjecture;
mod cost;
#[cfg(test)]
mod exhaustive;
pub(crate) mod groebner;
pub(crate) mod logs;
mod parameters;
pub(crate) mod ranks;
mod report;
mod row;
pub(crate) mod search;
mod searches;
mod shape;
pub(crate) mod statistical;
pub(crate) mod wedge;

pub(crate) use cost::Cost;
pub use parameters::{Parameters, Requirement, Security};
pub use report::Estimate;
pub use row::{Attack, Goal};
pub(crate) use shape::Shape;
