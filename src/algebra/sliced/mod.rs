//! Bit-sliced linear algebra over GF(2): one vector register holds the same entry of hundreds of
//! small matrices, one in each bit, or lane.

mod alternating;
mod basis;
mod echelon;
mod map;

pub(crate) use alternating::{Alternating, add_wedges, pitch};
pub(crate) use echelon::Echelon;
pub(crate) use map::{LinearMap, Sums};

use bytemuck::{Zeroable, bytes_of, cast_slice, cast_slice_mut};

use super::kernels::Bitwise;
use super::kernels::squares::transpose_squares;

/// The lanes in a vector.
pub(crate) const fn lanes<S: Bitwise>() -> usize {
    8 * size_of::<S::Vector>()
}

/// Fills `bits` from items that are `stride` words apart: `bits[j]` takes bit j of each item, in
/// whatever lane costs least. Spare lanes repeat the last item, as zeros would slow elimination down.
pub(crate) fn slice<S: Bitwise>(simd: S, items: &[u64], stride: usize, bits: &mut [S::Vector]) {
    let count = items.len().div_ceil(stride).min(lanes::<S>());
    simd.enter(
        #[inline(always)]
        || {
            let mut squares = [S::Vector::zeroed(); 64];
            for (word, bits) in bits.chunks_mut(64).enumerate() {
                let (used, spare) = cast_slice_mut(&mut squares).split_at_mut(count);
                let items = &items[word..];
                used.iter_mut().enumerate().for_each(|(item, place)| *place = items[item * stride]);
                spare.fill(used[count - 1]);
                transpose_squares(simd, &mut squares, 1);
                bits.copy_from_slice(&squares[..bits.len()]);
            }
        },
    );
}

/// The inverse of [`slice`], for as many items as `items` has room for.
pub(crate) fn unslice<S: Bitwise>(simd: S, bits: &[S::Vector], items: &mut [u64], stride: usize) {
    let count = items.len().div_ceil(stride).min(lanes::<S>());
    simd.enter(
        #[inline(always)]
        || {
            for (word, bits) in bits.chunks(64).enumerate() {
                let mut squares = [S::Vector::zeroed(); 64];
                squares[..bits.len()].copy_from_slice(bits);
                transpose_squares(simd, &mut squares, 1);
                let (words, items) = (&cast_slice(&squares)[..count], &mut items[word..]);
                match stride {
                    1 => items[..count].copy_from_slice(words),
                    _ => words.iter().enumerate().for_each(|(item, &x)| items[item * stride] = x),
                }
            }
        },
    );
}

/// The dot product in each lane.
#[inline(always)]
pub(crate) fn dot<S: Bitwise>(simd: S, a: &[S::Vector], b: &[S::Vector]) -> S::Vector {
    let (mut sum, mut other) = (Zeroable::zeroed(), Zeroable::zeroed());
    for (&x, &y) in a.iter().zip(b) {
        // Two sums in turn halve the chain of dependent instructions.
        (sum, other) = (other, simd.xor(sum, simd.and(x, y)));
    }
    simd.xor(sum, other)
}

#[inline(always)]
fn is_zero<S: Bitwise>(vector: S::Vector) -> bool {
    bytes_of(&vector).as_chunks().0.iter().fold(0, |any, &word| any | u64::from_ne_bytes(word)) == 0
}
