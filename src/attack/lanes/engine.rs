//! The matrix work of a search over GF(2), on a batch of samples or candidates at a time.

use bytemuck::Zeroable;

use super::form::LaneForm;
use super::tuples::Tuples;
use crate::algebra::kernels::{self, Bitwise, Level, Task};
use crate::algebra::sliced::{
    Alternating, Echelon, LinearMap, Sums, add_wedges, dot, lanes, pitch, slice, unslice,
};
use crate::{Matrix, Tensor};

/// The most kernel vectors taken from one matrix.
const DEEPEST_KERNEL: usize = 8;

/// Results do not depend on the vector width. A layer holds one vector for each item, or zeros.
pub(super) trait Engine {
    /// Layers of kernel vectors of Σ Xᵢ ⊗ Aᵢ. A sample lists m coefficients for each block.
    fn kernels(&mut self, samples: &[u64], stride: usize, blocks: usize) -> Vec<Tuples>;
    /// Takes in the tuples that the methods below work on, and how many slices those use.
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
    /// Eliminates blow-ups.
    echelon: Echelon<S>,
    /// Eliminates combinations and Gram matrices.
    alternating: Alternating<S>,
    sums: Vec<Sums<S>>,
    /// The vectors of the loaded tuples, a vector's width of tuples at a time.
    loaded: Vec<Loaded<S>>,
    /// The loaded tuples' number, their size, and the slices to apply.
    load: (usize, usize, usize),
    /// The images in the last Gram matrix: one row for each coordinate.
    coordinates: Vec<S::Vector>,
}

/// One vector of each of some tuples.
struct Loaded<S: Bitwise> {
    bits: Vec<S::Vector>,
    sums: Sums<S>,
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
            alternating: Alternating::new(simd),
            sums: vec![Vec::new()],
            loaded: Vec::new(),
            load: (0, 0, 0),
            coordinates: Vec::new(),
        }
    }

    /// Eliminates the combinations whose coefficients are prepared in the first of `sums`.
    fn eliminate_combinations(&mut self) {
        let (n, entries) = (self.n, self.alternating.reset(self.n));
        for (row, places) in entries.chunks_mut(pitch(n)).take(n).enumerate() {
            let first = row * n + row + 1;
            self.entries.apply(self.simd, &self.sums[0], first, &mut places[row + 1..n], 1);
        }
        self.alternating.eliminate();
    }

    /// Eliminates the blow-ups whose blocks' coefficients are prepared in `sums`.
    fn eliminate_blow_ups(&mut self, blocks: usize) {
        let n = self.n;
        self.echelon.eliminate(blocks * n, |row, places| {
            for (places, sums) in places.chunks_mut(4 * n).zip(&self.sums[row / n * blocks..]) {
                self.entries.apply(self.simd, sums, row % n * n, places, 4);
            }
        });
    }

    /// Eliminates the Gram matrices of one loaded part, bordered by the coordinates along the
    /// form's kernel. Returns the number of images in them.
    fn eliminate_gram(&mut self, part: usize, form: &LaneForm) -> usize {
        let (simd, n, (_, size, slices)) = (self.simd, self.n, self.load);
        let each = form.images_under(slices);
        let (count, corank) = (size * each, n - form.rank);
        let pitch = pitch(count + corank);
        self.coordinates.resize(n * pitch, Zeroable::zeroed());
        for image in 0..count {
            let sums = &self.loaded[part * size + image / each].sums;
            form.images.apply(simd, sums, image % each * n, &mut self.coordinates[image..], pitch);
        }
        let (paired, border) = self.coordinates.split_at(form.rank * pitch);
        let gram = self.alternating.reset(count + corank);
        gram.fill(Zeroable::zeroed());
        add_wedges(simd, gram, 0..count, pitch, paired);
        for (index, row) in gram.chunks_mut(pitch).take(count + corank).enumerate() {
            for (place, column) in row[count..].iter_mut().zip(border.chunks(pitch)) {
                *place = if index < count { column[index] } else { Zeroable::zeroed() };
            }
        }
        self.alternating.eliminate();
        count
    }

    /// Stores `vectors` as the layers of the items from `first` on.
    fn store_kernel(
        &self,
        layers: &mut Vec<Tuples>,
        (first, items, size): (usize, usize, usize),
        vectors: &[Vec<S::Vector>],
    ) {
        for (depth, vector) in vectors.iter().enumerate() {
            if depth == layers.len() {
                layers.push(Tuples::zeros(self.n, size, items));
            }
            let (stride, width) = (layers[depth].stride(), layers[depth].width);
            let end = items.min(first + lanes::<S>()) * stride;
            for (index, bits) in vector.chunks(self.n).enumerate() {
                let words = &mut layers[depth].words[first * stride + index * width..end];
                unslice(self.simd, bits, words, stride);
            }
        }
    }

    /// For each loaded tuple, whether `accept` takes the number of `flags(part)` set in its lane.
    fn count_flags(
        &mut self,
        mut flags: impl FnMut(&mut Self, usize) -> Vec<S::Vector>,
        accept: impl Fn(u32) -> bool,
    ) -> Vec<bool> {
        let mut verdicts = Vec::new();
        for part in 0..self.load.0.div_ceil(lanes::<S>()) {
            let flags = flags(self, part);
            let stride = flags.len().div_ceil(64).max(1);
            let mut words = vec![0; lanes::<S>() * stride];
            unslice(self.simd, &flags, &mut words, stride);
            let counts =
                words.chunks(stride).map(|lane| lane.iter().map(|word| word.count_ones()).sum());
            verdicts.extend(counts.map(&accept));
        }
        verdicts.truncate(self.load.0);
        verdicts
    }
}

