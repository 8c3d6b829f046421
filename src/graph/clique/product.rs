//! The adjacency matrix times a real vector.

use rayon::prelude::*;

use crate::graph::bits::BitMatrix;

/// Rows that one task takes.
const ROWS: usize = 2048;
/// Words of each row taken in one pass, so that their tables stay in the nearest cache.
const STRIP: usize = 4;

/// Sums of `vector` over each vertex's neighbours. The sums of every subset of eight entries are
/// tabled, so a byte of a row costs one addition. The order of additions is fixed.
pub(super) fn neighbour_sums(matrix: &BitMatrix, vector: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; matrix.order()];
    sums.par_chunks_mut(ROWS).enumerate().for_each(|(task, sums)| {
        let mut tables = [[[0.0; 256]; 8]; STRIP];
        for (strip, entries) in vector.chunks(64 * STRIP).enumerate() {
            for (table, entries) in tables.as_flattened_mut().iter_mut().zip(entries.chunks(8)) {
                fill_subset_sums(table, entries);
            }
            for (row, sum) in (task * ROWS..).zip(sums.iter_mut()) {
                let words = matrix.row(row)[strip * STRIP..].iter().zip(&tables);
                *sum += f64::from(words.map(|(&word, tables)| word_sum(word, tables)).sum::<f32>());
            }
        }
    });
    sums
}

fn fill_subset_sums(table: &mut [f32; 256], entries: &[f64]) {
    for (bit, &entry) in entries.iter().enumerate() {
        let (without, with) = table.split_at_mut(1 << bit);
        with.iter_mut().zip(without).for_each(|(with, without)| *with = *without + entry as f32);
    }
}

#[inline(always)]
fn word_sum(word: u64, tables: &[[f32; 256]; 8]) -> f32 {
    let part = |byte: usize| tables[byte][usize::from((word >> (8 * byte)) as u8)];
    ((part(0) + part(1)) + (part(2) + part(3))) + ((part(4) + part(5)) + (part(6) + part(7)))
}
