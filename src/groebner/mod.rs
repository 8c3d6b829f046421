//! Polynomial systems and Gröbner bases.
