//! The reduced row echelon form, and what follows from it: rank, kernel, inverse.
//!
//! Rows are halved recursively: reduce the upper half, clear its pivot columns from the lower half
//! by one product, reduce that, and clear back. Columns left of the first one without a pivot are
//! known without computing, which brings a square matrix down to n³/3 operations.

use std::ops::Range;

use bytemuck::Zeroable;

use super::reshape::{gather, runs};
use super::{Matrix, product};
use crate::Result;
use crate::algebra::Field;
use crate::algebra::kernels::{Elimination, NO_PIVOT, Product};
use crate::algebra::storage::{self, Block};

const MOST_DIRECT_ROWS: usize = 160;

impl Matrix {
    /// The rank.
    pub fn rank(&self) -> usize {
        self.clone().rank_in_place()
    }

    /// The rank, leaving other rows with the same span. A small matrix allocates nothing.
    pub(crate) fn rank_in_place(&mut self) -> usize {
        let (field, stride) = (&self.field, self.stride);
        if self.rows <= direct_rank_rows(field) {
            return forward_rank(field, &mut self.blocks, stride, 0..self.columns);
        }
        let mut reducer =
            Reducer { field, stride, taken: vec![false; self.columns], first_free: 0 };
        reducer.rank(&mut self.blocks, &mut vec![NO_PIVOT; self.rows])
    }

    /// The non-zero rows of the reduced row echelon form.
    #[must_use]
    pub fn echelon(&self) -> Self {
        let mut echelon = self.clone();
        echelon.reduce();
        echelon
    }

    /// Turns this into its [`Matrix::echelon`], and returns each row's pivot column.
    pub(crate) fn reduce(&mut self) -> Vec<usize> {
        let mut pivots = vec![NO_PIVOT; self.rows];
        let (field, stride, taken) = (&self.field, self.stride, vec![false; self.columns]);
        let mut reducer = Reducer { field, stride, taken, first_free: 0 };
        let rank = reducer.reduce(&mut self.blocks, &mut pivots);
        pivots.truncate(rank);
        self.resize_rows(rank);
        pivots
    }

    /// A basis, as rows, of the vectors x with `self · xᵀ = 0`. That of a very wide matrix can be
    /// past the limit on size.
    pub fn kernel(&self) -> Result<Self> {
        Self::check_size(&self.field, self.columns.saturating_sub(self.rows), self.columns)?;
        Ok(self.null_space())
    }

    /// [`Matrix::kernel`], where its size is known to be within the limit.
    pub(crate) fn null_space(&self) -> Self {
        self.clone().into_kernel()
    }

    pub(crate) fn into_kernel(mut self) -> Self {
        let pivots = self.reduce();
        self.kernel_of_echelon(&pivots)
    }

    /// The kernel of a reduced echelon form: one vector for each column without a pivot, which is
    /// 1 there and 0 in the other such columns.
    pub(crate) fn kernel_of_echelon(&self, pivots: &[usize]) -> Self {
        let free = free_columns(pivots, self.columns);
        let mut kernel = Self::zeros(&self.field, free.len(), self.columns);
        if free.len() <= 8 {
            for (index, &column) in free.iter().enumerate() {
                for (row, &pivot) in pivots.iter().enumerate() {
                    kernel.set(index, pivot, self.field.neg(self.get(row, column)));
                }
            }
        } else {
            let dependent = self.select_columns(&free).transpose().negated();
            let mut first = 0;
            for run in runs(pivots) {
                kernel.place(
                    0,
                    run.start,
                    &dependent.block(0..free.len(), first..first + run.len()),
                );
                first += run.len();
            }
        }
        free.iter().enumerate().for_each(|(index, &column)| kernel.set(index, column, 1));
        kernel
    }

    /// The inverse, or `None` if the matrix is singular or not square.
    pub fn inverse(&self) -> Option<Self> {
        (self.rows == self.columns)
            .then(|| self.left_divide(&Self::identity(&self.field, self.rows)))?
    }

    /// `self⁻¹ · right` for a square matrix, or `None` if it is singular.
    pub(crate) fn left_divide(&self, right: &Self) -> Option<Self> {
        let n = self.rows;
        let mut joined = self.beside(right);
        let pivots = joined.reduce();
        let invertible = pivots.len() == n && pivots.last().is_none_or(|&last| last < n);
        invertible.then(|| joined.block(0..n, n..joined.columns))
    }

    /// One X with `self · X = right`, if there is any.
    pub(crate) fn solve(&self, right: &Self) -> Option<Self> {
        let mut joined = self.beside(right);
        let pivots = joined.reduce();
        if pivots.last().is_some_and(|&last| last >= self.columns) {
            return None;
        }
        let values = joined.block(0..pivots.len(), self.columns..joined.columns);
        let mut solution = Self::zeros(&self.field, self.columns, right.columns);
        for (row, &pivot) in pivots.iter().enumerate() {
            solution.row_blocks_mut(pivot).copy_from_slice(values.row_blocks(row));
        }
        Some(solution)
    }
}

/// The columns below `columns` that are not among the increasing `pivots`.
pub(crate) fn free_columns(pivots: &[usize], columns: usize) -> Vec<usize> {
    let mut pivots = pivots.iter().peekable();
    (0..columns).filter(|column| pivots.next_if_eq(&column).is_none()).collect()
}

/// Up to this many rows, plain forward elimination finds the rank sooner than the recursion.
fn direct_rank_rows(field: &Field) -> usize {
    match (field.characteristic(), field.entry_bits()) {
        (2, _) => MOST_DIRECT_ROWS,
        (_, 8) => 72,
        _ => 48,
    }
}

