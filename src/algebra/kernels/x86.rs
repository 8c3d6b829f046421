//! The vector operations on AVX2 and AVX-512, and the choice of kernel for each.

use std::arch::x86_64::*;

use super::binary::{Affine, Shuffles};
use super::bits::Bits;
use super::primes::{Prime8, Prime16, Prime32};
use super::simd::{Bitwise, Simd};
use super::strassen::Strassen;
use super::{Kernel, Level, entry_bits};
use crate::algebra::field::Scalars;

/// Proof of [`Level::Avx2`].
#[derive(Clone, Copy)]
pub(super) struct Avx2(());

/// Proof of [`Level::Avx512`] and, if `EXTENDED`, of VNNI and GFNI.
#[derive(Clone, Copy)]
pub(super) struct Avx512<const EXTENDED: bool>(());

/// The instruction sets that the processor has and `cap` allows.
pub(super) fn proofs(cap: Level) -> (Option<Avx2>, Option<Avx512<false>>) {
    let level = cap.min(Level::detected());
    ((level >= Level::Avx2).then_some(Avx2(())), (level >= Level::Avx512).then_some(Avx512(())))
}

/// The vector kernels for a field that the processor has and `cap` allows, the fastest first.
pub(super) fn kernels(scalars: &Scalars, cap: Level) -> impl Iterator<Item = Box<dyn Kernel>> {
    let (avx2, avx512) = proofs(cap);
    let extended = avx512
        .filter(|_| is_x86_feature_detected!("avx512vnni") && is_x86_feature_detected!("gfni"))
        .map(|_| Avx512::<true>(()));
    let best = extended.into_iter().filter_map(|simd| match (scalars.p, entry_bits(scalars)) {
        (2, 8) => Some(Box::new(Affine::new(simd, scalars)) as Box<dyn Kernel>),
        (_, 8 | 16) if scalars.k == 1 => Some(short_prime_kernel(simd, scalars)),
        _ => None,
    });
    // The sizes at which halving pays were measured on AVX2 alone.
    let halved = |plain| match scalars.p {
        2 => plain,
        _ => Box::new(Strassen::new(plain, scalars)) as Box<dyn Kernel>,
    };
    best.chain(avx512.into_iter().filter_map(|simd| kernel(simd, scalars)))
        .chain(avx2.into_iter().filter_map(|simd| kernel(simd, scalars)).map(halved))
}

fn short_prime_kernel<S: Simd>(simd: S, scalars: &Scalars) -> Box<dyn Kernel> {
    match entry_bits(scalars) {
        8 => Box::new(Prime8::new(simd, scalars)),
        _ => Box::new(Prime16::new(simd, scalars)),
    }
}

fn kernel<S: Simd>(simd: S, scalars: &Scalars) -> Option<Box<dyn Kernel>> {
    Some(match (scalars.p, scalars.k) {
        (2, 1) => Box::new(Bits::new(simd, scalars)),
        (2, ..=4) => Box::new(Shuffles::<S, true>::new(simd, scalars)),
        (2, ..=8) => Box::new(Shuffles::<S, false>::new(simd, scalars)),
        (..65536, 1) => short_prime_kernel(simd, scalars),
        (_, 1) => Box::new(Prime32::new(simd, scalars)),
        _ => return None,
    })
}

/// Defines operations whose bodies call intrinsics.
macro_rules! operations {
    ($(fn $name:ident($($argument:ident $(: $type:ty)?),*) $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: operations!(@type $($type)?)),*) -> Self::Vector {
            // SAFETY: `self` exists only where this file found these instructions, and no
            // intrinsic here touches memory.
            unsafe { $body }
        }
    )*};
    (@type) => { Self::Vector };
    (@type $type:ty) => { $type };
}

/// Defines operations that are one intrinsic each.
macro_rules! direct {
    ($($name:ident = $intrinsic:ident),* $(,)?) => {
        operations! { $(fn $name(a, b) { $intrinsic(a, b) })* }
    };
}

