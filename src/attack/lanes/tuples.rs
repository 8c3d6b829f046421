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
}

/// Appends `vector` reduced by the vectors of `words` from `start` on, unless that leaves zero.
#[inline]
fn push_reduced(words: &mut Vec<u64>, start: usize, vector: &[u64]) -> bool {
    if let [mut word] = *vector {
        for earlier in &words[start..] {
            word ^= if word & earlier & earlier.wrapping_neg() != 0 { *earlier } else { 0 };
        }
        words.extend((word != 0).then_some(word));
        return word != 0;
    }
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
