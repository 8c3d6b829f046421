//! Lists of candidates over GF(2): tuples of vectors, packed in words.

use crate::algebra::kernels::vectorised;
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
        match layers.first().map(Self::stride) {
            None => {}
            Some(1) => self.extend_by_words(prefixes, layers),
            Some(_) if self.width == 1 && prefixes.is_none() => {
                self.extend_by_blow_up_kernels(layers)
            }
            Some(_) => self.extend_by_any_kernels(prefixes, layers),
        }
    }

    fn extend_by_any_kernels(&mut self, prefixes: Option<&Self>, layers: &[Self]) {
        let (first, length, width) = (&layers[0], layers[0].stride(), self.width);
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
    /// instances. Only a kernel of three dimensions or more takes a branch.
    fn extend_by_words(&mut self, prefixes: Option<&Self>, layers: &[Self]) {
        let (items, size) = (layers[0].words.len(), self.size);
        let prefixes = prefixes.map_or(&[][..], |prefixes| &prefixes.words);
        // One column of words for each vector of the prefix, then for each layer.
        let mut columns = Vec::with_capacity((size - 1 + layers.len()) * items);
        (0..size - 1).for_each(|index| columns.extend(prefixes[index..].iter().step_by(size - 1)));
        for layer in layers {
            let start = columns.len();
            columns.extend_from_slice(&layer.words);
            let (earlier, words) = columns.split_at_mut(start);
            vectorised(
                #[inline(always)]
                || {
                    for earlier in earlier.chunks(items) {
                        words.iter_mut().zip(earlier).for_each(|(x, y)| *x = reduced(*x, y));
                    }
                },
            );
        }
        let kernels = &columns[(size - 1) * items..];
        let [ranks, firsts, seconds] = first_two(kernels, items);
        let mut end = self.words.len();
        self.words.resize(end + 3 * size * items, 0);
        for (item, ((&rank, &a), &b)) in ranks.iter().zip(&firsts).zip(&seconds).enumerate() {
            let prefix = &prefixes[item * (size - 1)..][..size - 1];
            if rank > 2 {
                let basis = kernels[item..].iter().step_by(items).filter(|&&word| word != 0);
                end = self.write_all_sums(end, prefix, basis);
                continue;
            }
            // Three sums are always written, and those that do not count are overwritten.
            let places = &mut self.words[end..end + 3 * size];
            match *prefix {
                [] => places[..3].copy_from_slice(&[a, a ^ b, b]),
                [x] => places[..6].copy_from_slice(&[x, a, x, a ^ b, x, b]),
                [x, y] => places[..9].copy_from_slice(&[x, y, a, x, y, a ^ b, x, y, b]),
                _ => {
                    for (place, sum) in places.chunks_mut(size).zip([a, a ^ b, b]) {
                        place[..size - 1].copy_from_slice(prefix);
                        place[size - 1] = sum;
                    }
                }
            }
            end += ((1 << rank) - 1) * size;
        }
        self.words.truncate(end);
    }

    /// Makes room for `prefix` with each sum of `vectors`, writes them at `start`, and returns
    /// their end.
    fn write_all_sums<'a>(
        &mut self,
        start: usize,
        prefix: &[u64],
        vectors: impl Iterator<Item = &'a u64>,
    ) -> usize {
        let mut basis = [0; WIDEST_KERNEL];
        let rank = basis.iter_mut().zip(vectors).map(|(place, &word)| *place = word).count();
        let (length, mut sum) = (((1 << rank) - 1) * self.size, 0);
        self.words.resize(self.words.len() + length, 0);
        for (step, place) in (1u32..).zip(self.words[start..start + length].chunks_mut(self.size)) {
            sum ^= basis[step.trailing_zeros() as usize];
            place.iter_mut().zip(prefix.iter().chain([&sum])).for_each(|(to, &word)| *to = word);
        }
        start + length
    }

    /// [`Tuples::extend_by_kernels`] for vectors of one word, where an item's layers are
    /// independent tuples followed by zeros.
    fn extend_by_blow_up_kernels(&mut self, layers: &[Self]) {
        let (size, layers) = (self.size, &layers[..layers.len().min(WIDEST_KERNEL)]);
        let mut sum = vec![0; size];
        for start in (0..layers[0].words.len()).step_by(size) {
            let tuple = |layer: usize| &layers[layer].words[start..start + size];
            let is_used = |&layer: &usize| tuple(layer).iter().fold(0, |any, word| any | word) != 0;
            let rank = (0..layers.len()).filter(is_used).count();
            for step in 1u32..1 << rank {
                let (first, mut is_independent) = (self.words.len(), true);
                for (sum, change) in sum.iter_mut().zip(tuple(step.trailing_zeros() as usize)) {
                    *sum = if step == 1 { *change } else { *sum ^ change };
                    let word = self.words[first..].iter().fold(*sum, reduced);
                    self.words.push(word);
                    is_independent &= word != 0;
                }
                self.words.truncate(if is_independent { first + size } else { first });
            }
        }
    }
}