impl Bitwise for Avx2 {
    type Vector = __m256i;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn compiled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` proves that the processor has these features.
        unsafe { compiled(work) }
    }

    direct! { and = _mm256_and_si256, xor = _mm256_xor_si256 }
    operations! {
        fn splat32(value: u32) { _mm256_set1_epi32(value as i32) }
        fn splat64(value: u64) { _mm256_set1_epi64x(value as i64) }
        fn shift_left64(a, bits: usize) { _mm256_sll_epi64(a, _mm_cvtsi32_si128(bits as i32)) }
        fn shift_right64(a, bits: usize) { _mm256_srl_epi64(a, _mm_cvtsi32_si128(bits as i32)) }
    }
}

/// `_mm256_mulhi_epu16`, which the compiler turns into five instructions if a loop fixes an operand.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_high_u16_avx2(a: __m256i, b: __m256i) -> __m256i {
    let high;
    // SAFETY: the instruction is AVX2's, and writes only its output register.
    unsafe {
        std::arch::asm!(
            "vpmulhuw {}, {}, {}",
            lateout(ymm_reg) high,
            in(ymm_reg) a,
            in(ymm_reg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    high
}

impl Simd for Avx2 {
    const MANY_REGISTERS: bool = false;

    direct! {
        add8 = _mm256_add_epi8, add16 = _mm256_add_epi16, add32 = _mm256_add_epi32,
        add64 = _mm256_add_epi64, sub16 = _mm256_sub_epi16, sub32 = _mm256_sub_epi32,
        sub64 = _mm256_sub_epi64, min_u8 = _mm256_min_epu8, min_u32 = _mm256_min_epu32,
        mul_low16 = _mm256_mullo_epi16, mul_low32 = _mm256_mullo_epi32,
        mul_high_u16 = mul_high_u16_avx2, mul_round16 = _mm256_mulhrs_epi16,
        mul_wide32 = _mm256_mul_epu32, pair_sums8 = _mm256_maddubs_epi16,
        zip_low8 = _mm256_unpacklo_epi8, zip_high8 = _mm256_unpackhi_epi8,
        zip_low16 = _mm256_unpacklo_epi16, zip_high16 = _mm256_unpackhi_epi16,
        pack_i16 = _mm256_packs_epi16, pack_i32 = _mm256_packs_epi32,
        pack_u32 = _mm256_packus_epi32, shuffle8 = _mm256_shuffle_epi8,
    }

    operations! {
        fn splat128(table: &[u8; 16]) { _mm256_broadcastsi128_si256(bytemuck::cast(*table)) }
        fn shift_right16_by4(a) { _mm256_srli_epi16::<4>(a) }
        fn spread64(a) { _mm256_permute4x64_epi64::<0b11_01_10_00>(a) }
        fn unspread64(a) { _mm256_permute4x64_epi64::<0b11_01_10_00>(a) }
        fn sign16(a) { _mm256_srai_epi16::<15>(a) }
        fn splat16(value: u32) {
            _mm256_set1_epi16(value as i16)
        }
        fn sub_mod16(a, b, p) {
            // Whichever of the two is wrong has wrapped or saturated, and so is the larger.
            _mm256_min_epu16(_mm256_sub_epi16(a, b), _mm256_adds_epu16(a, _mm256_sub_epi16(p, b)))
        }
        fn scale32(a, factor: f32) {
            _mm256_cvtps_epi32(_mm256_mul_ps(_mm256_cvtepi32_ps(a), _mm256_set1_ps(factor)))
        }
        fn dot8(sum, a, b) {
            let pairs = _mm256_maddubs_epi16(a, b);
            _mm256_add_epi32(sum, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)))
        }
        fn dot16(sum, a, b) { _mm256_add_epi32(sum, _mm256_madd_epi16(a, b)) }
    }
}

impl<const EXTENDED: bool> Bitwise for Avx512<EXTENDED> {
    type Vector = __m512i;

    #[inline(always)]
    fn enter<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
        fn plain<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")]
        #[target_feature(enable = "avx512vnni,gfni")]
        fn extended<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` proves that the processor has the features of the branch taken.
        unsafe { if EXTENDED { extended(work) } else { plain(work) } }
    }

    direct! { and = _mm512_and_si512, xor = _mm512_xor_si512 }
    operations! {
        fn splat32(value: u32) { _mm512_set1_epi32(value as i32) }
        fn splat64(value: u64) { _mm512_set1_epi64(value as i64) }
        fn shift_left64(a, bits: usize) { _mm512_sll_epi64(a, _mm_cvtsi32_si128(bits as i32)) }
        fn shift_right64(a, bits: usize) { _mm512_srl_epi64(a, _mm_cvtsi32_si128(bits as i32)) }
    }
}

