//! Large products over GF(2), by the method of the Four Russians.
//!
//! Eight tables hold every sum of a few right rows each, for one strip of columns. All the left
//! rows run past them, while their own sums wait side by side in the second-level cache.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::{Bitwise, Product};
use crate::algebra::storage::{self, Block};

const TABLES: usize = 8;
/// These two bound the packed left factor, at 3 MiB.
const ROWS_AT_A_TIME: usize = 4096;
const PASSES_AT_A_TIME: usize = 96;

/// Whether the product is large enough to repay the tables.
pub(super) fn pays(work: &Product<'_>) -> bool {
    let (rows, inner) = (work.target.len() / work.stride, work.right.len() / work.stride);
    rows >= 256 && inner >= 96 && work.columns.len() > 256
}

pub(super) fn multiply<S: Bitwise>(simd: S, work: Product<'_>) {
    let strips = work.columns.start / 512..work.columns.end.div_ceil(512);
    // Tables of 64 rows fit the first-level cache. Tall products repay larger ones in the second.
    let is_tall = work.target.len() >= 1024 * work.stride;
    let middle = if is_tall { strips.end - strips.len() % 2 } else { strips.start };
    let (wide, narrow) = (512 * strips.start..512 * middle, 512 * middle..512 * strips.end);
    in_strips::<S, 8, 2>(simd, Product { target: &mut *work.target, columns: wide, ..work });
    in_strips::<S, 6, 1>(simd, Product { columns: narrow, ..work });
}

/// Multiplies with `DIGIT` right rows to a table, in strips of `WIDTH` blocks.
fn in_strips<S: Bitwise, const DIGIT: usize, const WIDTH: usize>(simd: S, work: Product<'_>) {
    let Product { target, left, right, stride, left_stride, columns, .. } = work;
    if columns.is_empty() {
        return;
    }
    let (height, pass) = ((target.len() / stride).min(ROWS_AT_A_TIME), TABLES * DIGIT * stride);
    let most_words = height * right.len().div_ceil(pass).min(PASSES_AT_A_TIME);
    let strip_rows = (TABLES << DIGIT) + height;
    storage::with_scratch(WIDTH * strip_rows + most_words.div_ceil(8), |scratch| {
        let (strip, words) = scratch.split_at_mut(WIDTH * strip_rows);
        let (tables, sums) = strip.as_chunks_mut::<WIDTH>().0.split_at_mut(TABLES << DIGIT);
        let bands = target.chunks_mut(height * stride).zip(left.chunks(height * left_stride));
        for (target, left) in bands {
            let sums = &mut sums[..target.len() / stride];
            for (part, right) in right.chunks(PASSES_AT_A_TIME * pass).enumerate() {
                let words = &mut cast_slice_mut(words)[..right.len().div_ceil(pass) * sums.len()];
                pack_left::<DIGIT>(words, left, left_stride, part * PASSES_AT_A_TIME);
                for first in (columns.start / 512..columns.end / 512).step_by(WIDTH) {
                    for (sum, row) in sums.iter_mut().zip(target.chunks(stride)) {
                        sum.copy_from_slice(&row[first..first + WIDTH]);
                    }
                    for (words, right) in words.chunks(sums.len()).zip(right.chunks(pass)) {
                        fill_tables::<S, DIGIT, WIDTH>(simd, tables, &right[first..], stride);
                        add_lookups::<S, DIGIT, WIDTH>(simd, sums, words, tables);
                    }
                    for (sum, row) in sums.iter().zip(target.chunks_mut(stride)) {
                        row[first..first + WIDTH].copy_from_slice(sum);
                    }
                }
            }
        }
    });
}

/// For each pass from `first` on, the `DIGIT` bytes that it takes of every left row.
fn pack_left<const DIGIT: usize>(words: &mut [u64], left: &[Block], stride: usize, first: usize) {
    let height = left.len() / stride;
    for (band, rows) in left.chunks(16 * stride).enumerate() {
        let rows: &[u8] = cast_slice(rows);
        for (pass, words) in (first..).zip(words.chunks_mut(height)) {
            for (word, row) in words[16 * band..].iter_mut().zip(rows.chunks_exact(64 * stride)) {
                let bytes = &row[pass * DIGIT..];
                *word = match bytes.first_chunk() {
                    Some(&eight) => u64::from_le_bytes(eight),
                    None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
                };
            }
        }
    }
}

/// Adds `blocks` to `sums`, as far as the shorter goes.
#[inline(always)]
pub(super) fn add<S: Bitwise>(simd: S, sums: &mut [Block], blocks: &[Block]) {
    for (sum, &x) in cast_slice_mut(sums).iter_mut().zip(cast_slice(blocks)) {
        *sum = simd.xor(*sum, x);
    }
}

fn fill_tables<S: Bitwise, const DIGIT: usize, const WIDTH: usize>(
    simd: S,
    tables: &mut [[Block; WIDTH]],
    rows: &[Block],
    stride: usize,
) {
    let zero = [Block::zeroed(); WIDTH];
    simd.enter(
        #[inline(always)]
        || {
            for (index, table) in tables.chunks_exact_mut(1 << DIGIT).enumerate() {
                let rows: [&[Block; WIDTH]; DIGIT] = std::array::from_fn(|bit| {
                    let row = rows.get((index * DIGIT + bit) * stride..);
                    row.and_then(<[_]>::first_chunk).unwrap_or(&zero)
                });
                // In Gray's order each entry differs from the last by one row.
                let (mut sum, first) = (zero, *rows[0]);
                for step in 0..1usize << (DIGIT - 1) {
                    if step > 0 {
                        add(simd, &mut sum, rows[1 + step.trailing_zeros() as usize]);
                    }
                    let mut with_first = sum;
                    add(simd, &mut with_first, &first);
                    table.as_chunks_mut().0[step ^ step >> 1] = [sum, with_first];
                }
            }
        },
    );
}

fn add_lookups<S: Bitwise, const DIGIT: usize, const WIDTH: usize>(
    simd: S,
    sums: &mut [[Block; WIDTH]],
    words: &[u64],
    tables: &[[Block; WIDTH]],
) {
    simd.enter(
        #[inline(always)]
        || {
            let tables = &tables[..TABLES << DIGIT];
            for (place, &word) in sums.iter_mut().zip(words) {
                let mut sum = *place;
                for table in 0..TABLES {
                    let digit = (word >> (DIGIT * table)) as usize % (1 << DIGIT);
                    add(simd, &mut sum, &tables[table << DIGIT..][digit]);
                }
                *place = sum;
            }
        },
    );
}
