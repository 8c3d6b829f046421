//! Distinguishers and the paper's games.
