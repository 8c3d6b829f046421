//! Primes up to 139 in bytes. A product takes four multiplications to a 32-bit lane.

use bytemuck::Zeroable;

use super::centre32;
use crate::algebra::field::Scalars;
use crate::algebra::kernels::Kernel;
use crate::algebra::kernels::rows::{Lanes, kernel_methods, lanes_context, lanes_of_inner};
use crate::algebra::kernels::simd::Simd;
use crate::algebra::kernels::tiles::{self, Column, Tiles, WORDS_AT_A_TIME};

pub(in crate::algebra::kernels) struct Prime8<S: Simd> {
    simd: S,
    scalars: Scalars,
    /// p in every byte, p in every 16 bits, and the nearest integer to 2^15 / p.
    constants: [u32; 3],
    /// For each element c, the signed bytes 1, c, 1, c.
    factors: [u32; 256],
}

impl<S: Simd> Prime8<S> {
    pub(in crate::algebra::kernels) fn new(simd: S, scalars: &Scalars) -> Self {
        let p = scalars.p;
        let factors = std::array::from_fn(|c| {
            let c = centred(c as u8, p as u8);
            u32::from_le_bytes([1, c, 1, c])
        });
        let constants = [p * 0x0101_0101, p * 0x0001_0001, (32768 + p / 2) / p * 0x0001_0001];
        Self { simd, scalars: scalars.clone(), constants, factors }
    }

    /// Reduces 16-bit lanes of at most 138 · 70 in size, and packs them into bytes.
    #[inline(always)]
    fn narrow(&self, low: S::Vector, high: S::Vector) -> S::Vector {
        let s = self.simd;
        let [p8, p16, reciprocal] = self.constants;
        let (p, reciprocal) = (s.splat32(p16), s.splat32(reciprocal));
        // The quotient is off by under 0.65, so the rest is within 91 of zero, and under p.
        let low = s.sub16(low, s.mul_low16(s.mul_round16(low, reciprocal), p));
        let high = s.sub16(high, s.mul_low16(s.mul_round16(high, reciprocal), p));
        let rest = s.pack_i16(low, high);
        s.min_u8(rest, s.add8(rest, s.splat32(p8)))
    }
}

/// The signed byte nearest zero that is congruent to `element`, which is at most p.
#[inline(always)]
fn centred(element: u8, p: u8) -> u8 {
    if element > p / 2 { element.wrapping_sub(p) } else { element }
}

impl<S: Simd> Kernel for Prime8<S> {
    kernel_methods!(|prime, work| if work.columns.len() <= Self::LANES / 2 {
        tiles::multiply::<_, 4, 1>(&HalfWide(prime), work)
    } else if S::MANY_REGISTERS {
        tiles::multiply::<_, 4, 1>(prime, work)
    } else {
        tiles::multiply::<_, 2, 1>(prime, work)
    });
}

impl<S: Simd> Lanes for Prime8<S> {
    const BITS: usize = 8;
    type Vector = S::Vector;
    type Factor = S::Vector;

    lanes_context!();

    #[inline(always)]
    fn factor(&self, element: u32) -> S::Vector {
        self.simd.splat32(self.factors[usize::from(element as u8)])
    }

    #[inline(always)]
    fn add_scaled(&self, sum: S::Vector, x: S::Vector, factor: S::Vector) -> S::Vector {
        let s = self.simd;
        self.narrow(
            s.pair_sums8(s.zip_low8(sum, x), factor),
            s.pair_sums8(s.zip_high8(sum, x), factor),
        )
    }
}

impl<S: Simd> Tiles for Prime8<S> {
    const GROUP: usize = 4;
    /// The sums stay below 512 · 69 · p.
    const STEPS: usize = 128;
    const FEWEST_ROWS: usize = 0;
    type Word = u32;
    type Packed = [S::Vector; 4];
    type Sums = [S::Vector; 4];

