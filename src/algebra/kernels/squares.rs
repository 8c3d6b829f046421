//! Transposition, by swapping parts of many small squares at once.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::{Bitwise, Task};
use crate::algebra::storage::Block;

/// Transposes every square that has one row in each of `rows`, and entries of `bits` bits. It swaps
/// the off-diagonal halves, then those of the quarters, and so on.
#[inline(always)]
pub(in crate::algebra) fn transpose_squares<S: Bitwise, const SIDE: usize>(
    simd: S,
    rows: &mut [S::Vector; SIDE],
    bits: usize,
) {
    // Written out, so that each level has constant shifts and bounds.
    swap_halves::<S, SIDE, 32>(simd, rows, bits);
    swap_halves::<S, SIDE, 16>(simd, rows, bits);
    swap_halves::<S, SIDE, 8>(simd, rows, bits);
    swap_halves::<S, SIDE, 4>(simd, rows, bits);
    swap_halves::<S, SIDE, 2>(simd, rows, bits);
    swap_halves::<S, SIDE, 1>(simd, rows, bits);
}

#[inline(always)]
fn swap_halves<S: Bitwise, const SIDE: usize, const HALF: usize>(
    s: S,
    rows: &mut [S::Vector; SIDE],
    bits: usize,
) {
    if HALF >= SIDE {
        return;
    }
    let shift = HALF * bits;
    let low_halves = s.splat64(u64::MAX / ((1 << shift) + 1));
    for pair in 0..SIDE / 2 {
        let upper = pair / HALF * 2 * HALF + pair % HALF;
        let (a, b) = (rows[upper], rows[upper + HALF]);
        let difference = s.and(s.xor(s.shift_right64(a, shift), b), low_halves);
        rows[upper] = s.xor(a, s.shift_left64(difference, shift));
        rows[upper + HALF] = s.xor(b, difference);
    }
}

/// The work of writing the transpose of `source`, whose entries have `bits` bits, over zeros.
pub(in crate::algebra) struct Transposition<'a> {
    pub(in crate::algebra) target: &'a mut [Block],
    pub(in crate::algebra) target_stride: usize,
    pub(in crate::algebra) source: &'a [Block],
    pub(in crate::algebra) source_stride: usize,
    pub(in crate::algebra) bits: usize,
}

impl Task for Transposition<'_> {
    type Output = ();

    fn run<S: Bitwise>(self, simd: S) {
        match self.bits {
            1 => self.in_squares::<S, 64>(simd),
            8 => self.in_squares::<S, 8>(simd),
            16 => self.in_squares::<S, 4>(simd),
            _ => self.in_squares::<S, 2>(simd),
        }
    }
}

impl Transposition<'_> {
    /// Moves squares one word wide, so many at a time that each cache line is written once.
    fn in_squares<S: Bitwise, const SIDE: usize>(self, simd: S) {
        let per_vector = size_of::<S::Vector>() / size_of::<u64>();
        let (source, target): (&[S::Vector], &mut [u64]) =
            (cast_slice(self.source), cast_slice_mut(self.target));
        let (stride, target_stride) = (8 * self.source_stride / per_vector, 8 * self.target_stride);
        simd.enter(
            #[inline(always)]
            || {
                let mut squares = [S::Vector::zeroed(); SIDE];
                for (band, source) in source.chunks(8 * SIDE * stride).enumerate() {
                    let parts = target.chunks_mut(per_vector * SIDE * target_stride);
                    for (vector, target) in parts.enumerate() {
                        for (word, rows) in (8 * band..).zip(source.chunks(SIDE * stride)) {
                            for (row, place) in squares.iter_mut().enumerate() {
                                let entries = rows.get(row * stride + vector);
                                *place = entries.copied().unwrap_or(Zeroable::zeroed());
                            }
                            transpose_squares(simd, &mut squares, 64 / SIDE);
                            scatter::<SIDE>(
                                cast_slice(&squares),
                                &mut target[word..],
                                target_stride,
                            );
                        }
                    }
                }
            },
        );
    }
}

/// Writes squares that stand side by side one below another, as far as `target` goes.
#[inline(always)]
fn scatter<const SIDE: usize>(squares: &[u64], target: &mut [u64], stride: usize) {
    let count = squares.len() / SIDE;
    for square in 0..count {
        for row in 0..SIDE {
            let Some(place) = target.get_mut((square * SIDE + row) * stride) else { return };
            *place = squares[row * count + square];
        }
    }
}
