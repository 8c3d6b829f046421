//! The protocols' files as people handle them: armoured text, typed inputs, and keys on disk.

mod armour;
mod base64;
mod describe;
mod files;
mod input;
pub(crate) mod sizes;
mod spend;

pub(crate) use armour::Kind;
pub(crate) use describe::{describe, recognises};

/// The most bytes in an armoured file. A table's text, in UTF-16, stays below it.
pub(crate) const MAX_BYTES: u64 = 256 << 20;
