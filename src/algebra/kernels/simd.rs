//! The vector operations that the kernels are written in.
//!
//! A value of an implementing type proves that the processor has the instructions, which makes
//! every operation safe to call.

use bytemuck::Pod;

/// What GF(2) needs, and every processor has.
pub(crate) trait Bitwise: Copy + Send + Sync + 'static {
    type Vector: Pod + Send + Sync;

    /// Runs `work` compiled for this instruction set. It, and all that it calls, must be
    /// `#[inline(always)]`, or the operations stay function calls.
    fn enter<R>(self, work: impl FnOnce() -> R) -> R;
    fn splat32(self, value: u32) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn splat64(self, value: u64) -> Self::Vector;
    fn shift_left64(self, a: Self::Vector, bits: usize) -> Self::Vector;
    fn shift_right64(self, a: Self::Vector, bits: usize) -> Self::Vector;

    #[inline(always)]
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.xor(self.xor(a, b), self.and(a, b))
    }
}

#[cfg(target_arch = "x86_64")]
macro_rules! declare {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {
        $($(#[$doc])* fn $name(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;)*
    };
}

/// Integer arithmetic. The number in a name is the width of the lanes that go in.
#[cfg(target_arch = "x86_64")]
pub(super) trait Simd: Bitwise {
    /// Whether there are 32 vector registers rather than 16.
    const MANY_REGISTERS: bool;

    declare! {
        add8, add16, add32, add64, sub16, sub32, sub64, min_u8, min_u32, mul_low16, mul_low32,
        mul_high_u16,
        /// (a · b + 2^14) >> 15, signed.
        mul_round16,
        /// The low halves of 64-bit lanes, multiplied to 64 bits.
        mul_wide32,
        /// Adjacent products of unsigned `a` and signed `b`, summed to 16 bits.
        pair_sums8,
        /// Interleaves within each 16 bytes, as the packs undo.
        zip_low8, zip_high8, zip_low16, zip_high16, pack_i16, pack_i32, pack_u32,
        /// Looks the bytes of `b`, each below 16, up in `a`.
        shuffle8,
    }

    fn splat128(self, table: &[u8; 16]) -> Self::Vector;
    fn shift_right16_by4(self, a: Self::Vector) -> Self::Vector;
    /// Moves each 64 bits of the lower half to the start of 16 bytes of its own.
    fn spread64(self, a: Self::Vector) -> Self::Vector;
    /// Undoes [`Simd::spread64`].
    fn unspread64(self, a: Self::Vector) -> Self::Vector;
    /// All ones in each lane whose top bit is set.
    fn sign16(self, a: Self::Vector) -> Self::Vector;
    /// a − b modulo p, for unsigned lanes below p.
    fn sub_mod16(self, a: Self::Vector, b: Self::Vector, p: Self::Vector) -> Self::Vector;
    /// Signed lanes times `factor` in single precision, rounded to the nearest integer.
    fn scale32(self, a: Self::Vector, factor: f32) -> Self::Vector;
    /// Adds four products of unsigned `a` and signed `b` to each lane of `sum`. Two adjacent
    /// products must fit 16 bits.
    fn dot8(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Adds two signed products to each lane of `sum`.
    fn dot16(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    #[inline(always)]
    fn splat16(self, value: u32) -> Self::Vector {
        self.splat32((value & 0xffff) * 0x0001_0001)
    }

    #[inline(always)]
    fn splat8(self, value: u32) -> Self::Vector {
        self.splat32((value & 0xff) * 0x0101_0101)
    }
}
