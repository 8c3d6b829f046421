//! The files of the protocols.
