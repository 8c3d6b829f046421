//! One row of an estimate.

use std::fmt;

use super::Cost;

/// What an attack achieves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// It finds the planted space, or lists every space that could be the planted one.
    Recover,
    /// It finds some totally isotropic space of dimension d, most likely not the planted one.
    AnySpace,
    /// It tells a planted tensor from a random one.
    Distinguish,
    /// It opens a secret sharing, when each hint is the share of one party of a coalition.
    Secret,
}

impl fmt::Display for Goal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Recover => "recover",
            Self::AnySpace => "any-space",
            Self::Distinguish => "distinguish",
            Self::Secret => "secret",
        })
    }
}

/// An attack's cost and best settings, or the reason why it does not apply.
pub(super) type Costed = Result<(Cost, String), String>;

/// An attack at its best settings, or the reason why it does not apply.
#[derive(Clone, Debug)]
pub struct Attack {
    name: &'static str,
    goal: Goal,
    costed: Costed,
}

impl Attack {
    pub(super) fn new(name: &'static str, goal: Goal, costed: Costed) -> Self {
        Self { name, goal, costed }
    }

    /// Its name, which is the method's where `solve` or `distinguish` has one for it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it achieves.
    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// log₂ of the expected number of field operations, if it applies.
    pub fn log2_time(&self) -> Option<f64> {
        self.costed.as_ref().ok().map(|(cost, _)| cost.log2_time)
    }

    /// log₂ of the field elements held at once, if it applies.
    pub fn log2_memory(&self) -> Option<f64> {
        self.costed.as_ref().ok().map(|(cost, _)| cost.log2_memory)
    }

    /// The best settings if it applies, or else the reason.
    pub fn detail(&self) -> &str {
        match &self.costed {
            Ok((_, detail)) | Err(detail) => detail,
        }
    }
}
