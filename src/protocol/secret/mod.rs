//! Arithmetic and hashing whose branches and memory addresses do not depend on secrets.
//!
//! Sums here wrap explicitly, as an overflow check would be a branch on a secret.

mod field;
pub(super) mod gf256;
mod matrix;
mod stream;
mod taint;

use subtle::ConstantTimeEq;
use zeroize::{Zeroize, Zeroizing};

pub(crate) use field::Arithmetic;
pub(super) use matrix::SecretMatrix;
pub(super) use stream::Stream;
pub(crate) use taint::{conceal, reveal, reveal_field, revealed};

use crate::{Result, Rng};

/// A vector that is wiped when dropped. Give it its whole capacity at once: growing leaves a copy.
pub(crate) type Secret<T> = Zeroizing<Vec<T>>;

/// The 256 bits from which a dealer expands all of its randomness.
pub(super) type Coins = Zeroizing<[u8; 32]>;

pub(super) fn fresh_coins() -> Result<Coins> {
    let mut coins = Coins::default();
    Rng::from_os()?.fill(coins.as_mut());
    conceal(coins.as_ref());
    Ok(coins)
}

pub(crate) fn zeros<T: Zeroize + Default + Clone>(length: usize) -> Secret<T> {
    Zeroizing::new(vec![T::default(); length])
}

/// BLAKE3's output stream in key-derivation mode, on the concatenation of `parts`.
fn expand(purpose: &str, parts: &[&[u8]]) -> Zeroizing<blake3::OutputReader> {
    let mut hasher =
        Zeroizing::new(blake3::Hasher::new_derive_key(&format!("planted 1 {purpose}")));
    for part in parts {
        hasher.update(part);
    }
    Zeroizing::new(hasher.finalize_xof())
}

/// Fills `output` with secret bytes derived from `parts`.
pub(super) fn derive(purpose: &str, parts: &[&[u8]], output: &mut [u8]) {
    expand(purpose, parts).fill(output);
}

/// A hash that may be published.
pub(crate) fn hash<const N: usize>(purpose: &str, parts: &[&[u8]]) -> [u8; N] {
    let mut output = [0; N];
    derive(purpose, parts, &mut output);
    revealed(output)
}

/// Compares secrets, and gives away only whether they are equal.
pub(super) fn equal(a: &[u8], b: &[u8]) -> bool {
    revealed(a.ct_eq(b).unwrap_u8()) == 1
}
