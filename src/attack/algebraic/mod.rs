//! Recovering X by solving X A Xᵀ = B as a polynomial system.

mod options;

pub use options::{GroebnerEngine, GroebnerModel, GroebnerOptions};
