//! Alternating matrices in every lane at once, at half the cost of general ones.
//!
//! A step takes the next two indices p and q. Each lane first adds to q the later index that pairs
//! with p, if q does not. With u and v their rows, the rest of the matrix then gains u ∧ v. The steps
//! end when some lane has a row of zeros, about ten indices from the end; [`Echelon`] finishes.

use bytemuck::Zeroable;

use super::basis::reduced_basis;
use super::{Echelon, dot, is_zero};
use crate::algebra::kernels::Bitwise;

/// Rows whose steps reach the rest of the matrix in one pass over it.
const PANEL: usize = 16;

pub(crate) struct Alternating<S: Bitwise> {
    simd: S,
    size: usize,
    /// Row by row. Only those right of the diagonal count.
    entries: Vec<S::Vector>,
    /// For each step, the lanes in which q took in q + 1, q + 2, and so on.
    choices: Vec<Vec<S::Vector>>,
    /// The indices that steps have taken. Their rows now hold each u and v.
    done: usize,
    rest: Echelon<S>,
}

/// The entries from one row to the next: whole groups of four, and an odd number of them so that a
/// column spreads over the cache.
pub(crate) fn pitch(size: usize) -> usize {
    4 * (size.div_ceil(4) | 1)
}

impl<S: Bitwise> Alternating<S> {
    pub(crate) fn new(simd: S) -> Self {
        let rest = Echelon::new(simd);
        Self { simd, size: 0, entries: Vec::new(), choices: Vec::new(), done: 0, rest }
    }

    /// Starts again. The caller fills the rows, [`pitch`] apart, right of the diagonal.
    pub(crate) fn reset(&mut self, size: usize) -> &mut [S::Vector] {
        let length = size.next_multiple_of(4) * pitch(size);
        self.entries.resize(length.max(self.entries.len()), Zeroable::zeroed());
        self.choices.resize((size / 2).max(self.choices.len()), Vec::new());
        (self.size, self.done) = (size, 0);
        &mut self.entries[..length]
    }

    pub(crate) fn eliminate(&mut self) {
        let (simd, size, pitch) = (self.simd, self.size, pitch(self.size));
        loop {
            let first = self.done;
            simd.enter(
                #[inline(always)]
                || {
                    while self.done < first + PANEL && self.step(first) {
                        self.done += 2;
                    }
                },
            );
            let (above, below) = self.entries.split_at_mut(self.done * pitch);
            add_wedges(simd, below, self.done..size, pitch, &above[first * pitch..]);
            if self.done < first + PANEL {
                break;
            }
        }
        let (done, entries) = (self.done, &self.entries);
        self.rest.eliminate(size - done, |row, places| {
            for (place, column) in places.iter_mut().step_by(4).zip(0..) {
                *place = entry::<S>(entries, pitch, done + row, done + column);
            }
        });
    }

    /// Takes the next step, if every lane can. The rows from `done` on lack the steps from `first`.
    #[inline(always)]
    fn step(&mut self, first: usize) -> bool {
        let (s, size, pitch, p) = (self.simd, self.size, pitch(self.size), self.done);
        // With fewer indices left, some lane is all but sure to have a row of zeros.
        if p + 8 > size {
            return false;
        }
        let (above, below) = self.entries.split_at_mut(p * pitch);
        let (panel, (u, below)) = (&above[first * pitch..], below.split_at_mut(pitch));
        let mut factors = [Zeroable::zeroed(); PANEL];
        factors.iter_mut().zip(panel.chunks(pitch)).for_each(|(factor, row)| *factor = row[p]);
        catch_up(s, &mut u[p..], panel, pitch, &factors);

        let (choices, mut unpaired) = (&mut self.choices[p / 2], s.xor(u[p + 1], s.splat32(!0)));
        choices.clear();
        for &pairs in &u[p + 2..size] {
            if is_zero::<S>(unpaired) {
                break;
            }
            choices.push(s.and(unpaired, pairs));
            unpaired = s.xor(unpaired, s.and(unpaired, pairs));
        }
        if !is_zero::<S>(unpaired) {
            // Adding the same again takes it back.
            catch_up(s, &mut u[p..], panel, pitch, &factors);
            return false;
        }

        let (v, below) = below.split_at_mut(pitch);
        let chosen = p + 2..p + 2 + choices.len();
        for (offset, row) in below.chunks(pitch).take(choices.len()).enumerate() {
            let (index, lanes) = (chosen.start + offset, choices[offset]);
            // Left of the diagonal, the later rows that were chosen are read from this one.
            v[index] = s.xor(v[index], dot(s, &row[index + 1..], &choices[offset + 1..]));
            for (sum, &x) in v[index + 1..chosen.end].iter_mut().zip(&row[index + 1..]) {
                *sum = s.xor(*sum, s.and(lanes, x));
            }
        }
        add_multiples(s, &mut v[chosen.end..], below, pitch, choices, 0);
        for (factor, row) in factors.iter_mut().zip(panel.chunks(pitch)) {
            *factor = s.xor(row[p + 1], dot(s, &row[p + 2..], choices));
        }
        catch_up(s, &mut v[p..], panel, pitch, &factors);
        true
    }

