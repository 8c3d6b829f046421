//! Times matrix operations.

fn main() {}
