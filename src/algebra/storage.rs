//! How a row lies in memory: entries of 1, 8, 16 or 32 bits, padded with zeros to whole blocks.

use std::cell::Cell;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

/// One cache line, which is also the widest vector.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Block([u64; 8]);

/// The blocks that a row of `columns` entries takes. An empty row still takes one.
pub(super) fn stride(columns: usize, bits: usize) -> usize {
    (columns * bits).div_ceil(8 * size_of::<Block>()).max(1)
}

#[inline(always)]
pub(super) fn entry(row: &[u8], bits: usize, column: usize) -> u32 {
    match bits {
        1 => u32::from(row[column / 8]) >> (column % 8) & 1,
        8 => row[column].into(),
        16 => u16::from_ne_bytes(row.as_chunks().0[column]).into(),
        _ => u32::from_ne_bytes(row.as_chunks().0[column]),
    }
}

#[inline(always)]
pub(super) fn set_entry(row: &mut [u8], bits: usize, column: usize, value: u32) {
    match bits {
        1 => {
            row[column / 8] = row[column / 8] & !(1 << (column % 8)) | (value as u8) << (column % 8)
        }
        8 => row[column] = value as u8,
        16 => row.as_chunks_mut().0[column] = (value as u16).to_ne_bytes(),
        _ => row.as_chunks_mut().0[column] = value.to_ne_bytes(),
    }
}

/// The column of the first non-zero entry.
#[inline(always)]
pub(super) fn leading(row: &[u8], bits: usize) -> Option<usize> {
    for (index, &bytes) in row.as_chunks().0.iter().enumerate() {
        let word = u64::from_le_bytes(bytes);
        if word != 0 {
            return Some((64 * index + word.trailing_zeros() as usize) / bits);
        }
    }
    None
}

/// Stores `values` as the first entries of `row`.
pub(super) fn pack<T: Copy + Into<u32>>(row: &mut [Block], bits: usize, values: &[T]) {
    fn fill<T: Copy + Into<u32>, E: Pod>(row: &mut [Block], values: &[T], narrow: fn(u32) -> E) {
        cast_slice_mut(row)
            .iter_mut()
            .zip(values)
            .for_each(|(x, &value)| *x = narrow(value.into()));
    }
    match bits {
        1 => {
            let (bytes, (eights, rest)) = (cast_slice_mut::<_, u8>(row), values.as_chunks::<8>());
            for (byte, eight) in bytes.iter_mut().zip(eights) {
                // The product moves the low bit of each byte to its place in the top one.
                let spread = u64::from_le_bytes(eight.map(|bit| bit.into() as u8));
                *byte = (spread.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
            }
            if !rest.is_empty() {
                bytes[eights.len()] =
                    rest.iter().rev().fold(0, |byte, &bit| byte << 1 | bit.into() as u8);
            }
        }
        8 => fill(row, values, |value| value as u8),
        16 => fill(row, values, |value| value as u16),
        _ => fill(row, values, |value| value),
    }
}

/// Reads the first entries of `row` into `values`.
pub(super) fn unpack(row: &[Block], bits: usize, values: &mut [u32]) {
    fn fill<E: Pod + Into<u32>>(row: &[Block], values: &mut [u32]) {
        values.iter_mut().zip(cast_slice::<_, E>(row)).for_each(|(value, &x)| *value = x.into());
    }
    match bits {
        1 => {
            let bits = |byte: u8| std::array::from_fn(|j| u32::from(u32::from(byte) & 1 << j != 0));
            let (bytes, (eights, rest)) = (cast_slice::<_, u8>(row), values.as_chunks_mut::<8>());
            eights.iter_mut().zip(bytes).for_each(|(eight, &byte)| *eight = bits(byte));
            if !rest.is_empty() {
                rest.copy_from_slice(&bits(bytes[eights.len()])[..rest.len()]);
            }
        }
        8 => fill::<u8>(row, values),
        16 => fill::<u16>(row, values),
        _ => fill::<u32>(row, values),
    }
}

/// Copies `length` bits from bit `from` of `source` to bit `to` of `target`, which is zero there.
#[inline]
pub(super) fn copy_bits(
    target: &mut [Block],
    to: usize,
    source: &[Block],
    from: usize,
    length: usize,
) {
    if (to | from | length).is_multiple_of(8) {
        let source = &cast_slice::<_, u8>(source)[from / 8..][..length / 8];
        return cast_slice_mut(target)[to / 8..][..length / 8].copy_from_slice(source);
    }
    let (target, source): (&mut [u64], &[u64]) = (cast_slice_mut(target), cast_slice(source));
    let (mut to, mut from, end) = (to, from, from + length);
    while from < end {
        let count = (64 - to % 64).min(end - from);
        let next = source.get(from / 64 + 1).map_or(0, |&word| u64::from_le(word));
        let both = u128::from(u64::from_le(source[from / 64])) | u128::from(next) << 64;
        let piece = (both >> (from % 64)) as u64 & u64::MAX >> (64 - count);
        target[to / 64] |= (piece << (to % 64)).to_le();
        (to, from) = (to + count, from + count);
    }
}

/// Lends `work` some blocks of this thread, whose content is left over from earlier work.
#[inline(always)]
pub(super) fn with_scratch<R>(blocks: usize, work: impl FnOnce(&mut [Block]) -> R) -> R {
    thread_local!(static SCRATCH: Cell<Vec<Block>> = const { Cell::new(Vec::new()) });
    let mut scratch = SCRATCH.take();
    if scratch.len() < blocks {
        scratch.resize(blocks, Block::zeroed());
    }
    let result = work(&mut scratch[..blocks]);
    SCRATCH.set(scratch);
    result
}
