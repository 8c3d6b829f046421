//! The loops that add multiples of rows, written once for every representation.

use std::ops::Range;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::{Elimination, NO_PIVOT, Product};
use crate::algebra::field::Scalars;
use crate::algebra::storage::{self, Block};

/// Multiply and add on one vector of a field's elements.
pub(super) trait Lanes {
    const BITS: usize;
    /// Elements in a vector.
    const LANES: usize = 8 * size_of::<Self::Vector>() / Self::BITS;
    /// Vectors in a block.
    const PER_BLOCK: usize = size_of::<Block>() / size_of::<Self::Vector>();
    type Vector: Pod;
    type Factor: Copy;

    fn scalars(&self) -> &Scalars;
    /// See [`Bitwise::enter`](super::simd::Bitwise::enter).
    fn enter<R>(&self, work: impl FnOnce() -> R) -> R;
    fn factor(&self, element: u32) -> Self::Factor;
    /// `sum + x · factor / R`, where the constant R is that of [`Lanes::lift`].
    fn add_scaled(&self, sum: Self::Vector, x: Self::Vector, factor: Self::Factor) -> Self::Vector;

    /// `element · R`. R is 1 unless the lanes use Montgomery's reduction.
    #[inline(always)]
    fn lift(&self, element: u32) -> u32 {
        element
    }
}

/// Implements [`Kernel`](super::Kernel) for a type with [`Lanes`], given its product.
macro_rules! kernel_methods {
    (|$lanes:ident, $work:ident| $multiply:expr) => {
        fn add_scaled(
            &self,
            target: &mut [$crate::algebra::storage::Block],
            source: &[$crate::algebra::storage::Block],
            factor: u32,
        ) {
            super::rows::add_scaled(self, target, source, factor);
        }

        fn eliminate(&self, work: super::Elimination<'_>) {
            super::rows::eliminate(self, work);
        }

        fn multiply(&self, $work: super::Product<'_>) {
            let $lanes = self;
            $multiply
        }
    };
}

/// The methods of [`Lanes`] for a type with the fields `simd` and `scalars`.
macro_rules! lanes_context {
    () => {
        #[inline(always)]
        fn scalars(&self) -> &Scalars {
            &self.scalars
        }

        #[inline(always)]
        fn enter<R>(&self, work: impl FnOnce() -> R) -> R {
            self.simd.enter(work)
        }
    };
}

/// The items of [`Lanes`] for a wrapper that only multiplies in another way.
#[cfg(target_arch = "x86_64")]
macro_rules! lanes_of_inner {
    ($inner:ty) => {
        const BITS: usize = <$inner>::BITS;
        type Vector = <$inner as Lanes>::Vector;
        type Factor = <$inner as Lanes>::Factor;

        #[inline(always)]
        fn scalars(&self) -> &Scalars {
            self.0.scalars()
        }

        #[inline(always)]
        fn enter<R>(&self, work: impl FnOnce() -> R) -> R {
            self.0.enter(work)
        }

        #[inline(always)]
        fn factor(&self, element: u32) -> Self::Factor {
            self.0.factor(element)
        }

        #[inline(always)]
        fn add_scaled(&self, sum: Self::Vector, x: Self::Vector, by: Self::Factor) -> Self::Vector {
            Lanes::add_scaled(self.0, sum, x, by)
        }
    };
}

#[cfg(target_arch = "x86_64")]
pub(super) use lanes_of_inner;
pub(super) use {kernel_methods, lanes_context};

#[inline(always)]
fn add_row<L: Lanes>(lanes: &L, target: &mut [L::Vector], source: &[L::Vector], factor: L::Factor) {
    for (sum, &x) in target.iter_mut().zip(source) {
        *sum = lanes.add_scaled(*sum, x, factor);
    }
}

pub(super) fn add_scaled<L: Lanes>(lanes: &L, target: &mut [Block], source: &[Block], factor: u32) {
    let (target, source) = (cast_slice_mut(target), cast_slice(source));
    lanes.enter(
        #[inline(always)]
        || add_row(lanes, target, source, lanes.factor(lanes.lift(factor))),
    );
}

/// Gaussian elimination in which each row's first non-zero entry is its pivot, so that nothing is
/// searched for and no row moves.
pub(super) fn eliminate<L: Lanes>(lanes: &L, work: Elimination<'_>) {
    let Elimination { rows, stride, columns, pivots, reduced } = work;
    storage::with_scratch(stride, |scratch| {
        let (rows, scratch) = (cast_slice_mut(rows), cast_slice_mut(scratch));
        let (stride, height) = (stride * L::PER_BLOCK, pivots.len());
        let (start, end) = (columns.start / L::LANES, columns.end.div_ceil(L::LANES));
        lanes.enter(
            #[inline(always)]
            || {
                // The rows below are zero left of this column.
                let mut cleared = columns.start;
                for (index, pivot) in pivots.iter_mut().enumerate() {
                    let row: &mut [L::Vector] = &mut rows[index * stride..][..end];
                    let Some(offset) = storage::leading(cast_slice(&row[start..]), L::BITS) else {
                        *pivot = NO_PIVOT;
                        continue;
                    };
                    *pivot = start * L::LANES + offset;
                    let (first, lane) = (*pivot / L::LANES, *pivot % L::LANES);
                    let live = cleared / L::LANES..end;
                    cleared += usize::from(*pivot == cleared);
                    let work_below = (height - index - 1) * live.len();
                    if L::BITS == 32 && !reduced && work_below < VECTORS_PER_INVERSE {
                        cross_multiply(lanes, &mut rows[index * stride..], stride, *pivot, live);
                        continue;
                    }
                    let clearing = &mut scratch[first..end];
                    prepare_pivot(lanes, &mut row[first..], lane, clearing, reduced);
                    let (above, rest) = rows.split_at_mut(index * stride);
                    if reduced {
                        clear_column(lanes, above, stride, *pivot, clearing);
                    }
                    clear_column(lanes, &mut rest[stride..], stride, *pivot, clearing);
                }
            },
        );
    });
}

