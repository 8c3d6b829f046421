//! Vector code for bit sets.