    #[inline(always)]
    fn pack_left(&self, words: &mut [u32], row: &[u8], negate: bool) {
        let p = self.scalars.p as u8;
        let bytes = bytemuck::cast_slice_mut::<_, [u8; 4 * WORDS_AT_A_TIME]>(words);
        for (bytes, entries) in bytes.iter_mut().zip(row.as_chunks().0) {
            let mut entries: [u8; 4 * WORDS_AT_A_TIME] = *entries;
            if negate {
                entries.iter_mut().for_each(|entry| *entry = p.wrapping_sub(*entry));
            }
            entries.iter_mut().for_each(|entry| *entry = centred(*entry, p));
            *bytes = entries;
        }
    }

    #[inline(always)]
    fn pack_right(&self, packed: &mut Self::Packed, column: Column<'_, S::Vector>) {
        let s = self.simd;
        let [a, b, c, d] = [column.at(0), column.at(1), column.at(2), column.at(3)];
        let (ab_low, ab_high) = (s.zip_low8(a, b), s.zip_high8(a, b));
        let (cd_low, cd_high) = (s.zip_low8(c, d), s.zip_high8(c, d));
        *packed = [
            s.zip_low16(ab_low, cd_low),
            s.zip_high16(ab_low, cd_low),
            s.zip_low16(ab_high, cd_high),
            s.zip_high16(ab_high, cd_high),
        ];
    }

    #[inline(always)]
    fn step(&self, sums: &mut Self::Sums, word: u32, packed: &Self::Packed) {
        let word = self.simd.splat32(word);
        for index in 0..4 {
            sums[index] = self.simd.dot8(sums[index], packed[index], word);
        }
    }

    #[inline(always)]
    fn finish(&self, target: S::Vector, [a, b, c, d]: Self::Sums) -> S::Vector {
        let (s, p, zero) = (self.simd, self.scalars.p, Zeroable::zeroed());
        let low = s.pack_i32(centre32(s, a, p), centre32(s, b, p));
        let high = s.pack_i32(centre32(s, c, p), centre32(s, d, p));
        self.narrow(
            s.add16(low, s.zip_low8(target, zero)),
            s.add16(high, s.zip_high8(target, zero)),
        )
    }
}

/// For a product with half a vector of columns, which then takes half the multiplications.
struct HalfWide<'a, S: Simd>(&'a Prime8<S>);

impl<S: Simd> Lanes for HalfWide<'_, S> {
    lanes_of_inner!(Prime8<S>);
}

impl<S: Simd> Tiles for HalfWide<'_, S> {
    const GROUP: usize = Prime8::<S>::GROUP;
    const STEPS: usize = Prime8::<S>::STEPS;
    const FEWEST_ROWS: usize = 0;
    type Word = u32;
    type Packed = [S::Vector; 2];
    type Sums = [S::Vector; 2];

    #[inline(always)]
    fn pack_left(&self, words: &mut [u32], row: &[u8], negate: bool) {
        self.0.pack_left(words, row, negate);
    }

    #[inline(always)]
    fn pack_right(&self, packed: &mut Self::Packed, column: Column<'_, S::Vector>) {
        let s = self.0.simd;
        let ab = s.zip_low8(s.spread64(column.at(0)), s.spread64(column.at(1)));
        let cd = s.zip_low8(s.spread64(column.at(2)), s.spread64(column.at(3)));
        *packed = [s.zip_low16(ab, cd), s.zip_high16(ab, cd)];
    }

    #[inline(always)]
    fn step(&self, [low, high]: &mut Self::Sums, word: u32, packed: &Self::Packed) {
        let (s, word) = (self.0.simd, self.0.simd.splat32(word));
        (*low, *high) = (s.dot8(*low, packed[0], word), s.dot8(*high, packed[1], word));
    }

    #[inline(always)]
    fn finish(&self, target: S::Vector, [a, b]: Self::Sums) -> S::Vector {
        let (s, p, zero) = (self.0.simd, self.0.scalars.p, Zeroable::zeroed());
        let sums = s.pack_i32(centre32(s, a, p), centre32(s, b, p));
        // The other half of the target is padding, and stays zero.
        s.unspread64(self.0.narrow(s.add16(sums, s.zip_low8(s.spread64(target), zero)), zero))
    }
}
