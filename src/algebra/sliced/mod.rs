//! Bit-sliced linear algebra over GF(2): one vector register holds the same entry of hundreds of
//! small matrices, one in each bit, or lane.

mod echelon;

pub(crate) use echelon::Echelon;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::kernels::Bitwise;
use super::matrix::transpose_square;

/// Tables that fit the first-level cache together, at 1 KiB each.
const TABLES_AT_A_TIME: usize = 24;

/// The lanes in a vector.
pub(crate) const fn lanes<S: Bitwise>() -> usize {
    8 * size_of::<S::Vector>()
}

/// Fills `bits` from items that are `stride` words apart: lane i of `bits[j]` is bit j of item i.
/// Spare lanes repeat the last item, as zeros would slow elimination down.
pub(crate) fn slice<S: Bitwise>(simd: S, items: &[u64], stride: usize, bits: &mut [S::Vector]) {
    let (groups, last) = (lanes::<S>() / 64, (items.len() - 1) / stride);
    simd.enter(
        #[inline(always)]
        || {
            for (word, bits) in bits.chunks_mut(64).enumerate() {
                let bits: &mut [u64] = cast_slice_mut(bits);
                for group in 0..groups {
                    let mut square = [0; 64];
                    for (lane, place) in square.iter_mut().enumerate() {
                        *place = items[last.min(64 * group + lane) * stride + word];
                    }
                    transpose_square(&mut square);
                    bits.chunks_exact_mut(groups)
                        .zip(square)
                        .for_each(|(bit, lanes)| bit[group] = lanes);
                }
            }
        },
    );
}

/// The inverse of [`slice`], for as many items as `items` has room for.
pub(crate) fn unslice<S: Bitwise>(simd: S, bits: &[S::Vector], items: &mut [u64], stride: usize) {
    let groups = lanes::<S>() / 64;
    simd.enter(
        #[inline(always)]
        || {
            for (word, bits) in bits.chunks(64).enumerate() {
                let bits: &[u64] = cast_slice(bits);
                for (group, items) in items.chunks_mut(64 * stride).take(groups).enumerate() {
                    let mut square = [0; 64];
                    square
                        .iter_mut()
                        .zip(bits.chunks_exact(groups))
                        .for_each(|(lanes, bit)| *lanes = bit[group]);
                    transpose_square(&mut square);
                    for (item, bits) in items.chunks_mut(stride).zip(square) {
                        item[word] = bits;
                    }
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

/// A matrix that is the same in every lane, applied by the method of the Four Russians.
pub(crate) struct LinearMap {
    /// For each output, its coefficients four at a time.
    digits: Vec<u8>,
    groups: usize,
}

/// Every sum of each four inputs of a [`LinearMap`].
pub(crate) type Sums<S> = Vec<[<S as Bitwise>::Vector; 16]>;

impl LinearMap {
    /// The map whose outputs are the dot products with the rows of `matrices`, one after another.
    pub(crate) fn new<'a>(
        inputs: usize,
        matrices: impl IntoIterator<Item = &'a super::Matrix>,
    ) -> Self {
        let groups = inputs.div_ceil(4).max(1);
        let mut digits = Vec::new();
        for matrix in matrices {
            for row in 0..matrix.rows() {
                let bytes = matrix.row_bytes(row);
                digits.extend((0..groups).map(|group| bytes[group / 2] >> (4 * (group % 2)) & 15));
            }
        }
        Self { digits, groups }
    }

    /// Prepares `inputs` for any map that takes them.
    pub(crate) fn prepare<S: Bitwise>(simd: S, inputs: &[S::Vector], sums: &mut Sums<S>) {
        sums.resize(inputs.len().div_ceil(4), [Zeroable::zeroed(); 16]);
        simd.enter(
            #[inline(always)]
            || {
                for (table, four) in sums.iter_mut().zip(inputs.chunks(4)) {
                    for (bit, &input) in four.iter().enumerate() {
                        let (without, with) = table.split_at_mut(1 << bit);
                        for (sum, &smaller) in with.iter_mut().zip(&*without) {
                            *sum = simd.xor(smaller, input);
                        }
                    }
                }
            },
        );
    }

    /// Writes the outputs from `first` on to every `step`-th place of `outputs`.
    pub(crate) fn apply<S: Bitwise>(
        &self,
        simd: S,
        sums: &Sums<S>,
        first: usize,
        outputs: &mut [S::Vector],
        step: usize,
    ) {
        let digits = &self.digits[first * self.groups..];
        simd.enter(
            #[inline(always)]
            || {
                for (pass, sums) in sums[..self.groups].chunks(TABLES_AT_A_TIME).enumerate() {
                    let (pairs, odd) = sums.as_chunks::<2>();
                    for (output, digits) in
                        outputs.iter_mut().step_by(step).zip(digits.chunks_exact(self.groups))
                    {
                        let digits = &digits[pass * TABLES_AT_A_TIME..][..sums.len()];
                        let mut sum = if pass == 0 { Zeroable::zeroed() } else { *output };
                        for ([a, b], [i, j]) in pairs.iter().zip(digits.as_chunks().0) {
                            sum = simd
                                .xor(sum, simd.xor(a[usize::from(i & 15)], b[usize::from(j & 15)]));
                        }
                        if let [last] = odd {
                            sum = simd.xor(sum, last[usize::from(digits[sums.len() - 1] & 15)]);
                        }
                        *output = sum;
                    }
                }
            },
        );
    }
}
