//! The blocked product, written once for every representation.
//!
//! A strip of the right factor is packed to fit the first-level cache. A tile of sums then stays
//! in registers, unreduced, while the packed words of a few left rows run down that strip.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::Product;
use super::rows::{self, Lanes};
use crate::algebra::storage::{self, Block};

/// Left rows packed at a time. The right factor is packed again for each such band.
const ROWS_AT_A_TIME: usize = 1024;

/// Left words are packed this many at a time, so that short rows need no scalar loop.
pub(super) const WORDS_AT_A_TIME: usize = 8;

/// How a representation multiplies with delayed reduction.
pub(super) trait Tiles: Lanes {
    /// Rows of the right factor that one step takes.
    const GROUP: usize;
    /// Steps between reductions: what the sums can hold, and the cache.
    const STEPS: usize;
    /// Below this many left rows, packing costs more than it saves.
    const FEWEST_ROWS: usize;
    /// One step's entries of a left row.
    type Word: Pod;
    /// One step's rows of the right factor, one vector wide.
    type Packed: Pod;
    /// The running sums of one vector of the target.
    type Sums: Pod;

    /// Fills `words` from the first entries of `row`, negated if `negate` is set.
    fn pack_left(&self, words: &mut [Self::Word], row: &[u8], negate: bool);
    fn pack_right(&self, packed: &mut Self::Packed, column: Column<'_, Self::Vector>);
    fn step(&self, sums: &mut Self::Sums, word: Self::Word, packed: &Self::Packed);
    fn finish(&self, target: Self::Vector, sums: Self::Sums) -> Self::Vector;
}

/// Vectors that stand one above another in the right factor.
#[derive(Clone, Copy)]
pub(super) struct Column<'a, V> {
    vectors: &'a [V],
    stride: usize,
}

impl<V: Pod> Column<'_, V> {
    /// The vector `row` rows down, or zero past the last row.
    #[inline(always)]
    pub(super) fn at(&self, row: usize) -> V {
        match self.vectors.get(row * self.stride) {
            Some(&vector) => vector,
            None => V::zeroed(),
        }
    }
}

/// The items of [`Tiles`] for lanes whose every step is already reduced and never negates.
macro_rules! byte_steps {
    () => {
        const GROUP: usize = 1;
        const STEPS: usize = 128;
        const FEWEST_ROWS: usize = 4;
        type Word = u8;
        type Packed = Self::Vector;
        type Sums = Self::Vector;

        #[inline(always)]
        fn pack_left(&self, words: &mut [u8], row: &[u8], _negate: bool) {
            words.copy_from_slice(&row[..words.len()]);
        }

        #[inline(always)]
        fn pack_right(&self, packed: &mut Self::Vector, column: Column<'_, Self::Vector>) {
            *packed = column.at(0);
        }

        #[inline(always)]
        fn step(&self, sums: &mut Self::Vector, word: u8, packed: &Self::Vector) {
            *sums = Lanes::add_scaled(self, *sums, *packed, self.factor(word.into()));
        }

        #[inline(always)]
        fn finish(&self, target: Self::Vector, sums: Self::Vector) -> Self::Vector {
            self.simd.xor(target, sums)
        }
    };
}

#[cfg(target_arch = "x86_64")]
pub(super) use byte_steps;

/// The words from one packed left row to the next.
#[inline(always)]
fn pitch(steps: usize) -> usize {
    steps.next_multiple_of(WORDS_AT_A_TIME)
}

