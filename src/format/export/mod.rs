//! Scripts for other computer algebra systems: an instance's tensor, or its polynomial system.

mod dialect;
mod equations;
mod system;
mod tensor;

pub(crate) use dialect::Dialect;
pub(crate) use equations::write_equations;
pub(crate) use system::read_system;
pub(crate) use tensor::write_tensor;
