//! Sparse combinations of rows that are [`LANES`] elements wide.
//!
//! A sparse matrix acts on 64 vectors at once when they are held transposed, one row for each
//! coordinate. Each entry of the matrix is then one load and a few vector operations, and the sum
//! stays in registers, unreduced, until its row is complete.

mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::ops::Range;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::Level;
use crate::{Field, Rng};

/// The number of elements in a row.
pub(crate) const LANES: usize = 64;

/// One cache line. A row takes one for each byte of an element.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([u8; LANES]);

/// How the elements of a field are stored and multiplied.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    /// An odd prime below 2^8. Weights are signed bytes.
    Prime8,
    Prime16,
    Prime32,
    /// GF(2^k) for k ≤ 8.
    Binary8,
    Binary16,
    /// GF(p^k) for odd p: one line for each base-p digit.
    Digits,
}

impl Layout {
    fn of(field: &Field) -> Self {
        match (field.characteristic(), field.degree()) {
            (2, ..=8) => Self::Binary8,
            (2, _) => Self::Binary16,
            (_, 2..) => Self::Digits,
            (..256, _) => Self::Prime8,
            (..65536, _) => Self::Prime16,
            _ => Self::Prime32,
        }
    }

    /// The best level up to `level` whose kernel for this layout the processor can run.
    fn usable(self, level: Level) -> Level {
        #[cfg(target_arch = "x86_64")]
        if !x86::has_extras(self) {
            return level.min(Level::Avx2);
        }
        level
    }

    fn lines(self, field: &Field) -> usize {
        match self {
            Self::Prime8 | Self::Binary8 => 1,
            Self::Prime16 | Self::Binary16 => 2,
            Self::Prime32 => 4,
            Self::Digits => field.degree() as usize,
        }
    }
}

/// The coefficients of a sparse matrix, in the form that the kernels read.
pub(crate) struct Weights {
    layout: Layout,
    q: u32,
    bytes: Vec<u8>,
    words: Vec<u32>,
}

impl Weights {
    /// `length` zeros.
    pub(crate) fn new(field: &Field, length: usize) -> Self {
        let layout = Layout::of(field);
        let mut weights = Self { layout, q: field.order(), bytes: Vec::new(), words: Vec::new() };
        weights.resize(length);
        weights
    }

    pub(crate) fn resize(&mut self, length: usize) {
        match self.layout {
            Layout::Prime8 | Layout::Binary8 => self.bytes.resize(length, 0),
            _ => self.words.resize(length, 0),
        }
    }

    #[inline]
    pub(crate) fn set(&mut self, index: usize, x: u32) {
        match self.layout {
            Layout::Prime8 => {
                self.bytes[index] = x.wrapping_sub(self.q * u32::from(x > self.q / 2)) as u8;
            }
            Layout::Binary8 => self.bytes[index] = x as u8,
            _ => self.words[index] = x,
        }
    }
}

/// Multiplication by one element of GF(2^k), k ≤ 8, as the kernels need it.
#[derive(Clone, Copy)]
struct Multiplier {
    /// The products with each low half of a byte, and with each high half.
    halves: [[u8; 16]; 2],
    /// The matrix over GF(2), as GFNI takes it: byte 7 − i gives bit i of the product.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    matrix: u64,
}

impl Multiplier {
    fn new(field: &Field, factor: u32) -> Self {
        let times = |x: u32| if x < field.order() { field.mul(factor, x) as u8 } else { 0 };
        let halves = [0, 4].map(|shift| std::array::from_fn(|x| times((x as u32) << shift)));
        let images: [u8; 8] = std::array::from_fn(|j| times(1 << j));
        let row = |i: usize| (0..8).fold(0, |row, j| row | (images[j] >> i & 1) << j);
        Self { halves, matrix: u64::from_be_bytes(std::array::from_fn(row)) }
    }
}

/// A matrix with [`LANES`] columns.
#[derive(Clone)]
pub(crate) struct Lanes {
    field: Field,
    layout: Layout,
    level: Level,
    lines_per_row: usize,
    lines: Vec<Line>,
    multipliers: Vec<Multiplier>,
}

impl Lanes {
    /// `rows` rows of zeros.
    pub(crate) fn new(field: &Field, rows: usize) -> Self {
        let layout = Layout::of(field);
        let factors = if layout == Layout::Binary8 { field.order() } else { 0 };
        Self {
            field: field.clone(),
            layout,
            level: layout.usable(Level::current()),
            lines_per_row: layout.lines(field),
            lines: vec![Line::zeroed(); rows * layout.lines(field)],
            multipliers: (0..factors).map(|factor| Multiplier::new(field, factor)).collect(),
        }
    }

    /// The memory that one row takes.
    pub(crate) fn row_bytes(field: &Field) -> usize {
        Layout::of(field).lines(field) * LANES
    }

    /// Keeps the first `rows` rows, adding zero rows if there are fewer.
    pub(crate) fn resize(&mut self, rows: usize) {
        self.lines.resize(rows * self.lines_per_row, Line::zeroed());
    }

    fn rows_mut(&mut self, rows: Range<usize>) -> &mut [Line] {
        &mut self.lines[rows.start * self.lines_per_row..rows.end * self.lines_per_row]
    }

