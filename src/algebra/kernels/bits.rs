//! GF(2) in packed bits. Small products use the method of the Four Russians on tables of 16 rows;
//! `russians` has the large ones.

use bytemuck::Zeroable;

use super::rows::{Lanes, kernel_methods, lanes_context};
use super::simd::Bitwise;
use super::tiles::{self, Column, Tiles};
use super::{Kernel, russians};
use crate::algebra::field::Scalars;

pub(super) struct Bits<S> {
    simd: S,
    scalars: Scalars,
}

impl<S: Bitwise> Bits<S> {
    pub(super) fn new(simd: S, scalars: &Scalars) -> Self {
        Self { simd, scalars: scalars.clone() }
    }
}

impl<S: Bitwise> Kernel for Bits<S> {
    kernel_methods!(|bits, work| if russians::pays(&work) {
        russians::multiply(bits.simd, work)
    } else {
        tiles::multiply::<_, 2, 1>(bits, work)
    });
}

impl<S: Bitwise> Lanes for Bits<S> {
    const BITS: usize = 1;
    type Vector = S::Vector;
    type Factor = S::Vector;

    lanes_context!();

    #[inline(always)]
    fn factor(&self, element: u32) -> S::Vector {
        self.simd.splat32(element.wrapping_neg())
    }

    #[inline(always)]
    fn add_scaled(&self, sum: S::Vector, x: S::Vector, mask: S::Vector) -> S::Vector {
        self.simd.xor(sum, self.simd.and(x, mask))
    }
}

impl<S: Bitwise> Tiles for Bits<S> {
    const GROUP: usize = 32;
    const STEPS: usize = 256 / size_of::<S::Vector>();
    const FEWEST_ROWS: usize = 6;
    type Word = [u8; 4];
    /// Every sum of each four rows.
    type Packed = [[S::Vector; 16]; 8];
    type Sums = S::Vector;

    #[inline(always)]
    fn pack_left(&self, words: &mut [[u8; 4]], row: &[u8], _negate: bool) {
        for (word, bytes) in words.iter_mut().zip(row.as_chunks().0) {
            *word = *bytes;
        }
    }

    #[inline(always)]
    fn pack_right(&self, tables: &mut Self::Packed, column: Column<'_, S::Vector>) {
        let s = self.simd;
        for (index, table) in tables.iter_mut().enumerate() {
            let first = 4 * index;
            let (a, b) = (column.at(first), column.at(first + 1));
            let (c, d) = (column.at(first + 2), column.at(first + 3));
            let high = [Zeroable::zeroed(), c, d, s.xor(c, d)];
            for (four, high) in table.as_chunks_mut().0.iter_mut().zip(high) {
                *four = [high, s.xor(high, a), s.xor(high, b), s.xor(high, s.xor(a, b))];
            }
        }
    }

    #[inline(always)]
    fn step(&self, sums: &mut S::Vector, word: [u8; 4], tables: &Self::Packed) {
        let word = u32::from_le_bytes(word) as usize;
        for (index, table) in tables.iter().enumerate() {
            *sums = self.simd.xor(*sums, table[word >> (4 * index) & 15]);
        }
    }

    #[inline(always)]
    fn finish(&self, target: S::Vector, sums: S::Vector) -> S::Vector {
        self.simd.xor(target, sums)
    }
}