/// The rank of rows that are zero outside `columns`, by plain forward elimination.
fn forward_rank(field: &Field, rows: &mut [Block], stride: usize, columns: Range<usize>) -> usize {
    let pivots = &mut [0; MOST_DIRECT_ROWS][..rows.len() / stride];
    field.kernel().eliminate(Elimination { rows, stride, columns, pivots, reduced: false });
    pivots.iter().filter(|&&pivot| pivot != NO_PIVOT).count()
}

struct Reducer<'a> {
    field: &'a Field,
    stride: usize,
    /// The pivot columns found so far.
    taken: Vec<bool>,
    first_free: usize,
}

impl Reducer<'_> {
    /// The rank of `rows`, which are zero in every column already taken. Unlike
    /// [`Reducer::reduce`], it never clears a lower half from the upper.
    fn rank(&mut self, rows: &mut [Block], pivots: &mut [usize]) -> usize {
        if self.first_free == self.taken.len() {
            return 0;
        }
        if pivots.len() <= direct_rank_rows(self.field) {
            return forward_rank(self.field, rows, self.stride, self.first_free..self.taken.len());
        }
        let half = (pivots.len() / 2).next_multiple_of(16);
        let (upper, lower) = rows.split_at_mut(half * self.stride);
        let (upper_pivots, lower_pivots) = pivots.split_at_mut(half);
        let rank = self.reduce(upper, upper_pivots);
        self.clear(lower, &[], &upper[..rank * self.stride], &upper_pivots[..rank]);
        rank + self.rank(lower, lower_pivots)
    }

    /// Reduces `rows`, which are zero in every column already taken, and sorts them by pivot.
    /// Returns their rank.
    fn reduce(&mut self, rows: &mut [Block], pivots: &mut [usize]) -> usize {
        let base = if self.field.characteristic() == 2 { 32 } else { 16 };
        if self.first_free == self.taken.len() {
            return 0;
        }
        let rank = if pivots.len() <= base {
            self.eliminate(rows, pivots)
        } else {
            let half = (pivots.len() / 2).next_multiple_of(base / 2);
            let (upper, lower) = rows.split_at_mut(half * self.stride);
            let (upper_pivots, lower_pivots) = pivots.split_at_mut(half);
            let upper_rank = self.reduce(upper, upper_pivots);
            let (upper, upper_pivots) =
                (&mut upper[..upper_rank * self.stride], &upper_pivots[..upper_rank]);
            self.clear(lower, &[], upper, upper_pivots);
            let lower_rank = self.reduce(lower, lower_pivots);
            let lower = &lower[..lower_rank * self.stride];
            self.clear(upper, upper_pivots, lower, &lower_pivots[..lower_rank]);
            upper_rank + lower_rank
        };
        self.sort(rows, pivots);
        rank
    }

    fn eliminate(&mut self, rows: &mut [Block], pivots: &mut [usize]) -> usize {
        let (stride, columns) = (self.stride, self.first_free..self.taken.len());
        self.field.kernel().eliminate(Elimination { rows, stride, columns, pivots, reduced: true });
        let mut rank = 0;
        for &pivot in pivots.iter().filter(|&&pivot| pivot != NO_PIVOT) {
            self.taken[pivot] = true;
            rank += 1;
        }
        self.first_free += self.taken[self.first_free..].iter().take_while(|&&taken| taken).count();
        rank
    }

    /// Clears the pivot columns of `source` from `target`, whose own pivots are `kept`.
    fn clear(&self, target: &mut [Block], kept: &[usize], source: &[Block], pivots: &[usize]) {
        let Some(&first_pivot) = pivots.first() else { return };
        let (bits, stride, columns) = (self.field.entry_bits(), self.stride, self.taken.len());
        let per_block = 8 * size_of::<Block>() / bits;
        let known = if self.first_free == columns { stride } else { self.first_free / per_block };
        let first_block = first_pivot / per_block;
        if known < stride {
            let factors = gather(self.field, target, stride, &runs(pivots));
            let work = Product {
                target: &mut *target,
                left: &factors.blocks,
                right: source,
                stride,
                left_stride: factors.stride,
                columns: known.max(first_block) * per_block..columns,
                subtract: true,
            };
            product::multiply(self.field, work);
        }
        if first_block < known {
            for (index, row) in target.chunks_exact_mut(stride).enumerate() {
                row[first_block..known].fill(Block::zeroed());
                if let Some(&pivot) = kept.get(index) {
                    storage::set_entry(bytemuck::cast_slice_mut(row), bits, pivot, 1);
                }
            }
        }
    }

    /// Orders the rows by pivot, moving only those that are out of place.
    fn sort(&self, rows: &mut [Block], pivots: &mut [usize]) {
        if pivots.is_sorted() {
            return;
        }
        let mut order: Vec<usize> = (0..pivots.len()).collect();
        order.sort_by_key(|&row| pivots[row]);
        for start in 0..order.len() {
            let mut place = start;
            loop {
                let from = std::mem::replace(&mut order[place], place);
                if from == start || from == place {
                    break;
                }
                let ranges = [place, from].map(|row| row * self.stride..(row + 1) * self.stride);
                let [a, b] = rows.get_disjoint_mut(ranges).expect("two different rows");
                a.swap_with_slice(b);
                pivots.swap(place, from);
                place = from;
            }
        }
    }
}
