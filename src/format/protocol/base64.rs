//! Unpadded base64 by arithmetic alone, since a table would be indexed by the secret.

use std::hint::black_box;

use crate::protocol::secret::{Secret, revealed};

/// The alphabet as ranges: the first character, its value, and how many there are.
const RANGES: [(u8, u8, u8); 5] =
    [(b'A', 0, 26), (b'a', 26, 26), (b'0', 52, 10), (b'+', 62, 1), (b'/', 63, 1)];

/// Makes masks with a shift that the optimiser cannot see, so that it does not make branches.
#[derive(Clone, Copy)]
pub(super) struct Alphabet {
    sign: u32,
}

impl Alphabet {
    pub(super) fn new() -> Self {
        Self { sign: black_box(31) }
    }

    /// Moves `byte` from the range at `from` to the range at `to`, with a mask that is all ones if
    /// it lay there. Otherwise both are zero.
    fn shift(self, byte: u8, from: u8, to: u8, count: u8) -> (u8, u8) {
        let offset = byte.wrapping_sub(from);
        let mask = (i32::from(offset).wrapping_sub(count.into()) >> self.sign) as u8;
        (offset.wrapping_add(to) & mask, mask)
    }

    fn character(self, value: u8) -> u8 {
        let part = |&(first, start, count)| self.shift(value, start, first, count).0;
        RANGES.iter().map(part).fold(0, |all, part| all | part)
    }

    /// A character's value, and a mask that is all ones if it is in the alphabet.
    pub(super) fn value(self, character: u8) -> (u8, u8) {
        let part = |&(first, start, count)| self.shift(character, first, start, count);
        RANGES.iter().map(part).fold((0, 0), |all, part| (all.0 | part.0, all.1 | part.1))
    }
}

pub(super) fn encoded_length(bytes: usize) -> usize {
    (4 * bytes).div_ceil(3)
}

pub(super) fn encode(bytes: &[u8]) -> Secret<u8> {
    let (alphabet, length) = (Alphabet::new(), encoded_length(bytes.len()));
    let mut text = Secret::new(Vec::with_capacity(length));
    for group in bytes.chunks(3) {
        let bits = group.iter().zip([16, 8, 0]).fold(0, |bits, (&b, at)| bits | u32::from(b) << at);
        let shifts = [18, 12, 6, 0].into_iter().take(group.len() + 1);
        text.extend(shifts.map(|at| alphabet.character((bits >> at) as u8 & 63)));
    }
    text
}

/// `None` unless `text` is exactly what [`encode`] makes of some bytes.
pub(super) fn decode(text: &[u8]) -> Option<Secret<u8>> {
    let (alphabet, mut wrong) = (Alphabet::new(), u32::from(text.len() % 4 == 1));
    let mut bytes = Secret::new(Vec::with_capacity(text.len() * 3 / 4));
    for group in text.chunks(4) {
        let mut bits = 0;
        for (&character, at) in group.iter().zip([18, 12, 6, 0]) {
            let (value, is_known) = alphabet.value(character);
            (bits, wrong) = (bits | u32::from(value) << at, wrong | u32::from(!is_known));
        }
        bytes.extend_from_slice(&bits.to_be_bytes()[1..group.len()]);
        wrong |= bits << (8 * group.len() - 1) << 1;
    }
    (revealed(wrong) == 0).then_some(bytes)
}

#[cfg(test)]
mod tests {
    use data_encoding::BASE64_NOPAD;

    use super::*;
    use crate::Rng;

    #[test]
    fn both_directions_agree_with_a_table_based_coder() {
        let mut rng = Rng::from_seed(1);
        for length in 0..60 {
            let bytes = rng.bytes::<60>()[..length].to_vec();
            let mut text = encode(&bytes).to_vec();
            assert_eq!(text, BASE64_NOPAD.encode(&bytes).as_bytes());
            assert_eq!(*decode(&text).unwrap(), bytes);
            text.push(0);
            for last in 0..=255 {
                *text.last_mut().unwrap() = last;
                assert_eq!(
                    decode(&text).map(|bytes| bytes.to_vec()),
                    BASE64_NOPAD.decode(&text).ok()
                );
            }
        }
    }
}
