//! The binary fields of the protocols' files: little-endian integers, text and packed elements.

use super::secret::{Secret, reveal_field, revealed, zeros};
use crate::error::invalid;
use crate::estimate::{Parameters, Security};
use crate::{Error, Result};

/// Names one sharing or one setup. It is a hash of the public information.
pub(crate) type Id = [u8; 16];

pub(crate) fn hex(bytes: &[u8]) -> String {
    data_encoding::HEXLOWER.encode(bytes)
}

/// What a public file says of its own security.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    pub(crate) level: Security,
    pub(crate) bits: u32,
}

impl Claim {
    pub(super) fn of(parameters: &Parameters) -> Self {
        Self { level: parameters.security(), bits: parameters.security_bits() }
    }

    pub(super) fn write(self, writer: &mut Writer) {
        let level = Security::ALL.iter().position(|&level| level == self.level);
        writer.byte(level.unwrap_or_default() as u8).number(self.bits as usize);
    }

    pub(super) fn read(reader: &mut Reader) -> Result<Self> {
        let level = *Security::ALL.get(usize::from(reader.byte()?)).ok_or_else(malformed)?;
        Ok(Self { level, bits: reader.number()? as u32 })
    }
}

/// For a file that passes its checksum, so that no accident explains it.
pub(super) fn malformed() -> Error {
    invalid!("the content does not follow the format: ask for a new copy")
}

#[derive(Default)]
pub(super) struct Writer(Vec<u8>);

impl Writer {
    pub(super) fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes);
        self
    }

    pub(super) fn byte(&mut self, byte: u8) -> &mut Self {
        self.bytes(&[byte])
    }

    pub(super) fn number(&mut self, number: usize) -> &mut Self {
        self.bytes(&(number as u32).to_le_bytes())
    }

    pub(super) fn text(&mut self, text: &str) -> &mut Self {
        self.number(text.len()).bytes(text.as_bytes())
    }

    pub(super) fn texts(
        &mut self,
        texts: impl ExactSizeIterator<Item = impl AsRef<str>>,
    ) -> &mut Self {
        self.number(texts.len());
        texts.fold(self, |writer, text| writer.text(text.as_ref()))
    }

    pub(super) fn finish(self) -> Vec<u8> {
        self.0
    }

    /// A secret always comes last, so that the buffer never moves while it holds one.
    pub(super) fn finish_with(&self, secret: &[u8]) -> Secret<u8> {
        Secret::new([&self.0, secret].concat())
    }
}

pub(super) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// A public field.
    pub(super) fn bytes(&mut self, length: usize) -> Result<&'a [u8]> {
        let (field, rest) = self.0.split_at_checked(length).ok_or_else(malformed)?;
        self.0 = rest;
        reveal_field(field);
        Ok(field)
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.bytes(N)?.try_into().map_err(|_| malformed())
    }

    pub(super) fn byte(&mut self) -> Result<u8> {
        Ok(self.array::<1>()?[0])
    }

    pub(super) fn number(&mut self) -> Result<usize> {
        Ok(u32::from_le_bytes(self.array()?) as usize)
    }

    pub(super) fn text(&mut self) -> Result<String> {
        let length = self.number()?;
        String::from_utf8(self.bytes(length)?.to_vec()).map_err(|_| malformed())
    }

    pub(super) fn texts(&mut self, most: usize) -> Result<Vec<String>> {
        let count = self.number()?;
        expect(count <= most)?;
        (0..count).map(|_| self.text()).collect()
    }

    /// The last field, which may be secret.
    pub(super) fn rest(self) -> &'a [u8] {
        self.0
    }
}

pub(super) fn expect(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(malformed()) }
}

fn width(q: u32) -> usize {
    (q - 1).ilog2() as usize + 1
}

/// The bytes that `count` elements of GF(q) take.
pub(crate) fn packed_length(q: u32, count: usize) -> usize {
    (count * width(q)).div_ceil(8)
}

/// Packs elements into ⌈log₂ q⌉ bits each, lowest bit first.
pub(super) fn pack(q: u32, elements: &[u32]) -> Secret<u8> {
    let mut bytes = Secret::new(Vec::with_capacity(packed_length(q, elements.len())));
    let (mut bits, mut held, width) = (0u64, 0, width(q));
    for &element in elements {
        (bits, held) = (bits | u64::from(element) << held, held + width);
        while held >= 8 {
            bytes.push(bits as u8);
            (bits, held) = (bits >> 8, held - 8);
        }
    }
    if held > 0 {
        bytes.push(bits as u8);
    }
    bytes
}

/// Undoes [`pack`]. It gives away only whether all of the bytes are well formed.
pub(super) fn unpack(q: u32, count: usize, bytes: &[u8]) -> Result<Secret<u32>> {
    expect(bytes.len() == packed_length(q, count))?;
    let (mut elements, mut next, width) = (zeros::<u32>(count), 0, width(q));
    let (mut bits, mut held, mut wrong) = (0u64, 0, 0);
    for element in elements.iter_mut() {
        while held < width {
            (bits, held, next) = (bits | u64::from(bytes[next]) << held, held + 8, next + 1);
        }
        *element = bits as u32 & ((1 << width) - 1);
        (bits, held) = (bits >> width, held - width);
        wrong |= (q - 1).wrapping_sub(*element) >> 31;
    }
    expect(revealed(u64::from(wrong) | bits) == 0)?;
    Ok(elements)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn elements_pack_lowest_bit_first() {
        assert_eq!(*pack(5, &[1, 4, 3]), [0b1110_0001, 0]);
        assert_eq!(*unpack(5, 3, &[0b1110_0001, 0]).unwrap(), [1, 4, 3]);
        let large = [(1 << 31) - 2, 0, 12345];
        assert_eq!(*unpack((1 << 31) - 1, 3, &pack((1 << 31) - 1, &large)).unwrap(), large);
    }

    #[test]
    fn only_the_canonical_packing_is_read() {
        for bytes in [&[5, 0][..], &[0, 2], &[0], &[0, 0, 0]] {
            assert!(unpack(5, 3, bytes).is_err(), "{bytes:?}");
        }
    }
}
