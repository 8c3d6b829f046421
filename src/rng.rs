//! Repeatable randomness: a BLAKE3 output stream, the same on every machine.

use std::fmt;

use zeroize::Zeroize;

use crate::Result;

const BUFFER: usize = 1024;

/// A cryptographic random stream, from a seed or from the operating system.
#[derive(Clone)]
pub struct Rng {
    key: [u8; 32],
    stream: blake3::OutputReader,
    buffer: [u8; BUFFER],
    used: usize,
}

impl Rng {
    /// The stream that `seed` names. Anyone who knows or guesses the seed can repeat it.
    pub fn from_seed(seed: u64) -> Self {
        Self::from_key(blake3::derive_key("planted 2026 research seed", &seed.to_le_bytes()))
    }

    /// A stream keyed by 256 bits from the operating system.
    pub fn from_os() -> Result<Self> {
        let mut key = zeroize::Zeroizing::new([0; 32]);
        getrandom::fill(key.as_mut()).map_err(|cause| {
            std::io::Error::other(format!("the system gave no randomness: {cause}"))
        })?;
        Ok(Self::from_key(*key))
    }

    /// [`Rng::from_seed`] if there is a seed, else [`Rng::from_os`].
    pub(crate) fn from_seed_or_os(seed: Option<u64>) -> Result<Self> {
        seed.map_or_else(Self::from_os, |seed| Ok(Self::from_seed(seed)))
    }

    pub(crate) fn from_key(key: [u8; 32]) -> Self {
        let stream = blake3::Hasher::new_keyed(&key).finalize_xof();
        Self { key, stream, buffer: [0; BUFFER], used: BUFFER }
    }

    /// An independent stream named by `label` and `index`, whatever this one has drawn so far.
    /// Giving each unit of work its own keeps results independent of the threads.
    pub(crate) fn fork(&self, label: &str, index: u64) -> Self {
        let mut hasher = blake3::Hasher::new_keyed(&self.key);
        hasher.update(&index.to_le_bytes()).update(label.as_bytes());
        Self::from_key(hasher.finalize().into())
    }

    /// An independent stream keyed by the next bytes of this one, so each call gives a new one.
    pub(crate) fn split(&mut self) -> Self {
        Self::from_key(self.bytes())
    }

    pub(crate) fn fill(&mut self, mut bytes: &mut [u8]) {
        while !bytes.is_empty() {
            if self.used == BUFFER {
                self.stream.fill(&mut self.buffer);
                self.used = 0;
            }
            let (head, rest) = bytes.split_at_mut(bytes.len().min(BUFFER - self.used));
            head.copy_from_slice(&self.buffer[self.used..][..head.len()]);
            self.used += head.len();
            bytes = rest;
        }
    }

    #[inline]
    pub(crate) fn bytes<const N: usize>(&mut self) -> [u8; N] {
        let mut bytes = [0; N];
        match self.buffer.get(self.used..self.used + N) {
            Some(ready) => {
                bytes.copy_from_slice(ready);
                self.used += N;
            }
            None => self.fill(&mut bytes),
        }
        bytes
    }

    #[inline]
    pub(crate) fn next_u64(&mut self) -> u64 {
        u64::from_le_bytes(self.bytes())
    }

    /// Uniform in `0..bound`, without bias: Lemire's multiply and reject.
    #[inline]
    pub(crate) fn below(&mut self, bound: u32) -> u32 {
        loop {
            let wide = u64::from(u32::from_le_bytes(self.bytes())) * u64::from(bound);
            if wide as u32 >= bound || wide as u32 >= bound.wrapping_neg() % bound {
                return (wide >> 32) as u32;
            }
        }
    }

    /// Uniform in `0..bound`, for positions.
    pub(crate) fn index(&mut self, bound: usize) -> usize {
        let mask = (bound as u64).next_power_of_two() - 1;
        loop {
            let candidate = self.next_u64() & mask;
            if candidate < bound as u64 {
                return candidate as usize;
            }
        }
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.index(last + 1));
        }
    }
}

impl Drop for Rng {
    fn drop(&mut self) {
        self.key.zeroize();
        self.stream.zeroize();
        self.buffer.zeroize();
    }
}

impl fmt::Debug for Rng {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Rng").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stream_does_not_depend_on_how_it_is_cut() {
        let mut whole = [0; 3000];
        Rng::from_seed(1).fill(&mut whole);
        let mut rng = Rng::from_seed(1);
        let pieces: Vec<u8> = (0..1000).flat_map(|_| rng.bytes::<3>()).collect();
        assert_eq!(pieces, whole);
    }

    #[test]
    fn a_bound_that_does_not_divide_the_range_is_uniform() {
        // Without rejection, half of these draws would be multiples of 3.
        let mut rng = Rng::from_seed(2);
        let multiples = (0..30_000).filter(|_| rng.below(3 << 30).is_multiple_of(3)).count();
        assert!((9_600..10_400).contains(&multiples), "{multiples}");
    }

    #[test]
    fn forks_ignore_what_was_drawn() {
        let mut rng = Rng::from_seed(3);
        let before = rng.fork("unit", 7).next_u64();
        rng.next_u64();
        assert_eq!(rng.fork("unit", 7).next_u64(), before);
        assert_ne!(rng.fork("unit", 8).next_u64(), before);
    }
}
