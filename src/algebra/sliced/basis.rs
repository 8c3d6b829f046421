//! One fixed basis for the space that some vectors span, in every lane at once.

use bytemuck::Zeroable;

use super::{dot, is_zero};
use crate::algebra::kernels::Bitwise;

/// Moves each lane's first set flag into a vector of its own, unless no lane has any.
#[inline(always)]
pub(super) fn take_first<S: Bitwise>(s: S, flags: &mut [S::Vector]) -> Option<Vec<S::Vector>> {
    let (mut taken, mut served) = (flags.to_vec(), Zeroable::zeroed());
    for (flag, first) in flags.iter_mut().zip(&mut taken) {
        *first = s.xor(*flag, s.and(*flag, served));
        (*flag, served) = (s.xor(*flag, *first), s.xor(served, *first));
    }
    (!is_zero::<S>(served)).then_some(taken)
}

/// The first `most` vectors, by their last non-zero entry, of the basis in which no other vector
/// has that entry.
pub(super) fn reduced_basis<S: Bitwise>(
    s: S,
    mut vectors: Vec<Vec<S::Vector>>,
    most: usize,
) -> Vec<Vec<S::Vector>> {
    let zeros = vec![Zeroable::zeroed(); vectors.first().map_or(0, Vec::len)];
    let (mut pivots, mut last, mut basis) = (zeros.clone(), zeros.clone(), Vec::new());
    s.enter(
        #[inline(always)]
        || {
            for index in 0..vectors.len() {
                let (vector, mut seen) = (std::mem::take(&mut vectors[index]), Zeroable::zeroed());
                for ((&entry, last), pivot) in vector.iter().zip(&mut last).zip(&mut pivots).rev() {
                    *last = s.xor(entry, s.and(entry, seen));
                    (seen, *pivot) = (s.xor(seen, *last), s.xor(*pivot, *last));
                }
                for other in &mut vectors {
                    let lanes = dot(s, other, &last);
                    add_in_lanes(s, other, &vector, lanes);
                }
                vectors[index] = vector;
            }
            while basis.len() < most
                && let Some(pivot) = take_first(s, &mut pivots)
            {
                let mut next = zeros.clone();
                for vector in &vectors {
                    add_in_lanes(s, &mut next, vector, dot(s, vector, &pivot));
                }
                basis.push(next);
            }
        },
    );
    basis
}

#[inline(always)]
fn add_in_lanes<S: Bitwise>(s: S, sums: &mut [S::Vector], vector: &[S::Vector], lanes: S::Vector) {
    for (sum, &entry) in sums.iter_mut().zip(vector) {
        *sum = s.xor(*sum, s.and(entry, lanes));
    }
}
