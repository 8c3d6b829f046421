//! Uniform bytes and field elements from a seed: the public tensor, and the dealer's secrets.

use zeroize::Zeroizing;

use super::{expand, revealed};

const BUFFER: usize = 1024;

/// One BLAKE3 output stream. Read it either as bytes or as elements, never as both.
pub(crate) struct Stream {
    reader: Zeroizing<blake3::OutputReader>,
    buffer: Zeroizing<[u8; BUFFER]>,
    used: usize,
    /// Bits drawn and not yet used, lowest first, and their number.
    bits: Zeroizing<u64>,
    held: u32,
}

impl Stream {
    pub(crate) fn new(purpose: &str, seed: &[u8; 32], index: usize) -> Self {
        let reader = expand(purpose, &[seed, &(index as u32).to_le_bytes()]);
        Self { reader, buffer: [0; BUFFER].into(), used: BUFFER, bits: 0.into(), held: 0 }
    }

    pub(crate) fn bytes(&mut self, output: &mut [u8]) {
        self.reader.fill(output);
    }

    /// Uniform elements of GF(q): groups of ⌈log₂ q⌉ bits, skipping those that are q or more.
    /// Which groups were skipped says nothing about the others.
    pub(crate) fn elements(&mut self, q: u32, output: &mut [u32]) {
        let width = (q - 1).ilog2() + 1;
        let (mut bits, mut held, mut filled) = (*self.bits, self.held, 0);
        while filled < output.len() {
            if held < width {
                bits |= u64::from(self.next_word()) << held;
                held += 32;
            }
            let candidate = bits as u32 & ((1 << width) - 1);
            (bits, held) = (bits >> width, held - width);
            output[filled] = candidate;
            filled += revealed(candidate.wrapping_sub(q) >> 31) as usize;
        }
        (*self.bits, self.held) = (bits, held);
    }

    #[inline]
    fn next_word(&mut self) -> u32 {
        if self.used == BUFFER {
            self.reader.fill(self.buffer.as_mut());
            self.used = 0;
        }
        self.used += 4;
        u32::from_le_bytes(self.buffer.as_chunks().0[self.used / 4 - 1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn elements_are_the_bit_groups_below_q() {
        let mut bytes = vec![0; 20_000];
        Stream::new("test", &[7; 32], 3).bytes(&mut bytes);
        let bits: Vec<u32> = (0..160_000).map(|i| u32::from(bytes[i / 8] >> (i % 8) & 1)).collect();
        for (q, width) in [(2, 1), (3, 2), (9, 4), (131, 8), (256, 8), ((1 << 31) - 1, 31)] {
            let groups = bits.chunks(width).map(|c| c.iter().rev().fold(0, |n, bit| 2 * n + bit));
            let expected: Vec<u32> = groups.filter(|&value| value < q).take(3000).collect();
            let (mut stream, mut drawn) = (Stream::new("test", &[7; 32], 3), vec![0; 3000]);
            drawn.chunks_mut(7).for_each(|piece| stream.elements(q, piece));
            assert_eq!(drawn, expected, "{q}");
        }
    }
}
