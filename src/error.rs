//! The one error type of the crate.

use std::fmt::Display;

/// The result of any fallible operation of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation gave no result. Each message names the cause and, if there is one, the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is malformed or impossible.
    #[error("{0}")]
    Invalid(String),
    /// The input is past a stated limit.
    #[error("{0}")]
    Limit(String),
    /// Reading or writing failed.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// The answer is no: no such space, a wrong solution, shares that are not authorised.
    #[error("{0}")]
    Refuted(String),
    /// The method cannot reach this instance, or its share of the work holds no answer.
    #[error("{0}")]
    Undecided(String),
    /// The deadline of the [`Budget`](crate::Budget) passed.
    #[error("out of time: the timeout passed before an answer was found")]
    TimedOut,
    /// The [`Budget`](crate::Budget) was cancelled.
    #[error("interrupted")]
    Cancelled,
}

impl Error {
    /// Puts `place`, such as a file's name, in front of the message.
    pub(crate) fn at(self, place: impl Display) -> Self {
        match self {
            Self::Invalid(message) => Self::Invalid(format!("{place}: {message}")),
            Self::Limit(message) => Self::Limit(format!("{place}: {message}")),
            Self::Refuted(message) => Self::Refuted(format!("{place}: {message}")),
            Self::Undecided(message) => Self::Undecided(format!("{place}: {message}")),
            Self::Io(error) => {
                Self::Io(std::io::Error::new(error.kind(), format!("{place}: {error}")))
            }
            Self::TimedOut | Self::Cancelled => self,
        }
    }
}

/// Formats an [`Error::Invalid`].
macro_rules! invalid {
    ($($message:tt)*) => { $crate::Error::Invalid(format!($($message)*)) };
}

/// Returns an [`Error::Invalid`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::Error::Invalid(format!($($message)*)));
        }
    };
}

pub(crate) use {ensure, invalid};