impl<const EXTENDED: bool> Simd for Avx512<EXTENDED> {
    const MANY_REGISTERS: bool = true;

    direct! {
        add8 = _mm512_add_epi8, add16 = _mm512_add_epi16, add32 = _mm512_add_epi32,
        add64 = _mm512_add_epi64, sub16 = _mm512_sub_epi16, sub32 = _mm512_sub_epi32,
        sub64 = _mm512_sub_epi64, min_u8 = _mm512_min_epu8, min_u32 = _mm512_min_epu32,
        mul_low16 = _mm512_mullo_epi16, mul_low32 = _mm512_mullo_epi32,
        mul_high_u16 = _mm512_mulhi_epu16, mul_round16 = _mm512_mulhrs_epi16,
        mul_wide32 = _mm512_mul_epu32, pair_sums8 = _mm512_maddubs_epi16,
        zip_low8 = _mm512_unpacklo_epi8, zip_high8 = _mm512_unpackhi_epi8,
        zip_low16 = _mm512_unpacklo_epi16, zip_high16 = _mm512_unpackhi_epi16,
        pack_i16 = _mm512_packs_epi16, pack_i32 = _mm512_packs_epi32,
        pack_u32 = _mm512_packus_epi32, shuffle8 = _mm512_shuffle_epi8,
    }

    operations! {
        fn splat128(table: &[u8; 16]) { _mm512_broadcast_i32x4(bytemuck::cast(*table)) }
        fn shift_right16_by4(a) { _mm512_srli_epi16::<4>(a) }
        fn spread64(a) { _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7), a) }
        fn unspread64(a) { _mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), a) }
        fn sign16(a) { _mm512_srai_epi16::<15>(a) }
        fn sub_mod16(a, b, p) {
            let difference = _mm512_sub_epi16(a, b);
            _mm512_mask_add_epi16(difference, _mm512_cmplt_epu16_mask(a, b), difference, p)
        }
        fn scale32(a, factor: f32) {
            _mm512_cvtps_epi32(_mm512_mul_ps(_mm512_cvtepi32_ps(a), _mm512_set1_ps(factor)))
        }
        fn dot8(sum, a, b) {
            if EXTENDED {
                return _mm512_dpbusd_epi32(sum, a, b);
            }
            let pairs = _mm512_maddubs_epi16(a, b);
            _mm512_add_epi32(sum, _mm512_madd_epi16(pairs, _mm512_set1_epi16(1)))
        }
        fn dot16(sum, a, b) {
            if EXTENDED {
                return _mm512_dpwssd_epi32(sum, a, b);
            }
            _mm512_add_epi32(sum, _mm512_madd_epi16(a, b))
        }
    }
}

impl Avx512<true> {
    /// Applies an 8 × 8 matrix over GF(2) to every byte. Its byte 7 − i makes bit i.
    #[inline(always)]
    pub(super) fn affine(self, bytes: __m512i, matrix: u64) -> __m512i {
        // SAFETY: `self` proves that the processor has AVX-512 and GFNI.
        unsafe { _mm512_gf2p8affine_epi64_epi8::<0>(bytes, _mm512_set1_epi64(matrix as i64)) }
    }
}
