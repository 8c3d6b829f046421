//! Lists of candidates over GF(2): tuples of vectors, packed in words.

use crate::{Field, Matrix};

/// Of a kernel's independent vectors, this many have all their sums tried.
const WIDEST_KERNEL: usize = 5;

/// Tuples of `size` vectors of n bits. In a candidate, each vector is zero at the first set bit of
/// every vector before it, so that independence is quick to test.
pub(super) struct Tuples {
    n: usize,
    /// Words in a vector.
    pub(super) width: usize,
    pub(super) size: usize,
    pub(super) words: Vec<u64>,
}

impl Tuples {
    pub(super) fn zeros(n: usize, size: usize, count: usize) -> Self {
        let width = n.div_ceil(64);
        Self { n, width, size, words: vec![0; count * size * width] }
    }

    /// Words in a tuple.
    pub(super) fn stride(&self) -> usize {
        self.size * self.width
    }

    pub(super) fn len(&self) -> usize {
        self.words.len() / self.stride()
    }

    pub(super) fn get(&self, item: usize) -> &[u64] {
        &self.words[item * self.stride()..][..self.stride()]
    }

    pub(super) fn matrix(&self, item: usize, field: &Field) -> Matrix {
        let words = self.get(item);
        Matrix::from_fn(field, self.size, self.n, |i, j| {
            (words[i * self.width + j / 64] >> (j % 64) & 1) as u32
        })
    }

    /// The tuples, `count` at a time.
    pub(super) fn batches(&self, count: usize) -> impl Iterator<Item = Self> {
        self.words
            .chunks(count * self.stride())
            .map(|words| Self { words: words.to_vec(), ..*self })
    }

    /// Appends the tuples of `others` that are `kept`.
    pub(super) fn extend(&mut self, others: &Self, kept: &[bool]) {
        for (tuple, _) in others.words.chunks(others.stride()).zip(kept).filter(|(_, kept)| **kept)
        {
            self.words.extend_from_slice(tuple);
        }
    }

    /// For each item, appends its tuple in `prefixes`, if there are any, followed by each sum of
    /// its vectors in `layers`. Tuples that are not independent are left out.
    pub(super) fn extend_by_kernels(&mut self, prefixes: Option<&Self>, layers: &[Self]) {
        let Some(first) = layers.first() else { return };
        let (length, width) = (first.stride(), self.width);
        if length == 1 {
            return self.extend_by_words(prefixes, layers);
        }
        let (mut basis, mut sum) = (Vec::new(), vec![0; length]);
        for item in 0..first.len() {
            let prefix = prefixes.map_or(&[][..], |prefixes| prefixes.get(item));
            basis.clear();
            basis.extend_from_slice(prefix);
            for layer in layers {
                let vector = &layer.words[item * length..][..length];
                if vector.iter().any(|&word| word != 0)
                    && basis.len() < prefix.len() + WIDEST_KERNEL * length
                {
                    push_reduced(&mut basis, 0, vector);
                }
            }
            let basis = &basis[prefix.len()..];
            sum.fill(0);
            for step in 1u32..1 << (basis.len() / length) {
                // In Gray's order each sum differs from the last by one vector.
                let change = &basis[step.trailing_zeros() as usize * length..];
                sum.iter_mut().zip(change).for_each(|(word, change)| *word ^= change);
                let start = self.words.len();
                self.words.extend_from_slice(prefix);
                if !sum.chunks(width).all(|vector| push_reduced(&mut self.words, start, vector)) {
                    self.words.truncate(start);
                }
            }
        }
    }

    /// [`Tuples::extend_by_kernels`] for kernel vectors of one word, where most time goes on small
    /// instances. It has no branch that depends on a bit.
    fn extend_by_words(&mut self, prefixes: Option<&Self>, layers: &[Self]) {
        let reduce = |word: u64, earlier: &u64| {
            word ^ (earlier
                & u64::from(word & earlier & earlier.wrapping_neg() != 0).wrapping_neg())
        };
        for item in 0..layers[0].words.len() {
            let prefix = prefixes.map_or(&[][..], |prefixes| prefixes.get(item));
            let (mut basis, mut rank) = ([0; WIDEST_KERNEL + 1], 0);
            for layer in layers {
                let word = prefix.iter().fold(layer.words[item], reduce);
                basis[rank] = basis[..WIDEST_KERNEL].iter().fold(word, reduce);
                rank = WIDEST_KERNEL.min(rank + usize::from(basis[rank] != 0));
            }
            let mut sum = 0;
            for step in 1u32..1 << rank {
                sum ^= basis[step.trailing_zeros() as usize];
                self.words.extend(prefix.iter().copied().chain([sum]));
            }
        }
    }
}

/// Appends `vector` reduced by the vectors of `words` from `start` on, unless that leaves zero.
fn push_reduced(words: &mut Vec<u64>, start: usize, vector: &[u64]) -> bool {
    let end = words.len();
    words.extend_from_slice(vector);
    let (earlier, new) = words[start..].split_at_mut(end - start);
    for earlier in earlier.chunks(vector.len()) {
        let lead = earlier.iter().zip(&*new).find(|(word, _)| **word != 0);
        if lead.is_some_and(|(word, other)| word & word.wrapping_neg() & other != 0) {
            new.iter_mut().zip(earlier).for_each(|(word, change)| *word ^= change);
        }
    }
    let independent = new.iter().any(|&word| word != 0);
    words.truncate(if independent { end + vector.len() } else { end });
    independent
}
