//! Vector code for the wedge attack.
