//! Sharing a file under a policy graph: the paper's scheme in compact form, carrying a key.
//!
//! The paper's B is uniform, so its `Share` amounts to a uniform tensor A, uniform vectors sᵢ as
//! shares, and x + sᵢᵀ A sⱼ published for each edge. Here A is expanded from a public seed, and x
//! keys the encryption of the file. `docs/sharing-format.md` specifies every byte.

mod deal;
mod header;
mod masks;
mod payload;
mod recover;
mod share;
#[cfg(test)]
mod tests;

pub use deal::Dealer;
pub(crate) use header::{Header, MAGIC};
pub(crate) use payload::{TAG, secret_length};
pub(crate) use recover::Unlocked;
pub use recover::{Recovery, recover};
pub use share::Share;

/// The most parties in a sharing. The dealer's work grows as the cube of their number.
pub const MAX_PARTIES: usize = 1024;

/// The longest name of a party, in bytes.
const MAX_NAME: usize = 1000;
