//! The order in which to try the places where a hidden space may have its pivots.

use crate::estimate::logs::{euler_product, log2_binomial};

/// With more Schubert cells than 2^this, the search gives up on a proof that there is no space.
const LOG2_MOST_CELLS: f64 = 11.0;

/// Random charts are tried until all miss a given space with probability 2^−bits: a few bits if
/// all the cells follow, many if nothing does.
const BITS_BEFORE_CELLS: f64 = 6.0;
const BITS_WITHOUT_CELLS: f64 = 30.0;

/// One way to normalise a basis of a space of dimension k inside one of dimension n.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Chart {
    /// The first k coordinates of a fresh random basis are the pivots.
    Random,
    /// As `Random`, and entries get random values until finitely many solutions should be left.
    Dive,
    /// These coordinates are the pivots of the echelon form, in one basis for all cells.
    Cell(Vec<usize>),
}

/// The charts to try, likeliest first, and whether every space lies in one of them. They do if
/// that is `wanted` and there are few enough.
pub(super) fn charts(q: u32, n: usize, k: usize, wanted: bool) -> (Vec<Chart>, bool) {
    if k == 0 || k == n {
        return (vec![Chart::Cell((0..k).collect())], true);
    }
    let bits_each = -libm::log2(1.0 - euler_product(q, k));
    let tries = |bits: f64| (bits / bits_each).ceil() as usize;
    if !wanted || log2_binomial(n, k) > LOG2_MOST_CELLS {
        return (vec![Chart::Random; tries(BITS_WITHOUT_CELLS)], false);
    }
    // Each step that a pivot takes to the right makes a cell q times smaller.
    let mut cells = subsets(n, k);
    cells.sort_by_key(|pivots| pivots.iter().sum::<usize>());
    let random = std::iter::repeat_n(Chart::Random, tries(BITS_BEFORE_CELLS) - 1);
    (random.chain(cells.into_iter().map(Chart::Cell)).collect(), true)
}

fn subsets(n: usize, k: usize) -> Vec<Vec<usize>> {
    let next = |subset: &Vec<usize>| {
        let moved = (0..k).rfind(|&i| subset[i] < n - k + i)?;
        Some(subset[..moved].iter().copied().chain(subset[moved] + 1..).take(k).collect())
    };
    std::iter::successors(Some((0..k).collect()), next).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cells_hold_every_subspace_once() {
        let size = |chart: &Chart| match chart {
            Chart::Random | Chart::Dive => 0,
            Chart::Cell(pivots) => 1 << (9 + 3 - pivots.iter().sum::<usize>()),
        };
        // The Gaussian binomial [6, 3] at q = 2.
        assert_eq!(charts(2, 6, 3, true).0.iter().map(size).sum::<u32>(), 1395);
    }
}