    pub(crate) fn set(&mut self, row: usize, lane: usize, mut x: u32) {
        let (layout, p) = (self.layout, self.field.characteristic());
        let lines = self.rows_mut(row..row + 1);
        match layout {
            Layout::Prime8 | Layout::Binary8 => lines[0].0[lane] = x as u8,
            Layout::Prime16 | Layout::Binary16 => cast_slice_mut(lines)[lane] = x as u16,
            Layout::Prime32 => cast_slice_mut(lines)[lane] = x,
            Layout::Digits => {
                for line in lines {
                    (line.0[lane], x) = ((x % p) as u8, x / p);
                }
            }
        }
    }

    #[inline]
    pub(crate) fn read(&self, row: usize) -> [u32; LANES] {
        let lines = &self.lines[row * self.lines_per_row..][..self.lines_per_row];
        match self.layout {
            Layout::Prime8 | Layout::Binary8 => lines[0].0.map(u32::from),
            Layout::Prime16 | Layout::Binary16 => {
                cast_slice::<_, [u16; LANES]>(lines)[0].map(u32::from)
            }
            Layout::Prime32 => cast_slice(lines)[0],
            Layout::Digits => {
                let p = self.field.characteristic();
                lines.iter().rev().fold([0; LANES], |sum, line| {
                    std::array::from_fn(|lane| sum[lane] * p + u32::from(line.0[lane]))
                })
            }
        }
    }

    /// The bits of entropy in each element that [`Lanes::randomize`] draws.
    pub(crate) fn random_bits(field: &Field) -> u32 {
        field.degree() * field.characteristic().ilog2()
    }

    /// Fills `rows` uniformly from a fixed subset of the field, whose size is a power of two.
    pub(crate) fn randomize(&mut self, rows: Range<usize>, rng: &mut Rng) {
        let bits = Self::random_bits(&self.field);
        let mask: u64 = match self.layout {
            Layout::Prime8 | Layout::Binary8 => 0x0101_0101_0101_0101 * ((1 << bits) - 1),
            Layout::Prime16 | Layout::Binary16 => 0x0001_0001_0001_0001 * ((1 << bits) - 1),
            Layout::Prime32 => 0x0000_0001_0000_0001 * ((1 << bits) - 1),
            Layout::Digits => 0x0101_0101_0101_0101 * ((1 << (bits / self.field.degree())) - 1),
        };
        let lines = self.rows_mut(rows);
        rng.fill(cast_slice_mut(lines));
        cast_slice_mut::<_, u64>(lines).iter_mut().for_each(|word| *word &= mask);
    }

    /// Sets row `target` to Σ weights\[offset + i\] · row sources\[i\].
    #[inline]
    pub(crate) fn combine(
        &mut self,
        target: usize,
        sources: &[u32],
        weights: &Weights,
        offset: usize,
    ) {
        let span = offset..offset + sources.len();
        if self.lines_per_row == 1 {
            self.lines[target] = self.combine_bytes(sources, &weights.bytes[span]);
            return;
        }
        #[cfg(target_arch = "x86_64")]
        if x86::combine_words(self, target, sources, &weights.words[span.clone()]) {
            return;
        }
        portable::combine_words(self, target, sources, &weights.words[span]);
    }

    #[inline]
    fn combine_bytes(&self, sources: &[u32], weights: &[u8]) -> Line {
        #[cfg(target_arch = "x86_64")]
        if let Some(line) = x86::combine_bytes(self, sources, weights) {
            return line;
        }
        portable::combine_bytes(self, sources, weights)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kernel_agrees_with_scalar_arithmetic() {
        let mut rng = Rng::from_seed(1);
        for q in
            [2, 3, 9, 16, 131, 181, 251, 256, 257, 512, 59049, 63001, 65521, 65536, (1 << 31) - 1]
        {
            let field = Field::new(q).unwrap();
            let mut lanes = Lanes::new(&field, 9);
            lanes.randomize(0..7, &mut rng);
            (0..LANES).for_each(|lane| lanes.set(7, lane, field.order() - 1));
            for length in [0, 1, 2, 3, 4, 7, 100, 70_001] {
                // The longest sum repeats the largest product, to find any overflow.
                let mut draw =
                    |bound, extreme| if length > 100 { extreme } else { rng.below(bound) };
                let sources: Vec<u32> = (0..length).map(|_| draw(8, 7)).collect();
                let mut weights = Weights::new(&field, length + 1);
                let mut expected = [0; LANES];
                let rows: Vec<_> = (0..8).map(|row| lanes.read(row)).collect();
                for (i, &source) in sources.iter().enumerate() {
                    let weight = draw(field.order(), field.order() / 2);
                    weights.set(i + 1, weight);
                    for (sum, x) in expected.iter_mut().zip(rows[source as usize]) {
                        *sum = field.add(*sum, field.mul(weight, x));
                    }
                }
                for level in Level::ALL.into_iter().filter(|&level| level <= Level::detected()) {
                    lanes.level = lanes.layout.usable(level);
                    lanes.combine(8, &sources, &weights, 1);
                    assert_eq!(lanes.read(8), expected, "{field}, {length} terms, {level:?}");
                }
            }
        }
    }
}
