//! The kernels for AVX2, and for AVX-512 with VNNI and GFNI.

use std::arch::x86_64::*;

use super::{Lanes, Layout, Level, Line, Multiplier, portable};

/// Terms between reductions modulo a prime p < 2^8. The quotient of such a sum by p is below
/// 2^20, so single precision finds it to within one.
const RUN: usize = 1 << 13;

/// The largest prime for which two products of a residue and a signed weight fit in 16 bits.
const LARGEST_PAIRED_PRIME: u32 = 181;

/// Whether the processor has what this layout's AVX-512 kernel needs beyond the level itself.
pub(super) fn has_extras(layout: Layout) -> bool {
    match layout {
        Layout::Prime8 => is_x86_feature_detected!("avx512vnni"),
        Layout::Binary8 => is_x86_feature_detected!("gfni"),
        _ => true,
    }
}

#[inline]
pub(super) fn combine_bytes(lanes: &Lanes, sources: &[u32], weights: &[u8]) -> Option<Line> {
    let (rows, p, multipliers) = (&lanes.lines, lanes.field.order(), &lanes.multipliers);
    // SAFETY: `Layout::usable` chose a level whose instructions the processor has.
    unsafe {
        match (lanes.level, lanes.layout) {
            (Level::Portable, _) => None,
            (Level::Avx512, Layout::Prime8) => Some(prime_avx512(p, rows, sources, weights)),
            (Level::Avx512, _) => Some(binary_avx512(multipliers, rows, sources, weights)),
            (_, Layout::Prime8) => Some(prime_avx2(p, rows, sources, weights)),
            _ => Some(binary_avx2(multipliers, rows, sources, weights)),
        }
    }
}

/// Returns whether a vector kernel did the work.
#[inline]
pub(super) fn combine_words(
    lanes: &mut Lanes,
    target: usize,
    sources: &[u32],
    weights: &[u32],
) -> bool {
    // SAFETY: `Layout::usable` chose a level whose instructions the processor has.
    unsafe {
        match lanes.level {
            Level::Portable => return false,
            Level::Avx2 => words_avx2(lanes, target, sources, weights),
            Level::Avx512 => words_avx512(lanes, target, sources, weights),
        }
    }
    true
}

#[target_feature(enable = "avx2")]
fn words_avx2(lanes: &mut Lanes, target: usize, sources: &[u32], weights: &[u32]) {
    portable::combine_words(lanes, target, sources, weights);
}

#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
fn words_avx512(lanes: &mut Lanes, target: usize, sources: &[u32], weights: &[u32]) {
    portable::combine_words(lanes, target, sources, weights);
}

#[inline(always)]
fn whole(line: &Line) -> __m512i {
    // SAFETY: both types are 64 bytes of plain data.
    unsafe { std::mem::transmute(*line) }
}

#[inline(always)]
fn line(vector: __m512i) -> Line {
    // SAFETY: both types are 64 bytes of plain data.
    unsafe { std::mem::transmute(vector) }
}

#[inline(always)]
fn halves(line: &Line) -> [__m256i; 2] {
    bytemuck::cast(*line)
}

