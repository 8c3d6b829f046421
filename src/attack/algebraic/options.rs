//! The settings of the Gröbner attack.

use crate::groebner::{DEFAULT_MEMORY, Program};

/// Which polynomial system stands for an instance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum GroebnerModel {
    /// Algorithm 2 of the paper: X A Xᵀ = B and U·U⁻¹ = I, for a d × d block U of X
    Paper,
    /// X A Xᵀ = B alone, with X = [I | Y] where any basis of the space will do
    #[default]
    Chart,
}

/// Which program computes the Gröbner bases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum GroebnerEngine {
    /// This program's own F4, over every supported field
    #[default]
    Builtin,
    /// The installed msolve, over prime fields
    Msolve,
    /// The installed Singular
    Singular,
}

impl GroebnerEngine {
    pub(super) fn program(self) -> Option<Program> {
        match self {
            Self::Builtin => None,
            Self::Msolve => Some(Program::Msolve),
            Self::Singular => Some(Program::Singular),
        }
    }
}

/// How the Gröbner attack models an instance and solves the system.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GroebnerOptions {
    pub(super) model: GroebnerModel,
    pub(super) guess: usize,
    pub(super) engine: GroebnerEngine,
    pub(super) memory_limit: u64,
}

impl Default for GroebnerOptions {
    fn default() -> Self {
        Self {
            model: GroebnerModel::default(),
            guess: 0,
            engine: GroebnerEngine::default(),
            memory_limit: DEFAULT_MEMORY,
        }
    }
}

impl GroebnerOptions {
    /// The chart model, no guesses, the built-in engine and 4 GiB of memory.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the polynomial system.
    #[must_use]
    pub fn model(self, model: GroebnerModel) -> Self {
        Self { model, ..self }
    }

    /// Tries all values of `entries` unknown entries of X, and solves a smaller system for each.
    #[must_use]
    pub fn guess(self, entries: usize) -> Self {
        Self { guess: entries, ..self }
    }

    /// Chooses the program that computes the bases.
    #[must_use]
    pub fn engine(self, engine: GroebnerEngine) -> Self {
        Self { engine, ..self }
    }

    /// Refuses a system or a matrix that would take more than `bytes`, before building it.
    #[must_use]
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory_limit: bytes, ..self }
    }
}
