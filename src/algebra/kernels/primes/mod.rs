//! Odd prime fields, in lanes of 8, 16 and 32 bits.

mod lanes16;
mod lanes32;
mod lanes8;

pub(super) use lanes8::Prime8;
pub(super) use lanes16::Prime16;
pub(super) use lanes32::Prime32;

use super::simd::Simd;
use super::{Elimination, Product, rows};

/// The inverse of an odd `p` modulo 2^32. Each of Newton's steps doubles the bits that are right.
fn inverse_modulo_word(p: u32) -> u32 {
    (0..4).fold(p, |x, _| x.wrapping_mul(2u32.wrapping_sub(p.wrapping_mul(x))))
}

/// Signed lanes of at most 2^17 · p, reduced to within 0.53 p of zero: single precision leaves
/// the quotient off by at most 2^−5.4 before it is rounded.
#[inline(always)]
fn centre32<S: Simd>(s: S, x: S::Vector, p: u32) -> S::Vector {
    s.sub32(x, s.mul_low32(s.scale32(x, 1.0 / p as f32), s.splat32(p)))
}
