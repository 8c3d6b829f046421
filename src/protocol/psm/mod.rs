//! Private simultaneous messages: two parties send one message each, and a referee learns f(x, y)
//! and nothing else.
//!
//! The dealer is trusted, f is public, and a setup serves one evaluation. The referee must see no
//! key, and neither party the other's message. `docs/psm-format.md` specifies every byte.
//!
//! ```
//! use planted::protocol::psm::{Dealer, Function, Output};
//!
//! let millionaires = Function::less_than(100)?;
//! let (public, [mut row, mut column]) = Dealer::new(&millionaires).setup()?;
//! let messages = [row.encode("17")?, column.encode("42")?];
//! let output = public.output(&messages[0], &messages[1], &planted::Budget::unlimited())?;
//! assert_eq!(output, Output::Vector(vec![1]));
//! assert!(row.encode("18").is_err());
//! # Ok::<(), planted::Error>(())
//! ```

mod builtin;
mod compact;
mod deal;
mod domain;
mod function;
mod key;
mod public;
#[cfg(test)]
mod tests;

pub use builtin::Entries;
pub use deal::Dealer;
pub(crate) use deal::table_parameters_at;
pub(crate) use domain::Domain;
pub use function::Function;
pub use key::{Key, Message, Side};
pub use public::{Output, Public};

/// The most coordinates that a function's two inputs may have together: for a table, its rows
/// plus its columns.
pub const MAX_COORDINATES: usize = 4096;
