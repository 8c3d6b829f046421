//! Primes below 2^16. A product splits each left entry into bytes, a = l + 256 h, and sums
//! l · b + h · (256 b mod p), which leaves a 32-bit lane room for 256 terms.

use bytemuck::Zeroable;

use super::{centre32, inverse_modulo_word};
use crate::algebra::field::Scalars;
use crate::algebra::kernels::Kernel;
use crate::algebra::kernels::rows::{Lanes, kernel_methods, lanes_context};
use crate::algebra::kernels::simd::Simd;
use crate::algebra::kernels::tiles::{self, Column, Tiles};

pub(in crate::algebra::kernels) struct Prime16<S: Simd> {
    simd: S,
    scalars: Scalars,
    /// p and p⁻¹ modulo 2^16, in every lane: the loops load them again after each store.
    p: S::Vector,
    inverse: S::Vector,
    lifted_256: u32,
}

impl<S: Simd> Prime16<S> {
    pub(in crate::algebra::kernels) fn new(simd: S, scalars: &Scalars) -> Self {
        let [p, inverse] = [scalars.p, inverse_modulo_word(scalars.p)].map(|x| simd.splat16(x));
        Self { simd, scalars: scalars.clone(), p, inverse, lifted_256: scalars.reduce(256 << 16) }
    }

    /// Two residues whose difference is x · factor / 2^16: Montgomery's reduction.
    #[inline(always)]
    fn product(&self, x: S::Vector, [factor, scaled]: [S::Vector; 2]) -> (S::Vector, S::Vector) {
        let s = self.simd;
        (s.mul_high_u16(x, factor), s.mul_high_u16(s.mul_low16(x, scaled), self.p))
    }

    /// A congruent value that fits a signed lane.
    #[inline(always)]
    fn signed(&self, x: S::Vector) -> S::Vector {
        self.simd.sub16(x, self.simd.and(self.simd.sign16(x), self.p))
    }

    #[inline(always)]
    fn reduce(&self, x: S::Vector) -> S::Vector {
        let (s, p) = (self.simd, self.scalars.p);
        let rest = centre32(s, x, p);
        s.min_u32(rest, s.add32(rest, s.splat32(p)))
    }
}

impl<S: Simd> Kernel for Prime16<S> {
    kernel_methods!(|prime, work| if S::MANY_REGISTERS {
        tiles::multiply::<_, 8, 1>(prime, work)
    } else {
        tiles::multiply::<_, 4, 1>(prime, work)
    });
}

impl<S: Simd> Lanes for Prime16<S> {
    const BITS: usize = 16;
    type Vector = S::Vector;
    type Factor = [S::Vector; 2];

    lanes_context!();

    #[inline(always)]
    fn factor(&self, element: u32) -> Self::Factor {
        let factor = self.simd.splat16(element);
        [factor, self.simd.mul_low16(factor, self.inverse)]
    }

    #[inline(always)]
    fn add_scaled(&self, sum: S::Vector, x: S::Vector, factor: Self::Factor) -> S::Vector {
        let (plus, minus) = self.product(x, factor);
        self.simd.sub_mod16(sum, self.simd.sub_mod16(minus, plus, self.p), self.p)
    }

    #[inline(always)]
    fn lift(&self, element: u32) -> u32 {
        self.scalars.reduce(u64::from(element) << 16)
    }
}

impl<S: Simd> Tiles for Prime16<S> {
    const GROUP: usize = 1;
    /// With the target added, the sums are at most 256 · 256 · 32767 + 65520, just under 2^31.
    const STEPS: usize = 256;
    const FEWEST_ROWS: usize = 3;
    type Word = u32;
    type Packed = [S::Vector; 2];
    type Sums = [S::Vector; 2];

    #[inline(always)]
    fn pack_left(&self, words: &mut [u32], row: &[u8], negate: bool) {
        let p = self.scalars.p as i32;
        for (word, &entry) in words.iter_mut().zip(bytemuck::cast_slice::<_, u16>(row)) {
            let entry = if negate { p.wrapping_sub(entry.into()) } else { entry.into() };
            let centred = if entry > p / 2 { entry.wrapping_sub(p) } else { entry };
            // Both halves are within 128 of zero.
            let (low, high) = (centred as i8, centred.wrapping_add(128) >> 8);
            *word = u32::from(low as u16) | (high as u32) << 16;
        }
    }

    #[inline(always)]
    fn pack_right(&self, packed: &mut Self::Packed, column: Column<'_, S::Vector>) {
        let (s, b) = (self.simd, column.at(0));
        let (plus, minus) = self.product(b, self.factor(self.lifted_256));
        let (b, shifted) = (self.signed(b), self.signed(s.sub_mod16(plus, minus, self.p)));
        *packed = [s.zip_low16(b, shifted), s.zip_high16(b, shifted)];
    }

    #[inline(always)]
    fn step(&self, [low, high]: &mut Self::Sums, word: u32, packed: &Self::Packed) {
        let (s, word) = (self.simd, self.simd.splat32(word));
        (*low, *high) = (s.dot16(*low, packed[0], word), s.dot16(*high, packed[1], word));
    }

    #[inline(always)]
    fn finish(&self, target: S::Vector, [low, high]: Self::Sums) -> S::Vector {
        let (s, zero) = (self.simd, Zeroable::zeroed());
        let low = self.reduce(s.add32(low, s.zip_low16(target, zero)));
        s.pack_u32(low, self.reduce(s.add32(high, s.zip_high16(target, zero))))
    }
}
