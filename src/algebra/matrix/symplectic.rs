//! The normal form of an alternating matrix over GF(2).

use bytemuck::{cast_slice, cast_slice_mut};

use super::Matrix;
use crate::algebra::storage::leading;

impl Matrix {
    /// Hyperbolic pairs of an alternating matrix over GF(2), then a basis of its kernel; and its
    /// rank. It works on bare words, as a search needs several of these before its first sample.
    pub(crate) fn symplectic_basis(&self) -> (Self, usize) {
        assert_eq!((self.field.order(), self.rows), (2, self.columns));
        let (n, width) = (self.rows, self.rows.div_ceil(64));
        let bit = |row: &[u64], j: usize| u64::from_le(row[j / 64]) >> (j % 64) & 1;
        // Each vector stands right of its image.
        let mut rows = vec![0; 2 * width * n];
        for i in 0..n {
            let (image, vector) = rows[2 * width * i..].split_at_mut(width);
            image.copy_from_slice(&cast_slice(self.row_blocks(i))[..width]);
            vector[i / 64] = (1u64 << (i % 64)).to_le();
        }
        let (mut basis, mut rank, mut kernel) = (Self::zeros(&self.field, n, n), 0, n);
        let mut store = |place: usize, row: &[u64]| {
            cast_slice_mut(basis.row_blocks_mut(place))[..width].copy_from_slice(&row[width..]);
        };
        for i in 0..n {
            let (u, later) = rows[2 * width * i..].split_at_mut(2 * width);
            match leading(cast_slice(u), 1) {
                Some(j) if j < n => {
                    let v = later[2 * width * (j - i - 1)..][..2 * width].to_vec();
                    // This clears the pair from every later row, and leaves row j zero.
                    for row in later.chunks_exact_mut(2 * width) {
                        let (by_u, by_v) = (bit(row, j).wrapping_neg(), bit(row, i).wrapping_neg());
                        for (word, (u, v)) in row.iter_mut().zip(u.iter().zip(&v)) {
                            *word ^= u & by_u ^ v & by_v;
                        }
                    }
                    store(rank, u);
                    store(rank + 1, &v);
                    rank += 2;
                }
                Some(_) => {
                    kernel -= 1;
                    store(kernel, u);
                }
                None => {}
            }
        }
        (basis, rank)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Field, Rng, Tensor};

    #[test]
    fn the_basis_brings_a_form_to_pairs_and_zeros() {
        let (field, mut rng) = (Field::new(2).unwrap(), Rng::from_seed(1));
        for n in (1..12).chain([64, 65, 131]) {
            for form in Tensor::random(&field, n, 8, &mut rng).unwrap().slices() {
                let (basis, rank) = form.symplectic_basis();
                assert_eq!((basis.rank(), rank), (n, form.rank()));
                let pairs = Matrix::from_fn(&field, n, n, |i, j| u32::from(i < rank && j == i ^ 1));
                assert_eq!(basis.mul(form).mul(&basis.transpose()), pairs);
            }
        }
    }
}
