//! One NumPy array: its header, and its integers in any width and byte order.

use std::io::Read;

use super::array::Plane;
use super::unpack::read_error;
use crate::Result;
use crate::error::{ensure, invalid};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own limit.
const MAX_HEADER: usize = 10_000;

pub(super) struct Header {
    /// NumPy's letter: `i`, `u`, `b` for truth values, `f`, `U` or `S` for text.
    pub(super) kind: char,
    /// The bytes in an entry, or the characters in a text.
    pub(super) size: usize,
    pub(super) big_endian: bool,
    pub(super) fortran_order: bool,
    pub(super) shape: Vec<usize>,
}

pub(super) fn read_bytes(source: &mut dyn Read, count: usize) -> Result<Vec<u8>> {
    let mut bytes = vec![0; count];
    source.read_exact(&mut bytes).map_err(read_error)?;
    Ok(bytes)
}

impl Header {
    pub(super) fn read(source: &mut dyn Read) -> Result<Self> {
        let start = read_bytes(source, 8)?;
        ensure!(start.starts_with(MAGIC) && (1..=3).contains(&start[6]), "not a NumPy array");
        let length = read_bytes(source, if start[6] == 1 { 2 } else { 4 })?;
        let length = length.iter().rev().fold(0, |sum, &byte| sum << 8 | usize::from(byte));
        ensure!(length <= MAX_HEADER, "the array's header is past the limit of {MAX_HEADER} bytes");
        let text = String::from_utf8_lossy(&read_bytes(source, length)?).replace('"', "'");
        let text: String = text.split_whitespace().collect();
        ensure!(
            !text.contains("'descr':'|O"),
            "the array holds Python objects, which are never unpickled: if it is not ragged, \
             convert it with .astype(numpy.int64)"
        );
        Self::parse(&text).ok_or_else(|| invalid!("the header is not that of a plain array"))
    }

    /// Reads `{'descr':'<i8','fortran_order':False,'shape':(2,3)}`.
    fn parse(text: &str) -> Option<Self> {
        let between = |start, end| Some(text.split_once(start)?.1.split_once(end)?.0);
        let dtype = between("'descr':'", '\'')?;
        let mut letters = dtype.trim_start_matches(['<', '>', '|', '=']).chars();
        let sides = between("'shape':(", ')')?.split_terminator(',');
        Some(Self {
            kind: letters.next()?,
            size: letters.as_str().parse().ok()?,
            big_endian: dtype.starts_with('>'),
            fortran_order: text.split_once("'fortran_order':")?.1.starts_with("True"),
            shape: sides
                .map(|side| side.trim_end_matches('L').parse().ok())
                .collect::<Option<_>>()?,
        })
    }

    /// The bytes of a version 1.0 header, padded as NumPy pads it.
    pub(super) fn encode(dtype: &str, shape: &[usize]) -> Vec<u8> {
        let sides: String = shape.iter().map(|side| format!("{side},")).collect();
        let text = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({sides}), }}");
        let length = (text.len() + 11).next_multiple_of(64) - 10;
        let text = format!("{text:<0$}\n", length - 1);
        [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), text.as_bytes()].concat()
    }

    pub(super) fn ensure_numeric(&self) -> Result<()> {
        ensure!(
            matches!((self.kind, self.size), ('i' | 'u', 1 | 2 | 4 | 8) | ('b', 1) | ('f', 4 | 8)),
            "the dtype {}{} does not hold integers: convert it with .astype(numpy.int64)",
            self.kind,
            self.size
        );
        Ok(())
    }

    /// The value of one entry. A float must be whole, and small enough to be exact.
    pub(super) fn integer(&self, entry: &[u8]) -> Result<i128> {
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits =
            if self.big_endian { entry.iter().fold(0, push) } else { entry.iter().rfold(0, push) };
        let spare = 64 - 8 * self.size;
        let (real, precision) = match (self.kind, self.size) {
            ('f', 4) => (f32::from_bits(bits as u32).into(), f32::MANTISSA_DIGITS),
            ('f', _) => (f64::from_bits(bits), f64::MANTISSA_DIGITS),
            ('i', _) => return Ok(((bits << spare) as i64 >> spare).into()),
            _ => return Ok(bits.into()),
        };
        ensure!(real.fract() == 0.0, "{real} is not an integer");
        ensure!(
            real.abs() < (1u64 << precision) as f64,
            "{real} may have been rounded: use an integer dtype"
        );
        Ok(real as i128)
    }

    /// Appends the entries in `bytes` to `plane`. `scratch` only saves allocations.
    pub(super) fn append(
        &self,
        bytes: &[u8],
        plane: &mut Plane,
        scratch: &mut Vec<i32>,
    ) -> Result<()> {
        scratch.clear();
        let narrowed = match (self.kind, self.size, self.big_endian) {
            ('u' | 'b', 1, _) => {
                plane.extend_bytes(bytes);
                return Ok(());
            }
            ('i', 1, _) => narrow(bytes, scratch, i8::from_le_bytes),
            ('i', 2, false) => narrow(bytes, scratch, i16::from_le_bytes),
            ('u', 2, false) => narrow(bytes, scratch, u16::from_le_bytes),
            ('i', 4, false) => narrow(bytes, scratch, i32::from_le_bytes),
            ('u', 4, false) => narrow(bytes, scratch, u32::from_le_bytes),
            ('i', 8, false) => narrow(bytes, scratch, i64::from_le_bytes),
            // What would wrap to a small negative number must not pass for one.
            ('u', 8, false) => {
                narrow(bytes, scratch, |entry| u64::from_le_bytes(entry).min(1 << 32) as i64)
            }
            _ => false,
        };
        if !narrowed {
            scratch.clear();
            for (offset, entry) in bytes.chunks_exact(self.size).enumerate() {
                let value = self.integer(entry)?;
                scratch.push(i32::try_from(value).or_else(|_| plane.narrow_small(value, offset))?);
            }
        }
        plane.extend(scratch);
        Ok(())
    }
}

/// Fills `values` in loops that vectorise, and says whether every entry fitted.
fn narrow<const N: usize, T: Into<i64>>(
    bytes: &[u8],
    values: &mut Vec<i32>,
    decode: impl Fn([u8; N]) -> T,
) -> bool {
    let entries = || bytes.as_chunks().0.iter().map(|&entry| decode(entry).into());
    values.extend(entries().map(|value| value as i32));
    entries().fold(0, |excess, value| excess | value.wrapping_add(1 << 31)) >> 32 == 0
}
