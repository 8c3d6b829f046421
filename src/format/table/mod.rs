//! Tables of a function's values.
