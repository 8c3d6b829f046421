//! Recovery by solving a polynomial system.
