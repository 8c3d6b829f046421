//! The paper's two protocols as written, over any field, and the attack by coalitions.
//!
//! They hold the whole tensor, have no integrity, and branch on their secrets. They are the
//! reference against which [`sharing`](super::sharing) and [`psm`](super::psm) are tested: do not
//! protect anything with them.
//!
//! ```
//! use planted::graph::Graph;
//! use planted::protocol::paper;
//!
//! let (field, mut rng) = (planted::Field::new(131)?, planted::Rng::from_seed(1));
//! let policy = Graph::new(["a", "b", "c"], [(0, 1), (1, 2)])?;
//! let (public, shares) = paper::share(&field, 9, &policy, &[3, 0, 17], &mut rng)?;
//! assert_eq!(public.recover((0, &shares[0]), (1, &shares[1]))?, [3, 0, 17]);
//! # Ok::<(), planted::Error>(())
//! ```

mod coalition;
mod psm;
mod sharing;
#[cfg(test)]
pub(super) mod tests;

pub use coalition::Leak;
pub(super) use psm::common_shape;
pub use psm::{encode, lift, output, pad, setup, simulate};
pub use sharing::{ScalarSharing, Sharing, puncture, share, share_scalar};

use crate::error::ensure;
use crate::{Matrix, Result, Rng, Tensor};

/// The paper's PAT(n, m, q, B): a tensor A that hides B, and X = (L⁻¹J)ᵀ, so that X A Xᵀ = B.
fn plant(b: &Tensor, n: usize, rng: &mut Rng) -> Result<(Tensor, Matrix)> {
    ensure!(n >= b.n(), "n = {n} cannot hide a subtensor of dimension {}: raise n", b.n());
    let ambient = Tensor::random(b.field(), n, b.m(), rng)?;
    hide(b, &ambient, &Matrix::random_full_rank(b.field(), n, n, rng))
}

/// Puts B in the leading block of `ambient`, and acts by L.
fn hide(b: &Tensor, ambient: &Tensor, l: &Matrix) -> Result<(Tensor, Matrix)> {
    let (field, n, d) = (b.field(), ambient.n(), b.n());
    let slice = |(a, b): (&Matrix, &Matrix)| {
        Matrix::from_fn(field, n, n, |i, j| if i.max(j) < d { b.get(i, j) } else { a.get(i, j) })
    };
    let slices = ambient.slices().iter().zip(b.slices()).map(slice).collect();
    let hidden = Tensor::from_alternating(field, n, slices).restrict(&l.transpose())?;
    Ok((hidden, l.inverse().expect("L is invertible").block(0..n, 0..d).transpose()))
}
