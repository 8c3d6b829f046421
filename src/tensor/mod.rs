//! The paper's objects: alternating tensors, instances, and the models that they are drawn from.

mod alternating;
mod congruence;
mod instance;
mod model;
mod sizes;

pub use alternating::Tensor;
pub(crate) use alternating::{LARGEST_M, LARGEST_N};
pub use instance::Instance;
pub use model::Model;
pub(crate) use sizes::{default_d, default_m, generic_dimension};
