//! GF(4) to GF(256), one element a byte, under any modulus.
//!
//! Multiplying by a constant is linear over GF(2), so it is one GFNI instruction, or one shuffle
//! for each half of a byte.

use std::arch::x86_64::__m512i;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::planes::Formula;
use super::rows::{Lanes, kernel_methods, lanes_context, lanes_of_inner};
use super::simd::{Bitwise, Simd};
use super::tiles::{self, Column, Tiles, byte_steps};
use super::x86::Avx512;
use super::{Kernel, Product};
use crate::algebra::field::Scalars;
use crate::algebra::storage::Block;

/// The product of a factor and an element, or 0 if either is out of range.
///
/// Up to GF(16) a factor's byte holds two elements, and so does the product's; with the high half
/// zero this is the plain product.
fn product(scalars: &Scalars, factor: u32, x: u32) -> u8 {
    let times = |factor: u32| if factor.max(x) < scalars.q { scalars.mul(factor, x) } else { 0 };
    (if scalars.k <= 4 { times(factor & 15) | times(factor >> 4) << 4 } else { times(factor) })
        as u8
}

/// Multiplies with `multiply`, up to GF(16) on two rows of the left factor at once.
fn multiply_in_pairs(scalars: &Scalars, work: Product<'_>, multiply: impl Fn(Product<'_>)) {
    let (stride, left_stride) = (work.stride, work.left_stride);
    let pairs = (work.target.len() / stride).div_ceil(2);
    if scalars.k > 4 || pairs < 16 || work.right.len() < 48 * stride {
        return multiply(work);
    }
    let (low, high) = work.left.split_at(pairs * left_stride);
    let mut left = low.to_vec();
    for (pair, high) in
        cast_slice_mut::<_, u64>(&mut left).iter_mut().zip(cast_slice::<_, u64>(high))
    {
        *pair |= high << 4;
    }
    // The lower half of the target rides in the high nibbles of the upper half.
    let (upper, lower) = work.target.split_at_mut(pairs * stride);
    multiply(Product { target: &mut *upper, left: &left, columns: work.columns.clone(), ..work });
    const NIBBLES: u64 = u64::from_ne_bytes([15; 8]);
    let mut spare = vec![Block::zeroed(); upper.len() - lower.len()];
    let (upper, rest) = upper.split_at_mut(lower.len());
    for (upper, lower) in [(upper, lower), (rest, &mut spare[..])] {
        let lower = cast_slice_mut::<_, u64>(lower);
        for (pair, high) in cast_slice_mut::<_, u64>(upper).iter_mut().zip(lower) {
            *high ^= *pair >> 4 & NIBBLES;
            *pair &= NIBBLES;
        }
    }
}

pub(super) struct Affine {
    simd: Avx512<true>,
    scalars: Scalars,
    matrices: [u64; 256],
}

impl Affine {
    pub(super) fn new(simd: Avx512<true>, scalars: &Scalars) -> Self {
        let matrices = std::array::from_fn(|factor| {
            let images: [u8; 8] = std::array::from_fn(|j| product(scalars, factor as u32, 1 << j));
            let row = |i: usize| (0..8).fold(0, |row, j| row | (images[j] >> i & 1) << j);
            u64::from_be_bytes(std::array::from_fn(row))
        });
        Self { simd, scalars: scalars.clone(), matrices }
    }
}

impl Kernel for Affine {
    kernel_methods!(|affine, work| multiply_in_pairs(&affine.scalars, work, |work| {
        // Building a matrix for each two left entries pays only if it serves many columns.
        if affine.scalars.k <= 4 && work.columns.len() >= 256 {
            tiles::multiply::<_, 4, 4>(&Nibbles(affine), work)
        } else {
            tiles::multiply::<_, 4, 4>(affine, work)
        }
    }));
}

impl Lanes for Affine {
    const BITS: usize = 8;
    type Vector = __m512i;
    type Factor = u64;

    lanes_context!();

    #[inline(always)]
    fn factor(&self, element: u32) -> u64 {
        self.matrices[usize::from(element as u8)]
    }