/// Multiplies in tiles of `HEIGHT` rows by `WIDTH` vectors.
pub(super) fn multiply<T: Tiles, const HEIGHT: usize, const WIDTH: usize>(
    tiles: &T,
    work: Product<'_>,
) {
    let height = work.target.len() / work.stride;
    if height < T::FEWEST_ROWS {
        return rows::multiply(tiles, work);
    }
    let Product { target, left, right, stride, left_stride, columns, subtract } = work;
    let all_steps = (right.len() / stride).div_ceil(T::GROUP);
    let most_steps = all_steps.min(T::STEPS);
    let blocks = |bytes: usize| bytes.div_ceil(size_of::<Block>());
    let strip_blocks = blocks(most_steps * WIDTH * size_of::<T::Packed>());
    let word_blocks = blocks(pitch(most_steps) * height.min(ROWS_AT_A_TIME) * size_of::<T::Word>());
    let (target, right): (&mut [T::Vector], _) = (cast_slice_mut(target), cast_slice(right));
    let stride = stride * T::PER_BLOCK;
    let vectors = columns.start / T::LANES..columns.end.div_ceil(T::LANES);
    storage::with_scratch(strip_blocks + word_blocks, |scratch| {
        let (strip, words) = scratch.split_at_mut(strip_blocks);
        let (strip, words): (&mut [T::Packed], &mut [T::Word]) =
            (cast_slice_mut(strip), cast_slice_mut(words));
        let targets = target.chunks_mut(ROWS_AT_A_TIME * stride);
        for (target, left) in targets.zip(left.chunks(ROWS_AT_A_TIME * left_stride)) {
            for first_step in (0..all_steps).step_by(T::STEPS) {
                let (steps, first) = (T::STEPS.min(all_steps - first_step), first_step * T::GROUP);
                let words = &mut words[..pitch(steps) * (left.len() / left_stride)];
                let right = Column { vectors: &right[first * stride..], stride };
                tiles.enter(
                    #[inline(always)]
                    || {
                        for (words, row) in
                            words.chunks_mut(pitch(steps)).zip(left.chunks(left_stride))
                        {
                            tiles.pack_left(
                                words,
                                &cast_slice(row)[first * T::BITS / 8..],
                                subtract,
                            );
                        }
                    },
                );
                let mut panel =
                    Panel { tiles, target: &mut *target, words, right, strip: &mut *strip, steps };
                let mut vector = vectors.start;
                while WIDTH > 1 && vector + WIDTH <= vectors.end {
                    panel.add_strip::<HEIGHT, WIDTH>(vector);
                    vector += WIDTH;
                }
                (vector..vectors.end).for_each(|vector| panel.add_strip::<HEIGHT, 1>(vector));
            }
        }
    });
}

/// Some packed left rows, the right rows that they meet, and their rows of the target.
struct Panel<'a, T: Tiles> {
    tiles: &'a T,
    target: &'a mut [T::Vector],
    words: &'a [T::Word],
    right: Column<'a, T::Vector>,
    strip: &'a mut [T::Packed],
    steps: usize,
}

impl<T: Tiles> Panel<'_, T> {
    fn add_strip<const HEIGHT: usize, const WIDTH: usize>(&mut self, first: usize) {
        let Self { tiles, words, right: Column { vectors, stride }, steps, .. } = *self;
        let strip = &mut self.strip.as_chunks_mut::<WIDTH>().0[..steps];
        let target = &mut *self.target;
        tiles.enter(
            #[inline(always)]
            || {
                for (step, packed) in strip.iter_mut().enumerate() {
                    for (offset, packed) in packed.iter_mut().enumerate() {
                        let vectors = &vectors[step * T::GROUP * stride + first + offset..];
                        tiles.pack_right(packed, Column { vectors, stride });
                    }
                }
                let (mut words, mut place) = (words, first);
                while words.len() >= HEIGHT * pitch(steps) {
                    tile::<T, HEIGHT, WIDTH>(tiles, &mut target[place..], stride, words, strip);
                    (words, place) = (&words[HEIGHT * pitch(steps)..], place + HEIGHT * stride);
                }
                while !words.is_empty() {
                    tile::<T, 1, WIDTH>(tiles, &mut target[place..], stride, words, strip);
                    (words, place) = (&words[pitch(steps)..], place + stride);
                }
            },
        );
    }
}

#[inline(always)]
#[expect(clippy::needless_range_loop, reason = "constant index ranges unroll into registers")]
fn tile<T: Tiles, const HEIGHT: usize, const WIDTH: usize>(
    tiles: &T,
    target: &mut [T::Vector],
    stride: usize,
    words: &[T::Word],
    strip: &[[T::Packed; WIDTH]],
) {
    let pitch = pitch(strip.len());
    assert!(words.len() >= HEIGHT * pitch);
    // The target's rows lie too far apart for the processor to fetch them unasked.
    for row in 0..HEIGHT {
        target[row * stride..][..WIDTH].iter().step_by(T::PER_BLOCK).for_each(prefetch);
    }
    let mut sums = [[T::Sums::zeroed(); WIDTH]; HEIGHT];
    for (step, packed) in strip.iter().enumerate() {
        for row in 0..HEIGHT {
            // SAFETY: row < HEIGHT and step < pitch, so the index is below the length asserted.
            let word = unsafe { *words.get_unchecked(row * pitch + step) };
            for column in 0..WIDTH {
                tiles.step(&mut sums[row][column], word, &packed[column]);
            }
        }
    }
    for row in 0..HEIGHT {
        let target = &mut target[row * stride..][..WIDTH];
        for column in 0..WIDTH {
            target[column] = tiles.finish(target[column], sums[row][column]);
        }
    }
}

#[inline(always)]
fn prefetch<V>(vector: &V) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has this instruction, and it changes nothing but the cache.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(vector).cast());
    }
    let _ = vector;
}
