//! The lines of GF(q)^n, numbered.

/// Lines, each as the vector whose first non-zero entry is 1. Those whose 1 comes last are
/// numbered first, so the first lines fill the space of the last k coordinates for k = 1, 2, ….
#[derive(Clone, Copy)]
pub(super) struct Lines {
    q: u64,
    n: usize,
    /// The first non-zero entry stands before this place.
    limit: usize,
}

impl Lines {
    pub(super) fn new(q: u32, n: usize) -> Self {
        Self::leading_before(q, n, n)
    }

    pub(super) fn leading_before(q: u32, n: usize, limit: usize) -> Self {
        Self { q: q.into(), n, limit }
    }

    fn leading_at(&self, lead: usize) -> u64 {
        self.q.saturating_pow((self.n - 1 - lead) as u32)
    }

    /// How many lines lead at `first` or later. It saturates, as no search gets that far.
    pub(super) fn count_from(&self, first: usize) -> u64 {
        (first..self.limit).fold(0, |count, lead| count.saturating_add(self.leading_at(lead)))
    }

    pub(super) fn count(&self) -> u64 {
        self.count_from(0)
    }

    /// The line numbered `index`, which is below [`Lines::count`].
    pub(super) fn at(&self, mut index: u64) -> Vec<u32> {
        let mut lead = self.limit - 1;
        while index >= self.leading_at(lead) {
            index -= self.leading_at(lead);
            lead -= 1;
        }
        let mut vector = vec![0; self.n];
        vector[lead] = 1;
        for entry in vector.iter_mut().rev() {
            if index == 0 {
                break;
            }
            (*entry, index) = ((index % self.q) as u32, index / self.q);
        }
        vector
    }

    pub(super) fn iter(self) -> impl Iterator<Item = Vec<u32>> {
        (0..self.count()).map(move |index| self.at(index))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn each_line_comes_once() {
        let lines: HashSet<Vec<u32>> = Lines::new(3, 4).iter().collect();
        assert_eq!((lines.len(), Lines::new(3, 4).count()), (40, 40));
        assert!(lines.iter().all(|line| line.iter().find(|&&x| x != 0) == Some(&1)));
        assert_eq!(Lines::leading_before(2, 3, 1).at(0), [1, 0, 0]);
        assert_eq!(Lines::new(131, 60).count(), u64::MAX);
    }
}
