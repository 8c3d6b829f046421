//! Constant-time vector code for the protocols.
