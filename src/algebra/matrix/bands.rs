//! Products on bands of rows, for the wedge attack.