/// A prime too large for a table of inverses can scale this many vectors in the time of one.
const VECTORS_PER_INVERSE: usize = 48;

/// Clears the first row's pivot column from the others, scaling them by the pivot's entry.
#[inline(always)]
fn cross_multiply<L: Lanes>(
    lanes: &L,
    rows: &mut [L::Vector],
    stride: usize,
    column: usize,
    live: Range<usize>,
) {
    let entry = |row: &[L::Vector]| storage::entry(cast_slice(row), L::BITS, column);
    let (pivot, below) = rows.split_at_mut(stride);
    let scale = lanes.factor(lanes.scalars().neg(entry(pivot)));
    for row in below.chunks_exact_mut(stride) {
        let factor = lanes.factor(entry(row));
        for (x, &y) in row[live.clone()].iter_mut().zip(&pivot[live.clone()]) {
            *x = lanes.add_scaled(lanes.add_scaled(Zeroable::zeroed(), *x, scale), y, factor);
        }
    }
}

/// Fills `clearing` with the multiple of `row` that, scaled by any entry, cancels that entry.
#[inline(always)]
fn prepare_pivot<L: Lanes>(
    lanes: &L,
    row: &mut [L::Vector],
    lane: usize,
    clearing: &mut [L::Vector],
    normalise: bool,
) {
    let scalars = lanes.scalars();
    let entry = storage::entry(cast_slice(row), L::BITS, lane);
    let inverse = if L::BITS == 1 { 1 } else { lanes.lift(scalars.inv(entry)) };
    let to_one = lanes.factor(inverse);
    let to_minus_one =
        lanes.factor(if L::BITS == 1 { 1 } else { lanes.lift(scalars.neg(inverse)) });
    for (x, scaled) in row.iter_mut().zip(clearing) {
        *scaled = lanes.add_scaled(Zeroable::zeroed(), *x, to_minus_one);
        if normalise {
            *x = lanes.add_scaled(Zeroable::zeroed(), *x, to_one);
        }
    }
}

#[inline(always)]
fn clear_column<L: Lanes>(
    lanes: &L,
    rows: &mut [L::Vector],
    stride: usize,
    column: usize,
    clearing: &[L::Vector],
) {
    // Short rows keep the pivot's row in registers.
    match *clearing {
        [a] => clear_with(lanes, rows, stride, column, &[a]),
        [a, b] => clear_with(lanes, rows, stride, column, &[a, b]),
        _ => clear_with(lanes, rows, stride, column, clearing),
    }
}

#[inline(always)]
fn clear_with<L: Lanes>(
    lanes: &L,
    mut rows: &mut [L::Vector],
    stride: usize,
    column: usize,
    clearing: &[L::Vector],
) {
    let (first, lane) = (column / L::LANES, column % L::LANES);
    while let Some((row, rest)) = rows.split_at_mut_checked(stride) {
        let row = &mut row[first..first + clearing.len()];
        let entry = storage::entry(bytemuck::bytes_of(&row[0]), L::BITS, lane);
        add_row(lanes, row, clearing, lanes.factor(entry));
        rows = rest;
    }
}

/// A product row by row, for a left factor with too few rows to repay any packing.
pub(super) fn multiply<L: Lanes>(lanes: &L, work: Product<'_>) {
    let Product { target, left, right, stride, left_stride, columns, subtract } = work;
    let (target, right): (&mut [L::Vector], _) = (cast_slice_mut(target), cast_slice(right));
    let stride = stride * L::PER_BLOCK;
    let (start, end) = (columns.start / L::LANES, columns.end.div_ceil(L::LANES));
    // One lift for the sum's missing R, and one for that of adding it to the target.
    let sign = lanes.lift(lanes.lift(if subtract { lanes.scalars().neg(1) } else { 1 }));
    lanes.enter(
        #[inline(always)]
        || {
            for (target, left) in
                target.chunks_exact_mut(stride).zip(left.chunks_exact(left_stride))
            {
                let (left, sign) = (cast_slice(left), lanes.factor(sign));
                let (wide, narrow) = target[start..end].as_chunks_mut::<4>();
                for (index, target) in wide.iter_mut().enumerate() {
                    combine(lanes, target, left, (right, stride, start + 4 * index), sign);
                }
                let first = end - narrow.len();
                for (index, target) in narrow.as_chunks_mut::<1>().0.iter_mut().enumerate() {
                    combine(lanes, target, left, (right, stride, first + index), sign);
                }
            }
        },
    );
}

#[inline(always)]
fn combine<L: Lanes, const WIDTH: usize>(
    lanes: &L,
    target: &mut [L::Vector; WIDTH],
    coefficients: &[u8],
    (rows, stride, first): (&[L::Vector], usize, usize),
    sign: L::Factor,
) {
    let mut sums = [Zeroable::zeroed(); WIDTH];
    for (index, row) in rows.chunks_exact(stride).enumerate() {
        let factor = lanes.factor(storage::entry(coefficients, L::BITS, index));
        add_row(lanes, &mut sums, &row[first..first + WIDTH], factor);
    }
    add_row(lanes, target, &sums, sign);
}
