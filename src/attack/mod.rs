//! Recovery of the planted space.

pub(crate) mod algebraic;
pub(crate) mod wedge;
