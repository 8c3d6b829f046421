//! The wedge attack.
