//! The matrix work of a search over GF(2), on a batch of samples or candidates at a time.

use bytemuck::Zeroable;

use super::tuples::Tuples;
use crate::algebra::kernels::{self, Bitwise, Level, Task};
use crate::algebra::sliced::{Echelon, LinearMap, Sums, dot, lanes, slice, unslice};
use crate::attack::gram::Form;
use crate::{Matrix, Tensor};

/// The most kernel vectors taken from one matrix.
const DEEPEST_KERNEL: usize = 8;

/// A combination M for Gram matrices, in the form that lanes use.
pub(super) struct LaneForm {
    /// Its inverse, then the rows of its kernel.
    map: LinearMap,
    kernel: Matrix,
    /// A slice that M holds. Its images would only add the hints themselves to the kernel.
    own_slice: usize,
}

impl LaneForm {
    pub(super) fn new(tensor: &Tensor, coefficients: &[u32]) -> Self {
        let Form { inverse, kernel } = Form::new(&tensor.combination(coefficients));
        let own_slice = coefficients.iter().rposition(|&c| c != 0).unwrap_or(0);
        Self { map: LinearMap::new(tensor.n(), [&inverse, &kernel]), kernel, own_slice }
    }
}

/// Results do not depend on the vector width. A layer holds one vector for each item, or zeros.
pub(super) trait Engine {
    /// Layers of kernel vectors of Σ Xᵢ ⊗ Aᵢ. A sample lists m coefficients for each block.
    fn kernels(&mut self, samples: &[u64], stride: usize, blocks: usize) -> Vec<Tuples>;
    /// Takes in the tuples that the methods below work on, with their images under some slices.
    fn load(&mut self, tuples: &Tuples, slices: usize);
    /// Whether each tuple is isotropic for the loaded slices.
    fn isotropic(&mut self) -> Vec<bool>;
    /// Whether each tuple passes the Gram test for the defect δ.
    fn passes(&mut self, form: &LaneForm, defect: i64) -> Vec<bool>;
    /// Layers of vectors that span the kernel of M on each tuple's complement.
    fn extensions(&mut self, form: &LaneForm) -> Vec<Tuples>;
}

pub(super) fn new(tensor: &Tensor, level: Level) -> Box<dyn Engine> {
    struct Build<'a>(&'a Tensor);
    impl Task for Build<'_> {
        type Output = Box<dyn Engine>;
        fn run<S: Bitwise>(self, simd: S) -> Self::Output {
            Box::new(Sliced::new(simd, self.0))
        }
    }
    kernels::dispatch(level, Build(tensor))
}

struct Sliced<S: Bitwise> {
    simd: S,
    n: usize,
    m: usize,
    /// From a combination's coefficients to its entries.
    entries: LinearMap,
    /// From a vector to its images.
    images: LinearMap,
    echelon: Echelon<S>,
    sums: Vec<Sums<S>>,
    /// Four rows on their way into `echelon`.
    rows: Vec<[S::Vector; 4]>,
    /// The loaded tuples, a vector's width at a time: their vectors, then each one's images.
    loaded: Vec<Vec<S::Vector>>,
    /// The loaded tuples' number, their size, and the slices applied.
    load: (usize, usize, usize),
    /// The last Gram matrix's images times M⁻¹, each followed by its border.
    products: Vec<S::Vector>,
    gram: Vec<S::Vector>,
}

impl<S: Bitwise> Sliced<S> {
    fn new(simd: S, tensor: &Tensor) -> Self {
        let (n, m) = (tensor.n(), tensor.m());
        let row_of_each = |row| {
            let mut rows = Matrix::zeros(tensor.field(), m, n);
            tensor
                .slices()
                .iter()
                .enumerate()
                .for_each(|(k, slice)| rows.add_scaled_row(k, 1, slice, row));
            rows.transpose()
        };
        Self {
            simd,
            n,
            m,
            entries: LinearMap::new(m, &(0..n).map(row_of_each).collect::<Vec<_>>()),
            images: LinearMap::new(n, tensor.slices()),
            echelon: Echelon::new(simd),
            sums: vec![Vec::new()],
            rows: Vec::new(),
            loaded: Vec::new(),
            load: (0, 0, 0),
            products: Vec::new(),
            gram: Vec::new(),
        }
    }

