//! Elimination in every lane at once.
//!
//! Each lane keeps, for column j, either a row that leads there or zeros. A new row is reduced by
//! them and settles in the first empty place that it reaches, so no lane needs a branch of its own.

use bytemuck::Zeroable;

use super::basis::take_first;
use super::{dot, is_zero};
use crate::algebra::kernels::Bitwise;

pub(crate) struct Echelon<S: Bitwise> {
    simd: S,
    size: usize,
    /// Row j from column j on, for each j.
    triangle: Vec<S::Vector>,
    /// Every lane has a row for each column before this one.
    full: usize,
    /// Four rows on their way in.
    incoming: Vec<[S::Vector; 4]>,
}

impl<S: Bitwise> Echelon<S> {
    pub(crate) fn new(simd: S) -> Self {
        Self { simd, size: 0, triangle: Vec::new(), full: 0, incoming: Vec::new() }
    }

    /// Eliminates the square matrix whose rows `write` puts in every fourth place of a slice.
    pub(crate) fn eliminate(&mut self, size: usize, write: impl Fn(usize, &mut [S::Vector])) {
        (self.size, self.full) = (size, 0);
        self.triangle.clear();
        self.triangle.resize(self.start(size), Zeroable::zeroed());
        let mut rows = std::mem::take(&mut self.incoming);
        rows.resize(size, Zeroable::zeroed());
        for first in (0..size).step_by(4) {
            if first + 4 > size {
                rows.fill(Zeroable::zeroed());
            }
            for row in first..size.min(first + 4) {
                write(row, &mut rows.as_flattened_mut()[row % 4..]);
            }
            self.insert(&mut rows);
        }
        self.incoming = rows;
    }

    #[inline(always)]
    fn start(&self, row: usize) -> usize {
        row * (2 * self.size + 1 - row) / 2
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[S::Vector] {
        &self.triangle[self.start(row)..][..self.size - row]
    }

    /// Adds four rows, given column by column, and overwrites them.
    fn insert(&mut self, rows: &mut [[S::Vector; 4]]) {
        let simd = self.simd;
        simd.enter(
            #[inline(always)]
            || {
                let settled = self.full / 4 * 4;
                for column in (0..settled).step_by(4) {
                    self.reduce_by_four(column, &mut rows[column..]);
                }
                for column in settled..self.size {
                    self.settle(column, &mut rows[column..]);
                }
                let ones = simd.splat32(u32::MAX);
                while self.full < self.size && is_zero::<S>(simd.xor(self.row(self.full)[0], ones))
                {
                    self.full += 1;
                }
            },
        );
    }

    /// Clears four columns in which every lane has a pivot.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "constant index ranges unroll into registers")]
    fn reduce_by_four(&self, column: usize, rows: &mut [[S::Vector; 4]]) {
        let s = self.simd;
        let Some((head, rest)) = rows.split_first_chunk_mut::<4>() else { return };
        let pivots =
            [self.row(column), self.row(column + 1), self.row(column + 2), self.row(column + 3)];
        let mut factors = *head;
        for a in 1..4 {
            for b in 0..a {
                for r in 0..4 {
                    factors[a][r] = s.xor(factors[a][r], s.and(factors[b][r], pivots[b][a - b]));
                }
            }
        }
        let entries =
            pivots[0][4..].iter().zip(&pivots[1][3..]).zip(&pivots[2][2..]).zip(&pivots[3][1..]);
        for (four, (((&a, &b), &c), &d)) in rest.iter_mut().zip(entries) {
            for r in 0..4 {
                let sum = s.xor(s.xor(four[r], s.and(factors[0][r], a)), s.and(factors[1][r], b));
                four[r] = s.xor(s.xor(sum, s.and(factors[2][r], c)), s.and(factors[3][r], d));
            }
        }
    }

    /// Clears one column. In a lane that has no pivot there, the first row that can becomes it.
    #[inline(always)]
    fn settle(&mut self, column: usize, rows: &mut [[S::Vector; 4]]) {
        let (s, start, leads) = (self.simd, self.start(column), rows[0]);
        let pivot = &mut self.triangle[start..start + self.size - column];
        if is_zero::<S>(s.or(s.or(leads[0], leads[1]), s.or(leads[2], leads[3]))) {
            return;
        }
        let (mut taken, mut settling) = (pivot[0], leads);
        for lanes in &mut settling {
            *lanes = s.xor(*lanes, s.and(*lanes, taken));
            taken = s.xor(taken, *lanes);
        }
        for (entry, four) in pivot.iter_mut().zip(rows) {
            let mut value = *entry;
            for r in 0..4 {
                value = s.xor(value, s.and(settling[r], four[r]));
                four[r] = s.xor(four[r], s.and(leads[r], value));
            }
            *entry = value;
        }
    }

    /// For each column, the lanes that have no pivot there.
    pub(crate) fn free_columns(&self) -> Vec<S::Vector> {
        let simd = self.simd;
        (0..self.size).map(|column| simd.xor(self.row(column)[0], simd.splat32(u32::MAX))).collect()
    }

    /// Up to `most` layers of kernel vectors: for each free column of a lane in turn, the one that
    /// is 1 there and 0 at the others. A lane that has no more gets zeros.
    pub(crate) fn kernel(&self, most: usize) -> Vec<Vec<S::Vector>> {
        let (s, mut free, mut layers) = (self.simd, self.free_columns(), Vec::new());
        s.enter(
            #[inline(always)]
            || {
                while layers.len() < most
                    && let Some(mut vector) = take_first(s, &mut free)
                {
                    for column in (0..self.size).rev() {
                        let sum = dot(s, &self.row(column)[1..], &vector[column + 1..]);
                        vector[column] = s.xor(vector[column], sum);
                    }
                    layers.push(vector);
                }
            },
        );
        layers
    }
}
