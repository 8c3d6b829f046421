//! Scripts for other computer algebra systems.
