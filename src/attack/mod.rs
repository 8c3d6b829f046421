//! Recovery of the planted space: one file a method, and the planner that picks among them.

pub(crate) mod algebraic;
pub(crate) mod checkpoint;
mod direct;
mod enumerate;
mod forecast;
mod goal;
mod gram;
mod invariant;
mod lanes;
mod lines;
mod pencil;
mod planner;
mod problem;
mod sampling;
mod shrunk;
mod solver;
#[cfg(test)]
mod tests;
pub(crate) mod units;
mod verdicts;
pub(crate) mod wedge;

pub(crate) use forecast::{Forecast, describe_time};
pub(crate) use solver::Ending;
pub use solver::{Method, Solution, Solver};
