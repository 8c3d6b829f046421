//! The crate's errors as the package's exceptions.

use clap::ValueEnum;
use planted::Error;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::{PyErr, import_exception};

import_exception!(planted._errors, InvalidInputError);
import_exception!(planted._errors, LimitError);
import_exception!(planted._errors, RefutedError);
import_exception!(planted._errors, TimedOutError);
import_exception!(planted._errors, UndecidedError);

/// Remedies that name the command's flags, and how Python spells them.
const REMEDIES: [(&str, &str); 6] = [
    ("give --d", "give d="),
    ("add --force", "add force=True"),
    ("add --insecure", "add insecure=True"),
    ("use --security proven", "use security=\"proven\""),
    ("a timeout or a shard", "a timeout"),
    ("raise --memory", "run `planted solve` with a higher --memory"),
];

/// An exception in waiting, to which `?` converts the errors of both sides.
pub(crate) struct Failure(PyErr);

pub(crate) type Result<T> = std::result::Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let respell = |text: String, (flag, keyword): &(&str, &str)| text.replace(flag, keyword);
        let message = REMEDIES.iter().fold(error.to_string(), respell);
        Self(match error {
            Error::Io(cause) => cause.into(),
            Error::Limit(_) => LimitError::new_err(message),
            Error::Refuted(_) => RefutedError::new_err(message),
            Error::Undecided(_) => UndecidedError::new_err(message),
            Error::TimedOut => TimedOutError::new_err(message),
            Error::Cancelled => PyKeyboardInterrupt::new_err(()),
            _ => InvalidInputError::new_err(message),
        })
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

/// The choice that the command knows by `name`, for the argument `what`.
pub(crate) fn choice<T: ValueEnum>(what: &str, name: &str) -> Result<T> {
    T::from_str(name, true).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names: Vec<String> = values.map(|value| value.get_name().into()).collect();
        Error::Invalid(format!("{what} is {name:?}: use one of {}", names.join(", "))).into()
    })
}