    /// Eliminates the square matrix whose rows `write` puts in every fourth place of a slice.
    fn eliminate(&mut self, size: usize, write: impl Fn(&Self, usize, &mut [S::Vector])) {
        let mut rows = std::mem::take(&mut self.rows);
        rows.resize(size, Zeroable::zeroed());
        self.echelon.reset(size);
        for first in (0..size).step_by(4) {
            if first + 4 > size {
                rows.fill(Zeroable::zeroed());
            }
            (first..size.min(first + 4))
                .for_each(|row| write(self, row, &mut rows.as_flattened_mut()[row % 4..]));
            self.echelon.insert(&mut rows);
        }
        self.rows = rows;
    }

    /// Eliminates the Gram matrices of one loaded part, and returns the number of images in them.
    fn eliminate_gram(&mut self, part: usize, form: &LaneForm) -> usize {
        let (simd, n, (_, size, slices)) = (self.simd, self.n, self.load);
        let used = (0..size * slices).filter(|image| image % slices != form.own_slice);
        let images: Vec<&[S::Vector]> =
            used.map(|image| &self.loaded[part][(size + image) * n..][..n]).collect();
        let (count, corank) = (images.len(), form.kernel.rows());
        let (width, order) = (n + corank, count + corank);
        self.products.resize(count * width, Zeroable::zeroed());
        for (image, product) in images.iter().zip(self.products.chunks_mut(width)) {
            LinearMap::prepare(simd, image, &mut self.sums[0]);
            form.map.apply(simd, &self.sums[0], 0, product, 1);
        }
        self.gram.clear();
        self.gram.resize(order * order, Zeroable::zeroed());
        simd.enter(
            #[inline(always)]
            || {
                for (i, product) in self.products.chunks(width).enumerate() {
                    for j in i + 1..order {
                        let entry = if j < count {
                            dot(simd, product, images[j])
                        } else {
                            product[n + j - count]
                        };
                        (self.gram[i * order + j], self.gram[j * order + i]) = (entry, entry);
                    }
                }
            },
        );
        self.eliminate(order, |this, row, places| {
            places
                .iter_mut()
                .step_by(4)
                .zip(&this.gram[row * order..])
                .for_each(|(place, &entry)| *place = entry);
        });
        count
    }

    /// Stores the kernel of the last elimination, from item `first` on, each vector as `convert`
    /// turns it into the vectors of a tuple.
    fn store_kernel(
        &self,
        layers: &mut Vec<Tuples>,
        (first, items, size): (usize, usize, usize),
        convert: impl Fn(&[S::Vector]) -> Vec<S::Vector>,
    ) {
        let mut free = self.echelon.free_columns();
        let mut vector = free.clone();
        for depth in 0..DEEPEST_KERNEL {
            if !self.echelon.next_kernel_vector(&mut free, &mut vector) {
                break;
            }
            if depth == layers.len() {
                layers.push(Tuples::zeros(self.n, size, items));
            }
            let (stride, width) = (layers[depth].stride(), layers[depth].width);
            for (index, bits) in convert(&vector).chunks(self.n).enumerate() {
                let end = items.min(first + lanes::<S>()) * stride;
                unslice(
                    self.simd,
                    bits,
                    &mut layers[depth].words[first * stride + index * width..end],
                    stride,
                );
            }
        }
    }

