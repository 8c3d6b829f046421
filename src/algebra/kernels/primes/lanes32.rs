//! Primes below 2^31. A product splits each left entry into halves, a = l + 2^16 h, and sums
//! l · b + h · (2^16 b mod p) in 64-bit lanes, even and odd columns apart.

use bytemuck::Zeroable;

use super::inverse_modulo_word;
use crate::algebra::field::Scalars;
use crate::algebra::kernels::Kernel;
use crate::algebra::kernels::rows::{Lanes, kernel_methods, lanes_context};
use crate::algebra::kernels::simd::Simd;
use crate::algebra::kernels::tiles::{self, Column, Tiles};

pub(in crate::algebra::kernels) struct Prime32<S> {
    simd: S,
    scalars: Scalars,
    /// p⁻¹ modulo 2^32.
    inverse: u32,
    /// 2^64 and 2^80 modulo p: each packed entry carries the 2^32 that the last reduction removes.
    packing: [u32; 2],
}

impl<S: Simd> Prime32<S> {
    pub(in crate::algebra::kernels) fn new(simd: S, scalars: &Scalars) -> Self {
        let packing = [64, 80].map(|shift| ((1u128 << shift) % u128::from(scalars.p)) as u32);
        Self { simd, scalars: scalars.clone(), inverse: inverse_modulo_word(scalars.p), packing }
    }

    /// Montgomery's reduction of 64-bit lanes below 2^32 · p, each given with its product by p⁻¹.
    /// Adds the results to the even and the odd columns of `sum`.
    #[inline(always)]
    fn add_reduced(
        &self,
        sum: S::Vector,
        wide: [S::Vector; 2],
        scaled: [S::Vector; 2],
    ) -> S::Vector {
        let (s, p) = (self.simd, self.simd.splat32(self.scalars.p));
        // The low halves cancel exactly, and the high halves are within p of zero.
        let even = s.sub64(wide[0], s.mul_wide32(scaled[0], p));
        let odd = s.sub64(wide[1], s.mul_wide32(scaled[1], p));
        let rest = s.xor(s.shift_right64(even, 32), odd);
        let total = s.add32(sum, s.min_u32(rest, s.add32(rest, p)));
        s.min_u32(total, s.sub32(total, p))
    }
}

impl<S: Simd> Kernel for Prime32<S> {
    kernel_methods!(|prime, work| if S::MANY_REGISTERS {
        tiles::multiply::<_, 8, 1>(prime, work)
    } else {
        tiles::multiply::<_, 4, 1>(prime, work)
    });
}

impl<S: Simd> Lanes for Prime32<S> {
    const BITS: usize = 32;
    type Vector = S::Vector;
    type Factor = [S::Vector; 2];

    lanes_context!();

    #[inline(always)]
    fn factor(&self, element: u32) -> Self::Factor {
        [self.simd.splat32(element), self.simd.splat32(element.wrapping_mul(self.inverse))]
    }

    #[inline(always)]
    fn add_scaled(
        &self,
        sum: S::Vector,
        x: S::Vector,
        [factor, scaled]: Self::Factor,
    ) -> S::Vector {
        let (s, odd) = (self.simd, self.simd.shift_right64(x, 32));
        let wide = [s.mul_wide32(x, factor), s.mul_wide32(odd, factor)];
        self.add_reduced(sum, wide, [s.mul_wide32(x, scaled), s.mul_wide32(odd, scaled)])
    }

    #[inline(always)]
    fn lift(&self, element: u32) -> u32 {
        self.scalars.reduce(u64::from(element) << 32)
    }
}

impl<S: Simd> Tiles for Prime32<S> {
    const GROUP: usize = 1;
    /// The sums stay below 2^24 · p.
    const STEPS: usize = 128;
    const FEWEST_ROWS: usize = 5;
    type Word = [u32; 2];
    type Packed = [S::Vector; 4];
    type Sums = [S::Vector; 2];

    #[inline(always)]
    fn pack_left(&self, words: &mut [[u32; 2]], row: &[u8], negate: bool) {
        for (word, &entry) in words.iter_mut().zip(bytemuck::cast_slice::<_, u32>(row)) {
            let entry = if negate { self.scalars.p.wrapping_sub(entry) } else { entry };
            *word = [entry & 0xffff, entry >> 16];
        }
    }

    #[inline(always)]
    fn pack_right(&self, packed: &mut Self::Packed, column: Column<'_, S::Vector>) {
        let (s, b, zero) = (self.simd, column.at(0), Zeroable::zeroed());
        let low = Lanes::add_scaled(self, zero, b, self.factor(self.packing[0]));
        let high = Lanes::add_scaled(self, zero, b, self.factor(self.packing[1]));
        *packed = [low, high, s.shift_right64(low, 32), s.shift_right64(high, 32)];
    }

    #[inline(always)]
    fn step(&self, [even, odd]: &mut Self::Sums, [low, high]: [u32; 2], packed: &Self::Packed) {
        let (s, low, high) = (self.simd, self.simd.splat32(low), self.simd.splat32(high));
        *even =
            s.add64(*even, s.add64(s.mul_wide32(packed[0], low), s.mul_wide32(packed[1], high)));
        *odd = s.add64(*odd, s.add64(s.mul_wide32(packed[2], low), s.mul_wide32(packed[3], high)));
    }

    #[inline(always)]
    fn finish(&self, target: S::Vector, sums: Self::Sums) -> S::Vector {
        let (s, inverse) = (self.simd, self.simd.splat32(self.inverse));
        self.add_reduced(
            target,
            sums,
            [s.mul_wide32(sums[0], inverse), s.mul_wide32(sums[1], inverse)],
        )
    }
}
