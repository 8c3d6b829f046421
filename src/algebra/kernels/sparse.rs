//! Vector code for sparse elimination.