/// For each of `items` places in some columns: how many words there are not zero, and the first two.
fn first_two(columns: &[u64], items: usize) -> [Vec<u64>; 3] {
    let [mut counts, mut firsts, mut seconds] = [(); 3].map(|()| vec![0; items]);
    vectorised(
        #[inline(always)]
        || {
            for column in columns.chunks(items) {
                let places = counts.iter_mut().zip(firsts.iter_mut().zip(&mut seconds));
                for ((count, (first, second)), &word) in places.zip(column) {
                    *first |= word & u64::from(*count == 0).wrapping_neg();
                    *second |= word & u64::from(*count == 1).wrapping_neg();
                    *count += u64::from(word != 0);
                }
            }
        },
    );
    [counts, firsts, seconds]
}

/// `word` with the first set bit of `earlier` cleared, by adding `earlier`.
#[inline(always)]
fn reduced(word: u64, earlier: &u64) -> u64 {
    word ^ (earlier & u64::from(word & earlier & earlier.wrapping_neg() != 0).wrapping_neg())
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::{Rng, Subspace};

    /// Each tuple's span, which is all that a candidate stands for.
    fn spans(tuples: &Tuples) -> Vec<Vec<Vec<u32>>> {
        let field = Field::new(2).unwrap();
        let span = |item| Subspace::span(tuples.matrix(item, &field)).basis().to_rows();
        let mut spans: Vec<_> = (0..tuples.len()).map(span).collect();
        spans.sort();
        spans
    }

    #[test]
    fn the_paths_for_single_words_give_the_general_one_s_candidates() {
        let (n, items, mut rng) = (9, 60, Rng::from_seed(1));
        for (known, new) in [(0, 1), (1, 1), (2, 1), (3, 1), (0, 2), (0, 3)] {
            let mut prefixes = Tuples::zeros(n, known, items);
            for (index, word) in prefixes.words.iter_mut().enumerate() {
                *word = (1 << (index % known)) | (u64::from(rng.below(64)) << 3);
            }
            let mut layers: Vec<_> = (0..6).map(|_| Tuples::zeros(n, new, items)).collect();
            for (item, depth) in (0..items).flat_map(|item| (0..item % 7).map(move |d| (item, d))) {
                let words = &mut layers[depth].words[item * new..][..new];
                words.fill_with(|| u64::from(rng.below(8)) << 6);
                // A blow-up's layers are independent; other layers need not be.
                words[0] |= if new > 1 { 1 << depth } else { u64::from(rng.below(8)) };
            }
            let prefixes = (known > 0).then_some(&prefixes);
            let [mut quick, mut general] = [(); 2].map(|()| Tuples::zeros(n, known + new, 0));
            quick.extend_by_kernels(prefixes, &layers);
            general.extend_by_any_kernels(prefixes, &layers);
            assert_eq!(spans(&quick), spans(&general));
            let dimensions: BTreeSet<usize> = spans(&quick).iter().map(Vec::len).collect();
            assert_eq!(dimensions, BTreeSet::from([known + new]));
        }
    }
}
