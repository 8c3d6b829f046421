//! A matrix that is the same in every lane, applied by the method of the Four Russians.

use bytemuck::Zeroable;

use crate::algebra::Matrix;
use crate::algebra::kernels::Bitwise;

pub(crate) struct LinearMap {
    /// For each output, its coefficients.
    words: Vec<u64>,
    /// Words for one output.
    width: usize,
}

/// Every sum of each four inputs of a [`LinearMap`].
pub(crate) type Sums<S> = Vec<[<S as Bitwise>::Vector; 16]>;

impl LinearMap {
    /// The map whose outputs are the dot products with the rows of `matrices`, one after another.
    pub(crate) fn new(inputs: usize, matrices: &[Matrix]) -> Self {
        let (width, mut words) = (inputs.div_ceil(64).max(1), Vec::new());
        for matrix in matrices {
            for row in 0..matrix.rows() {
                let eights = &matrix.row_bytes(row).as_chunks().0[..width];
                words.extend(eights.iter().map(|&bytes| u64::from_le_bytes(bytes)));
            }
        }
        Self { words, width }
    }

    /// Prepares `inputs` for any map that takes them.
    pub(crate) fn prepare<S: Bitwise>(simd: S, inputs: &[S::Vector], sums: &mut Sums<S>) {
        let zero = Zeroable::zeroed();
        sums.resize(inputs.len().div_ceil(4), [zero; 16]);
        simd.enter(
            #[inline(always)]
            || {
                for (table, four) in sums.iter_mut().zip(inputs.chunks(4)) {
                    let [a, b, c, d] = [0, 1, 2, 3].map(|bit| *four.get(bit).unwrap_or(&zero));
                    let highs = [zero, c, d, simd.xor(c, d)];
                    for (sums, high) in table.as_chunks_mut().0.iter_mut().zip(highs) {
                        let with_a = simd.xor(high, a);
                        *sums = [high, with_a, simd.xor(high, b), simd.xor(with_a, b)];
                    }
                }
            },
        );
    }

    /// Writes the outputs from `first` on to every `step`-th place of `outputs`.
    pub(crate) fn apply<S: Bitwise>(
        &self,
        simd: S,
        sums: &Sums<S>,
        first: usize,
        outputs: &mut [S::Vector],
        step: usize,
    ) {
        // One word's tables fit the first-level cache.
        for (word, tables) in sums.chunks(16).enumerate() {
            let words = self.words.get(first * self.width + word..).unwrap_or_default();
            let pass = Pass { simd, words, width: self.width, outputs, step, is_first: word == 0 };
            macro_rules! unrolled {
                ($($count:literal)*) => {
                    match tables.len() {
                        $($count => pass.run::<$count>(tables),)*
                        _ => pass.run::<16>(tables),
                    }
                };
            }
            unrolled!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
        }
    }
}

/// Applying one word of each output's coefficients.
struct Pass<'a, S: Bitwise> {
    simd: S,
    words: &'a [u64],
    width: usize,
    outputs: &'a mut [S::Vector],
    step: usize,
    is_first: bool,
}

impl<S: Bitwise> Pass<'_, S> {
    fn run<const TABLES: usize>(self, tables: &[[S::Vector; 16]]) {
        let Self { simd, words, width, outputs, step, is_first } = self;
        simd.enter(
            #[inline(always)]
            move || {
                let (tables, mut from, mut to) = (&tables[..TABLES], 0, 0);
                while let (Some(&word), Some(output)) = (words.get(from), outputs.get_mut(to)) {
                    let mut sum = if is_first { Zeroable::zeroed() } else { *output };
                    for (index, table) in tables.iter().enumerate() {
                        sum = simd.xor(sum, table[(word >> (4 * index)) as usize % 16]);
                    }
                    *output = sum;
                    (from, to) = (from + width, to + step);
                }
            },
        );
    }
}
