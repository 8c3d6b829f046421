//! The kernels in plain Rust. Those for wide elements are written for the compiler to vectorise,
//! and are inlined into one caller for each instruction set.

use bytemuck::{cast_slice, cast_slice_mut};

use super::{LANES, Lanes, Layout, Line};

/// Terms between reductions. No sum of this many overflows, in any kernel here.
const RUN: usize = 1 << 14;

/// The largest degree of an extension of odd characteristic: 3^10 ≤ 2^16.
const MAX_DIGITS: usize = 10;

pub(super) fn combine_bytes(lanes: &Lanes, sources: &[u32], weights: &[u8]) -> Line {
    if lanes.layout == Layout::Binary8 {
        let mut sum = [0; LANES];
        for (&source, &weight) in sources.iter().zip(weights) {
            let [low, high] = &lanes.multipliers[usize::from(weight)].halves;
            for (sum, &x) in sum.iter_mut().zip(&lanes.lines[source as usize].0) {
                *sum ^= low[usize::from(x & 15)] ^ high[usize::from(x >> 4)];
            }
        }
        return Line(sum);
    }
    let p = lanes.field.order() as i32;
    let mut sum = [0; LANES];
    for (sources, weights) in sources.chunks(RUN).zip(weights.chunks(RUN)) {
        for (&source, &weight) in sources.iter().zip(weights) {
            for (sum, &x) in sum.iter_mut().zip(&lanes.lines[source as usize].0) {
                *sum += i32::from(i16::from(weight as i8) * i16::from(x));
            }
        }
        sum = sum.map(|x| x.rem_euclid(p));
    }
    Line(sum.map(|x| x as u8))
}

#[inline(always)]
pub(super) fn combine_words(lanes: &mut Lanes, target: usize, sources: &[u32], weights: &[u32]) {
    let p = lanes.field.characteristic();
    match lanes.layout {
        Layout::Prime16 => {
            let sum = prime16(p, cast_slice(&lanes.lines), sources, weights);
            cast_slice_mut(&mut lanes.lines)[target] = sum;
        }
        Layout::Prime32 => {
            let sum = prime32(p, cast_slice(&lanes.lines), sources, weights);
            cast_slice_mut(&mut lanes.lines)[target] = sum;
        }
        Layout::Binary16 => {
            let sum = binary16(lanes, sources, weights);
            cast_slice_mut(&mut lanes.lines)[target] = sum;
        }
        _ => digits(lanes, target, sources, weights),
    }
}

/// `value` modulo p, for a value below 2^50·p: the quotient in floating point is off by under one.
#[inline(always)]
fn residue(wrapped: u32, value: f64, p: u32) -> u32 {
    // Adding 2^52 leaves the rounded quotient in the low bits.
    const SHIFT: f64 = (1u64 << 52) as f64;
    let quotient = (value * (1.0 / f64::from(p)) + SHIFT).to_bits() as u32;
    let rest = wrapped.wrapping_sub(quotient.wrapping_mul(p));
    rest.min(rest.wrapping_add(p))
}

/// Each sum is known modulo 2^32, and its upper half nearly, which together give it exactly.
#[inline(always)]
fn prime16(p: u32, rows: &[[u16; LANES]], sources: &[u32], weights: &[u32]) -> [u16; LANES] {
    let mut wrapped = [0u32; LANES];
    for (sources, weights) in sources.chunks(RUN).zip(weights.chunks(RUN)) {
        let mut upper = [0u32; LANES];
        for (&source, &weight) in sources.iter().zip(weights) {
            let row = &rows[source as usize];
            for lane in 0..LANES {
                let product = weight.wrapping_mul(row[lane].into());
                wrapped[lane] = wrapped[lane].wrapping_add(product);
                upper[lane] = upper[lane].wrapping_add(product >> 16);
            }
        }
        for lane in 0..LANES {
            let lower = wrapped[lane].wrapping_sub(upper[lane] << 16);
            let value = f64::from(upper[lane] as i32) * 65536.0 + f64::from(lower as i32);
            wrapped[lane] = residue(wrapped[lane], value, p);
        }
    }
    wrapped.map(|x| x as u16)
}

