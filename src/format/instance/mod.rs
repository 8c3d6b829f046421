//! Instances and solutions.