    /// Flags, of which each lane has as many set as its kernel has dimensions.
    pub(crate) fn corank_flags(&self) -> Vec<S::Vector> {
        self.rest.free_columns()
    }

    /// As [`Echelon::kernel`], with the same vectors. Where the steps ended depends on the other
    /// lanes, and so on the vector's width, which must not show in a search's result.
    pub(crate) fn kernel(&self, most: usize) -> Vec<Vec<S::Vector>> {
        if self.done == 0 {
            return self.rest.kernel(most);
        }
        let vectors = self.rest.kernel(self.size).into_iter().map(|tail| self.completed(&tail));
        reduced_basis(self.simd, vectors.collect(), most)
    }

    /// The kernel vector that a kernel vector of the rest stands for.
    fn completed(&self, tail: &[S::Vector]) -> Vec<S::Vector> {
        let (s, pitch) = (self.simd, pitch(self.size));
        let mut vector = vec![Zeroable::zeroed(); self.size];
        vector[self.done..].copy_from_slice(tail);
        s.enter(
            #[inline(always)]
            || {
                for p in (0..self.done).step_by(2).rev() {
                    let (pair, later) = vector[p..].split_at_mut(2);
                    let along_q = dot(s, &self.entries[p * pitch + p + 2..], later);
                    pair[0] = dot(s, &self.entries[(p + 1) * pitch + p + 2..], later);
                    pair[1] = along_q;
                    for (entry, &lanes) in later.iter_mut().zip(&self.choices[p / 2]) {
                        *entry = s.xor(*entry, s.and(lanes, along_q));
                    }
                }
            },
        );
        vector
    }
}

fn entry<S: Bitwise>(entries: &[S::Vector], pitch: usize, row: usize, column: usize) -> S::Vector {
    if row == column {
        Zeroable::zeroed()
    } else {
        entries[row.min(column) * pitch + row.max(column)]
    }
}

/// Adds to the end of a row what the steps in `panel` owe it. `factors` are their entries at its
/// index.
#[inline(always)]
fn catch_up<S: Bitwise>(
    s: S,
    row: &mut [S::Vector],
    panel: &[S::Vector],
    pitch: usize,
    factors: &[S::Vector; PANEL],
) {
    add_multiples(s, row, panel, pitch, &factors[..panel.len() / pitch], 1);
}

/// Adds to the end of a row those of `rows`, row i times the factor numbered `i ^ swap`.
#[inline(always)]
fn add_multiples<S: Bitwise>(
    s: S,
    row: &mut [S::Vector],
    rows: &[S::Vector],
    pitch: usize,
    factors: &[S::Vector],
    swap: usize,
) {
    let start = pitch - row.len();
    let (ragged, fours) = row.as_rchunks_mut::<4>();
    let middle = start + ragged.len();
    for (index, sum) in ragged.iter_mut().enumerate() {
        add_columns(s, std::array::from_mut(sum), rows, (start + index, pitch), factors, swap);
    }
    for (index, four) in fours.iter_mut().enumerate() {
        add_columns(s, four, rows, (middle + 4 * index, pitch), factors, swap);
    }
}

#[inline(always)]
fn add_columns<S: Bitwise, const WIDTH: usize>(
    s: S,
    place: &mut [S::Vector; WIDTH],
    rows: &[S::Vector],
    (column, pitch): (usize, usize),
    factors: &[S::Vector],
    swap: usize,
) {
    let mut sums = *place;
    for (index, &factor) in factors.iter().enumerate() {
        let entries = &rows[(index ^ swap) * pitch + column..][..WIDTH];
        for (sum, &x) in sums.iter_mut().zip(entries) {
            *sum = s.xor(*sum, s.and(factor, x));
        }
    }
    *place = sums;
}

