//! What each attack costs, how far planting is provably invisible, and which parameters are safe.

mod cost;
pub(crate) mod logs;
pub(crate) mod search;
mod shape;
pub(crate) mod wedge;

pub(crate) use cost::Cost;
pub(crate) use shape::Shape;