/// Calls `add` with four rows and their four weights, until the terms run out.
#[inline(always)]
fn in_fours(rows: &[Line], sources: &[u32], weights: &[u8], mut add: impl FnMut([&Line; 4], i32)) {
    let ((fours, rest), (packed, last)) = (sources.as_chunks::<4>(), weights.as_chunks::<4>());
    let row = |source: u32| &rows[source as usize];
    for (&[a, b, c, d], &weights) in fours.iter().zip(packed) {
        add([row(a), row(b), row(c), row(d)], i32::from_le_bytes(weights));
    }
    if let (Some(&first), Some(&third)) = (rest.first(), rest.last()) {
        let weights = last.iter().rev().fold(0, |word, &weight| word << 8 | i32::from(weight));
        add([row(first), row(rest[rest.len() / 2]), row(third), row(first)], weights);
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vnni")]
fn prime_avx512(p: u32, rows: &[Line], sources: &[u32], weights: &[u8]) -> Line {
    let (modulus, inverse) = (_mm512_set1_epi32(p as i32), _mm512_set1_ps(1.0 / p as f32));
    let mut sums = [_mm512_setzero_si512(); 4];
    for (sources, weights) in sources.chunks(RUN).zip(weights.chunks(RUN)) {
        in_fours(rows, sources, weights, |[a, b, c, d], weights| {
            let (a, b, c, d) = (whole(a), whole(b), whole(c), whole(d));
            let weights = _mm512_set1_epi32(weights);
            let (ab, cd) = (_mm512_unpacklo_epi8(a, b), _mm512_unpacklo_epi8(c, d));
            sums[0] = _mm512_dpbusd_epi32(sums[0], _mm512_unpacklo_epi16(ab, cd), weights);
            sums[1] = _mm512_dpbusd_epi32(sums[1], _mm512_unpackhi_epi16(ab, cd), weights);
            let (ab, cd) = (_mm512_unpackhi_epi8(a, b), _mm512_unpackhi_epi8(c, d));
            sums[2] = _mm512_dpbusd_epi32(sums[2], _mm512_unpacklo_epi16(ab, cd), weights);
            sums[3] = _mm512_dpbusd_epi32(sums[3], _mm512_unpackhi_epi16(ab, cd), weights);
        });
        for sum in &mut sums {
            let quotient = _mm512_cvtps_epi32(_mm512_mul_ps(_mm512_cvtepi32_ps(*sum), inverse));
            let rest = _mm512_sub_epi32(*sum, _mm512_mullo_epi32(quotient, modulus));
            *sum = _mm512_min_epu32(rest, _mm512_add_epi32(rest, modulus));
        }
    }
    // Packing undoes the order in which unpacking left the lanes.
    let [a, b, c, d] = sums;
    line(_mm512_packus_epi16(_mm512_packus_epi32(a, b), _mm512_packus_epi32(c, d)))
}

#[target_feature(enable = "avx2")]
fn prime_avx2(p: u32, rows: &[Line], sources: &[u32], weights: &[u8]) -> Line {
    let (modulus, inverse) = (_mm256_set1_epi32(p as i32), _mm256_set1_ps(1.0 / p as f32));
    let dot = |four, weights| {
        let products = _mm256_maddubs_epi16(four, _mm256_set1_epi32(weights));
        _mm256_madd_epi16(products, _mm256_set1_epi16(1))
    };
    let mut sums = [[_mm256_setzero_si256(); 4]; 2];
    let add = |sums: &mut [[__m256i; 4]; 2], [a, b, c, d]: [&Line; 4], weights| {
        for (half, sums) in sums.iter_mut().enumerate() {
            let (a, b, c, d) = (halves(a)[half], halves(b)[half], halves(c)[half], halves(d)[half]);
            let (ab, cd) = (_mm256_unpacklo_epi8(a, b), _mm256_unpacklo_epi8(c, d));
            sums[0] = _mm256_add_epi32(sums[0], dot(_mm256_unpacklo_epi16(ab, cd), weights));
            sums[1] = _mm256_add_epi32(sums[1], dot(_mm256_unpackhi_epi16(ab, cd), weights));
            let (ab, cd) = (_mm256_unpackhi_epi8(a, b), _mm256_unpackhi_epi8(c, d));
            sums[2] = _mm256_add_epi32(sums[2], dot(_mm256_unpacklo_epi16(ab, cd), weights));
            sums[3] = _mm256_add_epi32(sums[3], dot(_mm256_unpackhi_epi16(ab, cd), weights));
        }
    };
    let passes: &[i32] = if p <= LARGEST_PAIRED_PRIME { &[!0] } else { &[0xff_00ff, !0xff_00ff] };
    for (sources, weights) in sources.chunks(RUN).zip(weights.chunks(RUN)) {
        for mask in passes {
            in_fours(rows, sources, weights, |four, weights| add(&mut sums, four, weights & mask));
        }
        for sum in sums.as_flattened_mut() {
            let quotient = _mm256_cvtps_epi32(_mm256_mul_ps(_mm256_cvtepi32_ps(*sum), inverse));
            let rest = _mm256_sub_epi32(*sum, _mm256_mullo_epi32(quotient, modulus));
            *sum = _mm256_min_epu32(rest, _mm256_add_epi32(rest, modulus));
        }
    }
    let pack = |[a, b, c, d]: [__m256i; 4]| {
        _mm256_packus_epi16(_mm256_packus_epi32(a, b), _mm256_packus_epi32(c, d))
    };
    bytemuck::cast([pack(sums[0]), pack(sums[1])])
}

#[target_feature(enable = "avx512f,avx512bw,gfni")]
fn binary_avx512(by: &[Multiplier], rows: &[Line], sources: &[u32], weights: &[u8]) -> Line {
    let mut sum = _mm512_setzero_si512();
    for (&source, &weight) in sources.iter().zip(weights) {
        let matrix = _mm512_set1_epi64(by[usize::from(weight)].matrix as i64);
        let product = _mm512_gf2p8affine_epi64_epi8::<0>(whole(&rows[source as usize]), matrix);
        sum = _mm512_xor_si512(sum, product);
    }
    line(sum)
}

#[target_feature(enable = "avx2")]
fn binary_avx2(by: &[Multiplier], rows: &[Line], sources: &[u32], weights: &[u8]) -> Line {
    let nibble = _mm256_set1_epi8(15);
    let mut sums = [_mm256_setzero_si256(); 2];
    for (&source, &weight) in sources.iter().zip(weights) {
        let [low, high] = by[usize::from(weight)].halves;
        let low = _mm256_broadcastsi128_si256(bytemuck::cast(low));
        let high = _mm256_broadcastsi128_si256(bytemuck::cast(high));
        for (sum, x) in sums.iter_mut().zip(halves(&rows[source as usize])) {
            let below = _mm256_shuffle_epi8(low, _mm256_and_si256(x, nibble));
            let above =
                _mm256_shuffle_epi8(high, _mm256_and_si256(_mm256_srli_epi16(x, 4), nibble));
            *sum = _mm256_xor_si256(*sum, _mm256_xor_si256(below, above));
        }
    }
    bytemuck::cast(sums)
}
