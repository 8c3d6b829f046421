//! Scripts for other computer algebra systems.

mod system;

pub(crate) use system::read_system;