    /// For each loaded tuple, whether `accept` takes the number of `flags(part)` set in its lane.
    fn count_flags(
        &mut self,
        mut flags: impl FnMut(&mut Self, usize) -> Vec<S::Vector>,
        accept: impl Fn(usize, u32) -> bool,
    ) -> Vec<bool> {
        let mut verdicts = Vec::new();
        for part in 0..self.load.0.div_ceil(lanes::<S>()) {
            let flags = flags(self, part);
            let stride = flags.len().div_ceil(64).max(1);
            let mut words = vec![0; lanes::<S>() * stride];
            unslice(self.simd, &flags, &mut words, stride);
            let counts =
                words.chunks(stride).map(|lane| lane.iter().map(|word| word.count_ones()).sum());
            verdicts.extend(counts.map(|count| accept(flags.len(), count)));
        }
        verdicts.truncate(self.load.0);
        verdicts
    }
}

impl<S: Bitwise> Engine for Sliced<S> {
    fn kernels(&mut self, samples: &[u64], stride: usize, blocks: usize) -> Vec<Tuples> {
        let (simd, n, m, mut layers) = (self.simd, self.n, self.m, Vec::new());
        let mut bits = vec![Zeroable::zeroed(); blocks * blocks * m];
        self.sums.resize(blocks * blocks, Vec::new());
        for (part, some) in samples.chunks(lanes::<S>() * stride).enumerate() {
            slice(simd, some, stride, &mut bits);
            bits.chunks(m)
                .zip(&mut self.sums)
                .for_each(|(block, sums)| LinearMap::prepare(simd, block, sums));
            self.eliminate(blocks * n, |this, row, places| {
                for (places, sums) in places.chunks_mut(4 * n).zip(&this.sums[row / n * blocks..]) {
                    this.entries.apply(simd, sums, row % n * n, places, 4);
                }
            });
            self.store_kernel(
                &mut layers,
                (part * lanes::<S>(), samples.len() / stride, blocks),
                <[_]>::to_vec,
            );
        }
        layers
    }

    fn load(&mut self, tuples: &Tuples, slices: usize) {
        let (simd, n, size, stride) = (self.simd, self.n, tuples.size, tuples.stride());
        self.load = (tuples.len(), size, slices);
        let parts = tuples.words.chunks(lanes::<S>() * stride);
        self.loaded.resize(parts.len().max(self.loaded.len()), Vec::new());
        for (words, loaded) in parts.zip(&mut self.loaded) {
            loaded.resize(size * (1 + slices) * n, Zeroable::zeroed());
            let (vectors, images) = loaded.split_at_mut(size * n);
            for (index, (vector, images)) in
                vectors.chunks_mut(n).zip(images.chunks_mut(slices * n)).enumerate()
            {
                slice(simd, &words[index * tuples.width..], stride, vector);
                LinearMap::prepare(simd, vector, &mut self.sums[0]);
                self.images.apply(simd, &self.sums[0], 0, images, 1);
            }
        }
    }

    fn isotropic(&mut self) -> Vec<bool> {
        let (simd, n, (_, size, slices)) = (self.simd, self.n, self.load);
        let values = |this: &mut Self, part: usize| {
            let (vectors, images) = this.loaded[part].split_at(size * n);
            let mut any = Zeroable::zeroed();
            simd.enter(
                #[inline(always)]
                || {
                    for (index, image) in images.chunks(n).enumerate() {
                        for earlier in vectors.chunks(n).take(index / slices) {
                            any = simd.or(any, dot(simd, image, earlier));
                        }
                    }
                },
            );
            vec![any]
        };
        self.count_flags(values, |_, non_zero| non_zero == 0)
    }

    fn passes(&mut self, form: &LaneForm, defect: i64) -> Vec<bool> {
        let free = |this: &mut Self, part| {
            this.eliminate_gram(part, form);
            this.echelon.free_columns()
        };
        let most = defect + form.kernel.rows() as i64;
        self.count_flags(free, |order, corank| order as i64 - i64::from(corank) <= most)
    }

