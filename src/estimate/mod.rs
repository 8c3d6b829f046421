//! The cost of each attack, and safe parameters.