    #[inline(always)]
    fn add_scaled(&self, sum: __m512i, x: __m512i, matrix: u64) -> __m512i {
        self.simd.xor(sum, self.simd.affine(x, matrix))
    }
}

impl Tiles for Affine {
    byte_steps!();
}

/// Up to GF(16), two rows of the right factor share a byte too, so that one instruction applies a
/// 2 × 2 block of the left factor.
struct Nibbles<'a>(&'a Affine);

impl Lanes for Nibbles<'_> {
    lanes_of_inner!(Affine);
}

impl Tiles for Nibbles<'_> {
    const GROUP: usize = 2;
    const STEPS: usize = 128;
    const FEWEST_ROWS: usize = 4;
    type Word = u64;
    type Packed = __m512i;
    type Sums = __m512i;

    #[inline(always)]
    fn pack_left(&self, words: &mut [u64], row: &[u8], _negate: bool) {
        for (word, &[low, high]) in words.iter_mut().zip(row.as_chunks().0) {
            *word = self.factor(low.into()) | self.factor(high.into()) << 4;
        }
    }

    #[inline(always)]
    fn pack_right(&self, packed: &mut __m512i, column: Column<'_, __m512i>) {
        // The pair of factors 0 and 1 moves an element to the high half of its byte.
        *packed = Lanes::add_scaled(self, column.at(0), column.at(1), self.factor(0x10));
    }

    #[inline(always)]
    fn step(&self, sums: &mut __m512i, matrix: u64, packed: &__m512i) {
        *sums = Lanes::add_scaled(self, *sums, *packed, matrix);
    }

    #[inline(always)]
    fn finish(&self, target: __m512i, sums: __m512i) -> __m512i {
        self.0.simd.xor(target, sums)
    }
}

/// `NIBBLE` says that an element fits half a byte, so that one shuffle is enough.
pub(super) struct Shuffles<S, const NIBBLE: bool> {
    simd: S,
    scalars: Scalars,
    /// Each factor's products with every low half of a byte, and every high half.
    tables: [[[u8; 16]; 2]; 256],
}

impl<S: Simd, const NIBBLE: bool> Shuffles<S, NIBBLE> {
    pub(super) fn new(simd: S, scalars: &Scalars) -> Self {
        let tables = std::array::from_fn(|factor| {
            [0, 4].map(|shift| {
                std::array::from_fn(|x| product(scalars, factor as u32, (x as u32) << shift))
            })
        });
        Self { simd, scalars: scalars.clone(), tables }
    }
}

impl<S: Simd, const NIBBLE: bool> Kernel for Shuffles<S, NIBBLE> {
    kernel_methods!(|shuffles, work| match Formula::for_product(&shuffles.scalars, &work) {
        Some(formula) => formula.multiply(shuffles.simd, work),
        None => multiply_in_pairs(&shuffles.scalars, work, |work| {
            tiles::multiply::<_, 4, 2>(shuffles, work)
        }),
    });
}

impl<S: Simd, const NIBBLE: bool> Lanes for Shuffles<S, NIBBLE> {
    const BITS: usize = 8;
    type Vector = S::Vector;
    type Factor = [S::Vector; 2];

    lanes_context!();

    #[inline(always)]
    fn factor(&self, element: u32) -> Self::Factor {
        let [low, high] = &self.tables[usize::from(element as u8)];
        [self.simd.splat128(low), self.simd.splat128(high)]
    }

    #[inline(always)]
    fn add_scaled(&self, sum: S::Vector, x: S::Vector, [low, high]: Self::Factor) -> S::Vector {
        let s = self.simd;
        if NIBBLE {
            return s.xor(sum, s.shuffle8(low, x));
        }
        let low = s.shuffle8(low, s.and(x, s.splat8(15)));
        let high = s.shuffle8(high, s.and(s.shift_right16_by4(x), s.splat8(15)));
        s.xor(sum, s.xor(low, high))
    }
}

impl<S: Simd, const NIBBLE: bool> Tiles for Shuffles<S, NIBBLE> {
    byte_steps!();
}
