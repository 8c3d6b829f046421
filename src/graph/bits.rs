//! Sets of vertices as bits, and square matrices of them.

/// The words that hold `bits` bits.
pub(crate) const fn words_for(bits: usize) -> usize {
    bits.div_ceil(64)
}

#[inline(always)]
pub(crate) fn contains(set: &[u64], member: usize) -> bool {
    set[member / 64] >> (member % 64) & 1 == 1
}

#[inline(always)]
pub(crate) fn insert(set: &mut [u64], member: usize) {
    set[member / 64] |= 1 << (member % 64);
}

#[inline(always)]
pub(crate) fn remove(set: &mut [u64], member: usize) {
    set[member / 64] &= !(1 << (member % 64));
}

#[inline(always)]
pub(crate) fn count(set: &[u64]) -> usize {
    set.iter().map(|word| word.count_ones() as usize).sum()
}

/// The number of members that two sets share.
#[inline(always)]
pub(crate) fn count_common(a: &[u64], b: &[u64]) -> usize {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones() as usize).sum()
}

#[inline(always)]
pub(crate) fn intersect(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(word, other)| *word &= other);
}

/// The set of `members`, all below `bound`.
pub(crate) fn set_of(members: impl IntoIterator<Item = usize>, bound: usize) -> Vec<u64> {
    let mut set = vec![0; words_for(bound)];
    members.into_iter().for_each(|member| insert(&mut set, member));
    set
}

/// The members of `set`, ascending.
#[inline(always)]
pub(crate) fn members(set: &[u64]) -> impl Iterator<Item = usize> + '_ {
    let (mut loaded, mut word) = (0, 0_u64);
    std::iter::from_fn(move || {
        while word == 0 {
            word = *set.get(loaded)?;
            loaded += 1;
        }
        let member = (loaded - 1) * 64 + word.trailing_zeros() as usize;
        word &= word - 1;
        Some(member)
    })
}

/// Clears every member from `bound` on.
pub(crate) fn truncate(set: &mut [u64], bound: usize) {
    if let Some((partial, rest)) = set[bound / 64..].split_first_mut() {
        *partial &= (1 << (bound % 64)) - 1;
        rest.fill(0);
    }
}

/// A square matrix of bits, by rows. Bits past the last column are zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct BitMatrix {
    order: usize,
    words: Vec<u64>,
}

impl BitMatrix {
    pub(crate) fn zeros(order: usize) -> Self {
        Self { order, words: vec![0; order * words_for(order)] }
    }

    #[inline(always)]
    pub(crate) fn order(&self) -> usize {
        self.order
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[u64] {
        let width = words_for(self.order);
        &self.words[row * width..][..width]
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [u64] {
        let width = words_for(self.order);
        &mut self.words[row * width..][..width]
    }

    #[inline(always)]
    pub(crate) fn get(&self, row: usize, column: usize) -> bool {
        contains(self.row(row), column)
    }

    /// Sets or clears both entries of a pair.
    pub(crate) fn set_pair(&mut self, u: usize, v: usize, joined: bool) {
        let change = if joined { insert } else { remove };
        change(self.row_mut(u), v);
        change(self.row_mut(v), u);
    }

    pub(crate) fn count_ones(&self) -> usize {
        count(&self.words)
    }

    /// All rows, end to end.
    #[inline(always)]
    pub(crate) fn words(&self) -> &[u64] {
        &self.words
    }

    /// The share of pairs that are joined, kept away from 0 and 1.
    pub(crate) fn density(&self) -> f64 {
        (self.count_ones() + 1) as f64 / (self.order * self.order.saturating_sub(1) + 2) as f64
    }

    /// The symmetric matrix whose entry (u, v), for v < u, is `joined(u)(v)`.
    pub(crate) fn symmetric<F: Fn(usize) -> bool>(
        order: usize,
        joined: impl Fn(usize) -> F,
    ) -> Self {
        let mut matrix = Self::zeros(order);
        for u in 1..order {
            let joined = joined(u);
            for (word, start) in matrix.row_mut(u).iter_mut().zip((0..u).step_by(64)) {
                let columns = (start..u.min(start + 64)).rev();
                *word = columns.fold(0, |word, v| word << 1 | u64::from(joined(v)));
            }
        }
        matrix.symmetrise();
        matrix
    }

    /// The subgraph on `vertices`, numbered in that order.
    pub(crate) fn induced(&self, vertices: &[usize]) -> Self {
        Self::symmetric(vertices.len(), |u| {
            let row = self.row(vertices[u]);
            move |v| contains(row, vertices[v])
        })
    }

    /// Flips every entry off the diagonal.
    pub(crate) fn complement(&mut self) {
        let order = self.order;
        for vertex in 0..order {
            let row = self.row_mut(vertex);
            row.iter_mut().for_each(|word| *word = !*word);
            truncate(row, order);
            remove(row, vertex);
        }
    }

    /// The same entries in a matrix of a larger order.
    pub(crate) fn grown(self, order: usize) -> Self {
        if order == self.order {
            return self;
        }
        let mut larger = Self::zeros(order);
        for row in 0..self.order {
            larger.row_mut(row)[..words_for(self.order)].copy_from_slice(self.row(row));
        }
        larger
    }

    /// Replaces the matrix by its union with its transpose, a 64 × 64 block at a time.
    pub(crate) fn symmetrise(&mut self) {
        for high in 0..words_for(self.order) {
            for low in 0..=high {
                self.merge_transposed(high, low);
                self.merge_transposed(low, high);
            }
        }
    }

    fn merge_transposed(&mut self, block_row: usize, block_column: usize) {
        let mut block = [0; 64];
        for (word, row) in block.iter_mut().zip(block_row * 64..self.order) {
            *word = self.row(row)[block_column];
        }
        transpose(&mut block);
        for (word, row) in block.into_iter().zip(block_column * 64..self.order) {
            self.row_mut(row)[block_row] |= word;
        }
    }
}

/// Transposes by swapping off-diagonal blocks of side 32, 16, …, 1.
fn transpose(block: &mut [u64; 64]) {
    let mut mask = u64::from(u32::MAX);
    for side in [32, 16, 8, 4, 2, 1] {
        for pair in block.chunks_exact_mut(2 * side) {
            let (upper, lower) = pair.split_at_mut(side);
            for (a, b) in upper.iter_mut().zip(lower) {
                let swapped = ((*a >> side) ^ *b) & mask;
                *a ^= swapped << side;
                *b ^= swapped;
            }
        }
        mask ^= mask << (side / 2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rng;

    #[test]
    fn symmetrising_agrees_with_the_definition() {
        let mut rng = Rng::from_seed(1);
        for order in [0, 1, 63, 64, 65, 150] {
            let mut matrix = BitMatrix::zeros(order);
            for row in 0..order {
                matrix.row_mut(row).fill_with(|| rng.next_u64() & rng.next_u64());
                truncate(matrix.row_mut(row), order);
            }
            let mut symmetric = matrix.clone();
            symmetric.symmetrise();
            for u in 0..order {
                let expected = (0..order).filter(|&v| matrix.get(u, v) || matrix.get(v, u));
                assert!(members(symmetric.row(u)).eq(expected), "row {u} of {order}");
            }
        }
    }
}
