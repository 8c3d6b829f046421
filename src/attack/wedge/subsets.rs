//! Subsets of coordinates, which index the basis of an exterior power in colexicographic order.

use crate::Rng;

/// C(n, k), or `usize::MAX` if it is about as large.
pub(super) fn binomial(n: usize, k: usize) -> usize {
    let Some(other) = n.checked_sub(k) else { return 0 };
    let step = |product: usize, i: usize| Some(product.checked_mul(n - i)? / (i + 1));
    (0..k.min(other)).try_fold(1, step).unwrap_or(usize::MAX)
}

/// Every `size` of `items`, which ascend, in colexicographic order.
pub(super) fn subsets(items: Vec<usize>, size: usize) -> impl Iterator<Item = Vec<usize>> {
    let count = items.len();
    let first = (size <= count).then(|| (0..size).collect::<Vec<_>>());
    let next = move |places: &Vec<usize>| {
        let has_room = |&i: &usize| places[i] + 1 < places.get(i + 1).copied().unwrap_or(count);
        let moved = (0..size).find(has_room)?;
        Some((0..moved).chain([places[moved] + 1]).chain(places[moved + 1..].to_vec()).collect())
    };
    std::iter::successors(first, next).map(move |places| places.iter().map(|&i| items[i]).collect())
}

/// Λ^order of a space of dimension `side`, with the basis e_T for T a set of `order` coordinates.
pub(super) struct Power {
    pub(super) side: usize,
    pub(super) order: usize,
    /// C(n, k) at k · side + n.
    binomials: Vec<u32>,
}

impl Power {
    pub(super) fn new(side: usize, order: usize) -> Self {
        // Ranks are found modulo 2^32, in which they fit.
        let mut binomials = vec![1u32; side * (order + 2)];
        for at in side..binomials.len() {
            binomials[at] = match at % side {
                0 => 0,
                _ => binomials[at - 1].wrapping_add(binomials[at - 1 - side]),
            };
        }
        Self { side, order, binomials }
    }

    pub(super) fn dimension(&self) -> usize {
        binomial(self.side, self.order)
    }

    /// What `coordinate` adds to a set's rank when `below` of the set's members are smaller.
    #[inline]
    pub(super) fn weight(&self, coordinate: usize, below: usize) -> u32 {
        self.binomials[(below + 1) * self.side + coordinate]
    }

    /// The basis vector that the wedge of `coordinates` is, and whether it is negated; `None` if
    /// a repeat makes it zero.
    pub(super) fn locate(&self, coordinates: &[usize]) -> Option<(usize, bool)> {
        let (mut rank, mut inversions) = (0u32, 0);
        for (place, &own) in coordinates.iter().enumerate() {
            if coordinates[..place].contains(&own) {
                return None;
            }
            let below = |others: &[usize]| others.iter().filter(|&&other| other < own).count();
            rank = rank.wrapping_add(self.weight(own, below(coordinates)));
            inversions += below(&coordinates[place..]);
        }
        Some((rank as usize, inversions % 2 == 1))
    }

    /// The set with this rank, ascending.
    pub(super) fn subset(&self, mut rank: usize) -> Vec<usize> {
        let mut subset = vec![0; self.order];
        for below in (0..self.order).rev() {
            let fits = |&coordinate: &usize| binomial(coordinate, below + 1) <= rank;
            subset[below] = (below..self.side).take_while(fits).last().unwrap_or(below);
            rank -= binomial(subset[below], below + 1);
        }
        subset
    }

    /// The coordinates that are not in `subset`.
    pub(super) fn outside(&self, subset: &[usize]) -> Vec<usize> {
        (0..self.side).filter(|coordinate| !subset.contains(coordinate)).collect()
    }

    pub(super) fn subsets(&self, size: usize) -> impl Iterator<Item = Vec<usize>> + use<> {
        subsets((0..self.side).collect(), size)
    }

    /// `size` distinct coordinates, in any order.
    pub(super) fn random_subset(&self, size: usize, rng: &mut Rng) -> Vec<usize> {
        let mut coordinates: Vec<usize> = (0..self.side).collect();
        rng.shuffle(&mut coordinates);
        coordinates.truncate(size);
        coordinates
    }
}
