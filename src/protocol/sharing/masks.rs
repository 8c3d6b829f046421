//! The masks sᵢᵀ A sⱼ, from a tensor that is expanded a few rows at a time and never held.
//!
//! With U the upper triangle of a slice, A = U − Uᵀ and so sᵢᵀ A sⱼ = sᵢ·(U sⱼ) + sⱼ·(U sᵢ) in
//! characteristic 2. U is public, which lets its entries index memory.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use crate::algebra::kernels::secret::vectorised;
use crate::protocol::secret::gf256::{Rows, combine, dot, spread_bits};
use crate::protocol::secret::{Secret, Stream, zeros};
use crate::{Budget, Result};

/// Rows of U expanded at once. They pass over the same shares while those are in the cache.
const BAND: usize = 16;

/// An n × n × m alternating tensor over GF(256), named by its seed.
pub(crate) struct Seeded {
    pub(crate) n: usize,
    pub(crate) m: usize,
    pub(super) seed: [u8; 32],
}

impl Seeded {
    /// The upper triangle of slice k, row by row.
    pub(super) fn slice(&self, k: usize) -> Stream {
        Stream::new("sharing tensor", &self.seed, k)
    }

    /// The m bytes sᵢᵀ A sⱼ for each of `edges` in turn, where sᵢ is `vectors[i]`.
    pub(super) fn masks(
        &self,
        vectors: &[&[u8]],
        edges: &[(usize, usize)],
        budget: &Budget,
    ) -> Result<Secret<u8>> {
        match vectors.len() {
            ..=8 => Pass::<1>::new(self, vectors, budget).masks(edges),
            9..=64 => Pass::<8>::new(self, vectors, budget).masks(edges),
            _ => Pass::<16>::new(self, vectors, budget).masks(edges),
        }
    }
}

/// One pass over the tensor, which serves the parties in groups of 8·L.
struct Pass<'a, const L: usize> {
    tensor: &'a Seeded,
    parties: usize,
    /// Each party's vector, padded to `blocks` blocks.
    vectors: Rows<4>,
    blocks: usize,
    /// For each group, n rows: the same coordinate of all of its parties' vectors.
    coordinates: Rows<L>,
    entries_done: AtomicU64,
    budget: &'a Budget,
}

impl<'a, const L: usize> Pass<'a, L> {
    fn new(tensor: &'a Seeded, shares: &[&[u8]], budget: &'a Budget) -> Self {
        let (n, parties, blocks) = (tensor.n, shares.len(), tensor.n.div_ceil(32));
        let mut vectors = Rows::zeros(parties * blocks);
        let mut coordinates = Rows::zeros(parties.div_ceil(8 * L) * n);
        for (party, share) in shares.iter().enumerate() {
            vectors.bytes_mut()[party * blocks * 32..][..n].copy_from_slice(share);
            let (group, place) = (party / (8 * L), party % (8 * L));
            let column = coordinates.bytes_mut()[group * n * 8 * L + place..].iter_mut();
            column.step_by(8 * L).zip(*share).for_each(|(slot, byte)| *slot = *byte);
        }
        Self { tensor, parties, vectors, blocks, coordinates, entries_done: 0.into(), budget }
    }

    fn masks(&self, edges: &[(usize, usize)]) -> Result<Secret<u8>> {
        let mut incident = vec![Vec::new(); self.parties];
        for (edge, &(i, j)) in edges.iter().enumerate() {
            incident[i].push((edge, j));
            incident[j].push((edge, i));
        }
        let m = self.tensor.m;
        let masks = Mutex::new(zeros(edges.len() * m));
        (0..m).into_par_iter().try_for_each(|k| -> Result<()> {
            let values = self.pair(&self.images(k)?, &incident, edges.len())?;
            let mut masks = masks.lock().expect("no thread panics");
            masks.chunks_mut(m).zip(values.iter()).for_each(|(mask, value)| mask[k] = *value);
            Ok(())
        })?;
        Ok(masks.into_inner().expect("no thread panics"))
    }

    /// U s for slice k and every party's s, laid out as `vectors` is.
    fn images(&self, k: usize) -> Result<Rows<4>> {
        let Seeded { n, m, .. } = *self.tensor;
        let (mut stream, mut band) = (self.tensor.slice(k), vec![0; BAND * n]);
        let (mut images, mut buckets) = (Rows::zeros(self.parties * self.blocks), Rows::zeros(256));
        for first in (0..n).step_by(BAND) {
            let rows = first..n.min(first + BAND);
            let band = &mut band[..rows.clone().map(|i| n - 1 - i).sum::<usize>()];
            stream.bytes(band);
            for (group, coordinates) in self.coordinates.get().chunks(n).enumerate() {
                let mut rest = &band[..];
                for i in rows.clone() {
                    let row = rest.split_off(..n - 1 - i).expect("the band holds its rows");
                    let sum = vectorised(
                        #[inline(always)]
                        |lanes| combine(lanes, row, &coordinates[i + 1..], &mut buckets),
                    );
                    let vectors =
                        images.bytes_mut().chunks_mut(self.blocks * 32).skip(group * 8 * L);
                    let bytes: &[u8] = bytemuck::cast_slice(&sum);
                    vectors.zip(bytes).for_each(|(image, byte)| image[i] = *byte);
                }
            }
            let done = self.entries_done.fetch_add(band.len() as u64, Ordering::Relaxed);
            let total = (n * (n - 1) / 2) as u64 * m as u64;
            self.budget.progress("entries of the tensor", done, Some(total))?;
        }
        Ok(images)
    }

    /// sᵢ·(U sⱼ) + sⱼ·(U sᵢ) for each edge.
    fn pair(
        &self,
        images: &Rows<4>,
        incident: &[Vec<(usize, usize)>],
        edges: usize,
    ) -> Result<Secret<u8>> {
        let (mut values, mut bits) = (zeros::<u8>(edges), Rows::zeros(8 * self.blocks));
        for (vector, incident) in self.vectors.get().chunks(self.blocks).zip(incident) {
            self.budget.check()?;
            vectorised(
                #[inline(always)]
                |lanes| {
                    spread_bits(vector, bits.get_mut());
                    for &(edge, other) in incident {
                        values[edge] ^=
                            dot(lanes, bits.get(), &images.get()[other * self.blocks..]);
                    }
                },
            );
        }
        Ok(values)
    }
}