#[inline(always)]
fn prime32(p: u32, rows: &[[u32; LANES]], sources: &[u32], weights: &[u32]) -> [u32; LANES] {
    let mut sum = [0u32; LANES];
    for (sources, weights) in sources.chunks(RUN).zip(weights.chunks(RUN)) {
        let mut wrapped = sum.map(u64::from);
        let mut upper = [0u64; LANES];
        for (&source, &weight) in sources.iter().zip(weights) {
            let row = &rows[source as usize];
            for lane in 0..LANES {
                let product = u64::from(weight) * u64::from(row[lane]);
                wrapped[lane] = wrapped[lane].wrapping_add(product);
                upper[lane] = upper[lane].wrapping_add(product >> 32);
            }
        }
        for lane in 0..LANES {
            let lower = wrapped[lane].wrapping_sub(upper[lane] << 32);
            let value = upper[lane] as i64 as f64 * 4_294_967_296.0 + lower as i64 as f64;
            sum[lane] = residue(wrapped[lane] as u32, value, p);
        }
    }
    sum
}

/// Adds each row to one sum for each bit of its weight, then joins the sums by Horner's rule.
#[inline(always)]
fn binary16(lanes: &Lanes, sources: &[u32], weights: &[u32]) -> [u16; LANES] {
    let rows: &[[u16; LANES]] = cast_slice(&lanes.lines);
    let mut sums = [[0u16; LANES]; 16];
    for (&source, &weight) in sources.iter().zip(weights) {
        let row = rows[source as usize];
        let mut bits = weight as u16;
        while bits != 0 {
            let sum = &mut sums[bits.trailing_zeros() as usize];
            (0..LANES).for_each(|lane| sum[lane] ^= row[lane]);
            bits &= bits - 1;
        }
    }
    let (k, modulus) = (lanes.field.degree(), lanes.field.modulus().unwrap_or(0) as u16);
    let mut total = [0u16; LANES];
    for sum in sums[..k as usize].iter().rev() {
        for lane in 0..LANES {
            let carry = (total[lane] >> (k - 1)).wrapping_neg();
            total[lane] = (total[lane] << 1) ^ (carry & modulus) ^ sum[lane];
        }
    }
    total
}

/// Multiplies polynomials over GF(p) digit by digit, and divides by the modulus once, at the end.
#[inline(always)]
fn digits(lanes: &mut Lanes, target: usize, sources: &[u32], weights: &[u32]) {
    let (p, k) = (lanes.field.characteristic(), lanes.lines_per_row);
    let reduced = |sum: &[u32; LANES]| sum.map(|x| residue(x, f64::from(x as i32), p));
    let mut sums = [[0u32; LANES]; 2 * MAX_DIGITS - 1];
    for (sources, weights) in sources.chunks(RUN).zip(weights.chunks(RUN)) {
        for (&source, &weight) in sources.iter().zip(weights) {
            let row = &lanes.lines[source as usize * k..][..k];
            let mut rest = weight;
            for shift in 0..k {
                let digit = (rest % p) as u16;
                rest /= p;
                for (sum, line) in sums[shift..].iter_mut().zip(row) {
                    for (sum, &x) in sum.iter_mut().zip(&line.0) {
                        *sum = sum.wrapping_add(digit.wrapping_mul(x.into()).into());
                    }
                }
            }
        }
        sums[..2 * k - 1].iter_mut().for_each(|sum| *sum = reduced(sum));
    }
    for top in (k..2 * k - 1).rev() {
        let (excess, mut modulus) = (reduced(&sums[top]), lanes.field.modulus().unwrap_or(0));
        for sum in &mut sums[top - k..top] {
            let factor = p - modulus % p;
            modulus /= p;
            (0..LANES).for_each(|lane| sum[lane] += factor * excess[lane]);
        }
    }
    for (line, sum) in lanes.rows_mut(target..target + 1).iter_mut().zip(&sums) {
        line.0 = reduced(sum).map(|x| x as u8);
    }
}
