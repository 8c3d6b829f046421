//! Large products over odd primes, as seven of half the size in place of eight.
//!
//! Over GF(2) and its extensions the added sums cost what the eighth product would.

use std::ops::Range;

use bytemuck::Zeroable;

use super::{Elimination, Kernel, Product, entry_bits};
use crate::algebra::blocks::Blocks;
use crate::algebra::field::Scalars;
use crate::algebra::storage::Block;

/// The shortest side that repays halving.
const LEAST_BLOCKS: usize = 16;
/// Bounds one halving's working memory, at 48 MiB.
const MOST_BLOCKS: usize = 3 << 18;

/// A quarter of a matrix, numbered along the rows, and whether it is subtracted.
type Term = (usize, bool);

const PLUS: bool = false;
const MINUS: bool = true;

/// Strassen's products: the terms of the left factor, those of the right, and where it is added.
const PRODUCTS: [[&[Term]; 3]; 7] = [
    [&[(0, PLUS), (3, PLUS)], &[(0, PLUS), (3, PLUS)], &[(0, PLUS), (3, PLUS)]],
    [&[(2, PLUS), (3, PLUS)], &[(0, PLUS)], &[(2, PLUS), (3, MINUS)]],
    [&[(0, PLUS)], &[(1, PLUS), (3, MINUS)], &[(1, PLUS), (3, PLUS)]],
    [&[(3, PLUS)], &[(2, PLUS), (0, MINUS)], &[(0, PLUS), (2, PLUS)]],
    [&[(0, PLUS), (1, PLUS)], &[(3, PLUS)], &[(0, MINUS), (1, PLUS)]],
    [&[(2, PLUS), (0, MINUS)], &[(0, PLUS), (1, PLUS)], &[(3, PLUS)]],
    [&[(1, PLUS), (3, MINUS)], &[(2, PLUS), (3, PLUS)], &[(0, PLUS)]],
];

/// Another kernel, whose large products are halved.
pub(super) struct Strassen {
    plain: Box<dyn Kernel>,
    /// Entries in a block.
    per_block: usize,
    minus_one: u32,
}

impl Kernel for Strassen {
    fn add_scaled(&self, target: &mut [Block], source: &[Block], factor: u32) {
        self.plain.add_scaled(target, source, factor);
    }

    fn eliminate(&self, work: Elimination<'_>) {
        self.plain.eliminate(work);
    }

    fn multiply(&self, work: Product<'_>) {
        match self.quarters(&work) {
            Some(quarters) => self.multiply_by_quarters(work, quarters),
            None => self.plain.multiply(work),
        }
    }
}

impl Strassen {
    pub(super) fn new(plain: Box<dyn Kernel>, scalars: &Scalars) -> Self {
        let per_block = 8 * size_of::<Block>() / entry_bits(scalars);
        Self { plain, per_block, minus_one: scalars.p - 1 }
    }

    fn multiply_by_quarters(&self, work: Product<'_>, [lefts, rights, sums]: [Quarters; 3]) {
        let mut memory = Blocks::zeros(lefts.size() + rights.size() + sums.size());
        let (left, rest) = memory.split_at_mut(lefts.size());
        let (right, sum) = rest.split_at_mut(rights.size());
        for [left_terms, right_terms, places] in PRODUCTS {
            self.gather(left, work.left, lefts, left_terms);
            self.gather(right, work.right, rights, right_terms);
            self.multiply(Product {
                target: sum,
                left,
                right,
                stride: sums.width,
                left_stride: lefts.width,
                columns: 0..sums.width * self.per_block,
                subtract: work.subtract,
            });
            for (index, row) in sum.chunks_mut(sums.width).enumerate() {
                for &(quarter, subtract) in places {
                    let place = &mut work.target[sums.row(quarter, index)];
                    self.add(place, &row[..place.len()], subtract);
                }
                row.fill(Block::zeroed());
            }
        }
    }

    /// How the left factor, the right and the target are cut, if that saves work.
    fn quarters(&self, work: &Product<'_>) -> Option<[Quarters; 3]> {
        let Product { stride, left_stride, .. } = *work;
        let least = LEAST_BLOCKS * self.per_block;
        if work.columns.len() < least || work.target.len().min(work.right.len()) < least * stride {
            return None;
        }
        let (rows, inner) = (work.target.len() / stride, work.right.len() / stride);
        let (first, end) =
            (work.columns.start / self.per_block, work.columns.end.div_ceil(self.per_block));
        let inner_blocks = inner.div_ceil(self.per_block);
        let (height, depth) = (rows.div_ceil(2), inner_blocks.div_ceil(2));
        let sums = Quarters { rows, stride, first, end, height, width: (end - first).div_ceil(2) };
        let rights = Quarters { rows: inner, height: depth * self.per_block, ..sums };
        let lefts =
            Quarters { stride: left_stride, first: 0, end: inner_blocks, width: depth, ..sums };
        // Quarters are padded to whole blocks, which can cost more than the eighth product.
        let saves = 15 * rights.size() <= 4 * inner * (end - first);
        let fits = lefts.size() + rights.size() + sums.size() <= MOST_BLOCKS;
        (saves && fits).then_some([lefts, rights, sums])
    }

    fn add(&self, sums: &mut [Block], blocks: &[Block], subtract: bool) {
        self.add_scaled(sums, blocks, if subtract { self.minus_one } else { 1 });
    }

    fn gather(&self, sum: &mut [Block], matrix: &[Block], quarters: Quarters, terms: &[Term]) {
        for (index, row) in sum.chunks_mut(quarters.width).enumerate() {
            let first = &matrix[quarters.row(terms[0].0, index)];
            row[..first.len()].copy_from_slice(first);
            row[first.len()..].fill(Block::zeroed());
            for &(quarter, subtract) in &terms[1..] {
                let part = &matrix[quarters.row(quarter, index)];
                self.add(&mut row[..part.len()], part, subtract);
            }
        }
    }
}

/// The blocks `first..end` of a matrix's rows, as four parts of `height` rows by `width` blocks.
#[derive(Clone, Copy)]
struct Quarters {
    rows: usize,
    stride: usize,
    first: usize,
    end: usize,
    height: usize,
    width: usize,
}

impl Quarters {
    fn size(self) -> usize {
        self.height * self.width
    }

    /// Where a quarter's row lies. It is short or empty where the quarter overhangs the matrix.
    fn row(self, quarter: usize, index: usize) -> Range<usize> {
        let (row, first) =
            (quarter / 2 * self.height + index, self.first + quarter % 2 * self.width);
        if row >= self.rows {
            return 0..0;
        }
        row * self.stride + first..row * self.stride + self.end.min(first + self.width)
    }
}