/// Adds u ∧ v, for each two rows of `pairs`, to the upper triangle on `indices`. `rows` starts with
/// the first of those, which is even, and both hold rows `pitch` apart.
pub(crate) fn add_wedges<S: Bitwise>(
    s: S,
    rows: &mut [S::Vector],
    indices: std::ops::Range<usize>,
    pitch: usize,
    pairs: &[S::Vector],
) {
    let (rows, pairs) = (rows.as_chunks_mut::<4>().0, pairs.as_chunks::<4>().0);
    let (pitch, end) = (pitch / 4, indices.end.div_ceil(4));
    s.enter(
        #[inline(always)]
        || {
            for panel in pairs.chunks(PANEL * pitch) {
                let mut row = indices.start;
                while row < indices.end {
                    // Only AVX-512 has the registers for sixteen sums.
                    let is_tall = size_of::<S::Vector>() == 64 && row.is_multiple_of(4);
                    for four in row / 4..end {
                        let tile = &mut rows[(row - indices.start) * pitch + four..];
                        match is_tall {
                            true => add_tile::<S, 4>(s, tile, panel, pitch, (row, four)),
                            false => add_tile::<S, 2>(s, tile, panel, pitch, (row, four)),
                        }
                    }
                    row += if is_tall { 4 } else { 2 };
                }
            }
        },
    );
}

#[inline(always)]
fn add_tile<S: Bitwise, const HEIGHT: usize>(
    s: S,
    tile: &mut [[S::Vector; 4]],
    panel: &[[S::Vector; 4]],
    pitch: usize,
    (row, four): (usize, usize),
) {
    let mut sums = [[S::Vector::zeroed(); 4]; HEIGHT];
    for i in 0..HEIGHT {
        sums[i] = tile[i * pitch];
    }
    let mut rest = panel;
    while let Some((pair, later)) = rest.split_at_checked(2 * pitch) {
        let (u, v) = pair.split_at(pitch);
        for (down, across) in [(u, v), (v, u)] {
            let (down, across) = (&down.as_flattened()[row..row + HEIGHT], &across[four]);
            for i in 0..HEIGHT {
                for j in 0..4 {
                    sums[i][j] = s.xor(sums[i][j], s.and(down[i], across[j]));
                }
            }
        }
        rest = later;
    }
    for i in 0..HEIGHT {
        tile[i * pitch] = sums[i];
    }
}

#[cfg(test)]
mod tests {
    use bytemuck::{cast_slice, cast_slice_mut};

    use super::*;
    use crate::algebra::kernels::{Level, Task, dispatch};
    use crate::algebra::sliced::lanes;
    use crate::{Field, Matrix, Rng, Tensor};

    /// Checks every lane's kernel, where one lane's matrix has this rank at most.
    struct Check {
        size: usize,
        odd_rank: usize,
    }

    impl Task for Check {
        type Output = ();

        fn run<S: Bitwise>(self, simd: S) {
            let (Self { size, odd_rank }, field) = (self, Field::new(2).unwrap());
            let rng = &mut Rng::from_seed(size as u64);
            let mut matrices =
                Tensor::random(&field, size, lanes::<S>(), rng).unwrap().into_slices();
            let x = Matrix::random(&field, size, odd_rank, rng);
            let small = Tensor::random(&field, odd_rank, 1, rng).unwrap();
            matrices[77] = small.restrict(&x).unwrap().into_slices().remove(0);

            let mut alternating = Alternating::new(simd);
            let bytes: &mut [u8] = cast_slice_mut(alternating.reset(size));
            rng.fill(bytes);
            let place = |entry: usize, lane: usize| (entry * lanes::<S>() + lane) / 8;
            for (lane, matrix) in matrices.iter().enumerate() {
                for (i, j) in (0..size).flat_map(|j| (0..j).map(move |i| (i, j))) {
                    let byte = &mut bytes[place(i * pitch(size) + j, lane)];
                    *byte = *byte & !(1 << (lane % 8)) | (matrix.get(i, j) as u8) << (lane % 8);
                }
            }
            alternating.eliminate();

            let mut kernels = vec![Matrix::zeros(&field, 0, size); lanes::<S>()];
            for vector in alternating.kernel(size) {
                let bytes: &[u8] = cast_slice(&vector);
                for (lane, kernel) in kernels.iter_mut().enumerate() {
                    let bit = |_, j| u32::from(bytes[place(j, lane)] >> (lane % 8) & 1);
                    kernel.append(&Matrix::from_fn(&field, 1, size, bit));
                }
            }
            for (kernel, matrix) in kernels.into_iter().zip(matrices) {
                let mut expected = matrix.into_kernel();
                expected.resize_rows(expected.rows().max(kernel.rows()));
                assert_eq!(kernel, expected);
            }
        }
    }

    #[test]
    fn each_lane_gets_the_same_kernel_basis_wherever_the_steps_end() {
        let cases = [(1, 1), (7, 7), (14, 14), (27, 40), (45, 0), (45, 18), (46, 16), (70, 90)];
        for (level, (size, odd_rank)) in Level::ALL.into_iter().flat_map(|l| cases.map(|c| (l, c)))
        {
            dispatch(level, Check { size, odd_rank });
        }
    }
}