impl<S: Bitwise> Engine for Sliced<S> {
    fn kernels(&mut self, samples: &[u64], stride: usize, blocks: usize) -> Vec<Tuples> {
        let (simd, m, mut layers) = (self.simd, self.m, Vec::new());
        let mut bits = vec![Zeroable::zeroed(); blocks * blocks * m];
        self.sums.resize(blocks * blocks, Vec::new());
        for (part, some) in samples.chunks(lanes::<S>() * stride).enumerate() {
            slice(simd, some, stride, &mut bits);
            bits.chunks(m)
                .zip(&mut self.sums)
                .for_each(|(block, sums)| LinearMap::prepare(simd, block, sums));
            let place = (part * lanes::<S>(), samples.len() / stride, blocks);
            let kernel = if blocks == 1 {
                self.eliminate_combinations();
                self.alternating.kernel(DEEPEST_KERNEL)
            } else {
                self.eliminate_blow_ups(blocks);
                self.echelon.kernel(DEEPEST_KERNEL)
            };
            self.store_kernel(&mut layers, place, &kernel);
        }
        layers
    }

    fn load(&mut self, tuples: &Tuples, slices: usize) {
        let (simd, n, size, stride) = (self.simd, self.n, tuples.size, tuples.stride());
        self.load = (tuples.len(), size, slices);
        let parts = tuples.words.chunks(lanes::<S>() * stride);
        let empty = || Loaded { bits: vec![Zeroable::zeroed(); n], sums: Vec::new() };
        self.loaded.resize_with(self.loaded.len().max(parts.len() * size), empty);
        for (words, loaded) in parts.zip(self.loaded.chunks_mut(size)) {
            for (index, Loaded { bits, sums }) in loaded.iter_mut().enumerate() {
                slice(simd, &words[index * tuples.width..], stride, bits);
                LinearMap::prepare(simd, bits, sums);
            }
        }
    }

    fn isotropic(&mut self) -> Vec<bool> {
        let (simd, n, (_, size, slices)) = (self.simd, self.n, self.load);
        let values = |this: &mut Self, part: usize| {
            let (tuple, mut any) = (&this.loaded[part * size..][..size], Zeroable::zeroed());
            this.coordinates.resize(slices * n, Zeroable::zeroed());
            for (index, vector) in tuple.iter().enumerate().skip(1) {
                this.images.apply(simd, &vector.sums, 0, &mut this.coordinates, 1);
                simd.enter(
                    #[inline(always)]
                    || {
                        for image in this.coordinates.chunks(n) {
                            for earlier in &tuple[..index] {
                                any = simd.or(any, dot(simd, image, &earlier.bits));
                            }
                        }
                    },
                );
            }
            vec![any]
        };
        self.count_flags(values, |non_zero| non_zero == 0)
    }

    fn passes(&mut self, form: &LaneForm, defect: i64) -> Vec<bool> {
        let free = |this: &mut Self, part| {
            this.eliminate_gram(part, form);
            this.alternating.corank_flags()
        };
        // The border adds the form's corank both to the order and to the rank allowed.
        let least = (self.load.1 * form.images_under(self.load.2)) as i64 - defect;
        self.count_flags(free, |corank| i64::from(corank) >= least)
    }

    fn extensions(&mut self, form: &LaneForm) -> Vec<Tuples> {
        let (simd, n, items, mut layers) = (self.simd, self.n, self.load.0, Vec::new());
        for part in 0..items.div_ceil(lanes::<S>()) {
            let count = self.eliminate_gram(part, form);
            let mut kernel = self.alternating.kernel(DEEPEST_KERNEL);
            // A kernel vector (c, t) of the Gram matrix stands for c·C·M⁻¹ + t·ker M.
            for relation in &mut kernel {
                let (factors, along_kernel) = relation.split_at(count);
                let mut vector = vec![Zeroable::zeroed(); n];
                let rows = self.coordinates.chunks(pitch(relation.len())).take(form.rank);
                simd.enter(
                    #[inline(always)]
                    || {
                        for (place, row) in rows.enumerate() {
                            vector[place ^ 1] = dot(simd, row, factors);
                        }
                    },
                );
                vector[form.rank..].copy_from_slice(along_kernel);
                LinearMap::prepare(simd, &vector, &mut self.sums[0]);
                form.from_basis.apply(simd, &self.sums[0], 0, &mut vector, 1);
                *relation = vector;
            }
            self.store_kernel(&mut layers, (part * lanes::<S>(), items, 1), &kernel);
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
    fn every_width_gives_the_same_layers() {
        let (field, mut rng) = (Field::new(2).unwrap(), Rng::from_seed(2));
        let tensor = Tensor::random(&field, 46, 19, &mut rng).unwrap();
        let samples: Vec<u64> = (0..512).map(|_| rng.next_u64()).collect();
        let form = LaneForm::new(&tensor, &[1; 19]);
        let mut tuples = Tuples::zeros(46, 1, 512);
        tuples.words.fill_with(|| rng.next_u64() >> 18);
        let [portable, avx2, avx512] = Level::ALL.map(|level| {
            let mut engine = new(&tensor, level);
            engine.load(&tuples, 19);
            let layers = engine.extensions(&form).into_iter().chain(engine.kernels(&samples, 1, 1));
            layers.map(|layer| layer.words).collect::<Vec<_>>()
        });
        assert!(portable.len() >= 4 && portable == avx2 && portable == avx512);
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
                // The combination's last slice is left out.
                let others = tensor.select_slices((0..m).filter(|&k| k != m - 2));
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
