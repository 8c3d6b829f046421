//! Bytes to validated values, and back.

pub(crate) mod export;
pub(crate) mod graph;
pub(crate) mod instance;
pub(crate) mod protocol;
pub(crate) mod table;
pub(crate) mod text;