    fn extensions(&mut self, form: &LaneForm) -> Vec<Tuples> {
        let (simd, n, items, mut layers) = (self.simd, self.n, self.load.0, Vec::new());
        let kernel = form.kernel.to_rows();
        for part in 0..items.div_ceil(lanes::<S>()) {
            let count = self.eliminate_gram(part, form);
            // A kernel vector (c, t) of the Gram matrix stands for c·C·M⁻¹ + t·ker M.
            let convert = |relation: &[S::Vector]| {
                let mut sum = vec![Zeroable::zeroed(); n];
                simd.enter(
                    #[inline(always)]
                    || {
                        for (product, &factor) in
                            self.products.chunks(n + kernel.len()).zip(relation)
                        {
                            for (sum, &x) in sum.iter_mut().zip(product) {
                                *sum = simd.xor(*sum, simd.and(x, factor));
                            }
                        }
                        for (row, &factor) in kernel.iter().zip(&relation[count..]) {
                            for (sum, &bit) in sum.iter_mut().zip(row) {
                                *sum = simd
                                    .xor(*sum, simd.and(simd.splat32(bit.wrapping_neg()), factor));
                            }
                        }
                    },
                );
                sum
            };
            self.store_kernel(&mut layers, (part * lanes::<S>(), items, 1), convert);
        }
        layers
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::attack::gram::GramTest;
    use crate::attack::shrunk::blow_up;
    use crate::{Field, Rng, Subspace};

    fn span_of(layers: &[Tuples], item: usize, field: &Field, columns: usize) -> Subspace {
        let mut rows = Matrix::zeros(field, 0, columns);
        layers
            .iter()
            .for_each(|layer| rows.push_row(&layer.matrix(item, field).to_rows().concat()));
        Subspace::span(rows)
    }

    #[test]
    fn lanes_agree_with_one_matrix_at_a_time() {
        let (field, mut rng) = (Field::new(2).unwrap(), Rng::from_seed(1));
        for (level, (n, m, blocks)) in
            Level::ALL.into_iter().flat_map(|l| [(l, (21, 5, 2)), (l, (70, 9, 1))])
        {
            let tensor = Tensor::random(&field, n, m, &mut rng).unwrap();
            let mut engine = new(&tensor, level);
            let samples: Vec<u64> = (0..300).map(|_| rng.next_u64()).collect();
            let (layers, mut tuples) =
                (engine.kernels(&samples, 1, blocks), Tuples::zeros(n, blocks, 0));
            for (item, sample) in samples.iter().enumerate() {
                let bit = |k, a, b| (sample >> ((a * blocks + b) * m + k) & 1) as u32;
                let x: Vec<_> = (0..m)
                    .map(|k| Matrix::from_fn(&field, blocks, blocks, |a, b| bit(k, a, b)))
                    .collect();
                let kernel = Subspace::span(blow_up(&tensor, &x).null_space());
                if (1..=DEEPEST_KERNEL).contains(&kernel.dimension()) {
                    assert_eq!(span_of(&layers, item, &field, blocks * n), kernel);
                    tuples.words.extend(layers[0].get(item));
                }
            }
            let coefficients: Vec<u32> = (0..m as u32).map(|k| k % 2).collect();
            let (form, combination) =
                (LaneForm::new(&tensor, &coefficients), tensor.combination(&coefficients));
            let defect = (blocks * (m - 2) - 2) as i64;
            engine.load(&tuples, m);
            let (isotropic, passes, extensions) =
                (engine.isotropic(), engine.passes(&form, defect), engine.extensions(&form));
            for item in 0..tuples.len() {
                let hints = tuples.matrix(item, &field);
                assert_eq!(isotropic[item], tensor.restrict(&hints).unwrap().is_zero());
                let others = tensor.select_slices((0..m).filter(|&k| k != form.own_slice));
                let images = others.images(&hints);
                assert_eq!(passes[item], GramTest::new(&combination, defect).passes(&images));
                let complement = images.null_space();
                let kernel = complement
                    .mul(&combination)
                    .mul(&complement.transpose())
                    .null_space()
                    .mul(&complement);
                if kernel.rows() + images.rows() - images.rank() <= DEEPEST_KERNEL {
                    assert_eq!(span_of(&extensions, item, &field, n), Subspace::span(kernel));
                }
            }
        }
    }
}
