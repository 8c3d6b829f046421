//! One way of finding vectors of the hidden space: its chance, its supply, and what it leaves.

use super::{Prices, Target, operations};
use crate::estimate::Shape;
use crate::estimate::logs::{euler_product, log2_gaussian};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Try the lines of the space in turn.
    Guess,
    /// Try the kernel vectors of Σ Aᵢ ⊗ Xᵢ, for matrices Xᵢ of this order. One block is a plain
    /// combination; a kernel vector of more is that many hints.
    Kernel { blocks: usize },
}

/// Whether one minimal polynomial is cheaper than the q kernels of a pencil.
pub(crate) fn uses_pencils(q: u32) -> bool {
    q >= 5
}

/// Whether the search runs one sample in each bit of a vector register.
pub(crate) fn uses_lanes(shape: Shape) -> bool {
    shape.q == 2 && shape.m >= 3 && shape.n <= 1024
}

/// A step taken on a shape.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub(super) step: Step,
    pub(super) shape: Shape,
    /// The shape that a true candidate leaves.
    pub(super) after: Shape,
}

impl Trial {
    pub(super) fn new(step: Step, shape: Shape) -> Self {
        let after = match step {
            Step::Guess => shape.after_hints(1),
            // The k block rows that vanish are k relations among the km images.
            Step::Kernel { blocks } => {
                Shape { m: shape.m, ..Shape { m: shape.m - 1, ..shape }.after_hints(blocks) }
            }
        };
        Self { step, shape, after }
    }

    pub(super) fn hints(&self) -> usize {
        self.shape.d - self.after.d
    }

    /// log₂ of the combinations that one trial covers.
    fn log2_coverage(&self) -> f64 {
        if uses_pencils(self.shape.q) { self.shape.log2_q() } else { 0.0 }
    }

    /// log₂ of the expected number of true candidates that one trial gives, at most 0.
    pub(super) fn log2_chance(&self, target: Target) -> f64 {
        let Shape { n, d, q, .. } = self.shape;
        let log2_chance = match self.step {
            Step::Guess => log2_gaussian(q, d, 1) - log2_gaussian(q, n, 1),
            Step::Kernel { .. } if self.shape.defect() < 0 => 0.0,
            Step::Kernel { blocks } => {
                // A kd × kv matrix has dependent rows with probability 1 − Π_{i>kδ} (1 − q^−i).
                let excess = blocks * (n - 2 * d);
                let bits = excess as f64 * self.shape.log2_q();
                self.log2_coverage()
                    + if bits < 12.0 && q < 1 << 12 {
                        libm::log2(1.0 - euler_product(q, usize::MAX) / euler_product(q, excess))
                    } else {
                        -bits - libm::log2(f64::from(q - 1))
                    }
            }
        };
        (log2_chance + target.log2_answers(self.shape)).min(0.0)
    }

    /// log₂ of the number of trials that differ.
    pub(super) fn log2_supply(&self) -> f64 {
        let Shape { n, m, q, .. } = self.shape;
        match self.step {
            Step::Guess => log2_gaussian(q, n, 1),
            Step::Kernel { blocks: 1 } => log2_gaussian(q, m - usize::from(uses_pencils(q)), 1),
            Step::Kernel { blocks } => {
                // Multiplying the Xᵢ on either side by an invertible matrix changes nothing.
                let tuples = ((m - 2) * blocks * blocks) as f64 * self.shape.log2_q();
                let symmetry = euler_product(q, blocks).powi(2) / f64::from(q - 1);
                (tuples - libm::log2(symmetry) - self.log2_coverage()).max(0.0)
            }
        }
    }

    /// log₂ of the candidates that one trial hands on.
    pub(super) fn log2_candidates(&self) -> f64 {
        let (q, m) = (f64::from(self.shape.q), self.shape.m);
        match self.step {
            Step::Guess => 0.0,
            Step::Kernel { blocks: 1 } if !uses_pencils(self.shape.q) => libm::log2(q / (q - 1.0)),
            // Without a test on the whole line, each of its points is a candidate.
            Step::Kernel { blocks: 1 } => {
                if self.is_testable() {
                    0.0
                } else {
                    libm::log2(q + 1.0)
                }
            }
            Step::Kernel { blocks } => {
                let isotropy = (m * blocks * (blocks - 1) / 2).saturating_sub(blocks * blocks);
                self.log2_coverage() - libm::log2(q - 1.0) - isotropy as f64 * self.shape.log2_q()
            }
        }
    }

    /// Whether the rank of a Gram matrix tells true candidates from false ones.
    pub(super) fn is_testable(&self) -> bool {
        self.after.defect() <= -2
    }

    /// The Pfaffians that test a pencil's kernels, as so many calls. At odd n the kernels form a
    /// curve of degree n/2, which takes many of them.
    fn curve_calls(&self, blocks: usize) -> f64 {
        let (n, order) = (self.shape.n as f64, self.shape.defect().max(0) as f64 + 3.0);
        let points = if blocks == 1 && self.shape.n % 2 == 1 { n / 2.0 * order } else { order };
        points.min(self.shape.q.into()) * (0.1 + order.powi(3) / 1000.0)
    }

    /// The price of one trial, before its candidates are looked at.
    pub(super) fn price(&self, prices: Prices) -> f64 {
        match self.step {
            Step::Guess => prices.of(self.shape.n as f64, 0.1),
            Step::Kernel { blocks } if uses_pencils(self.shape.q) => {
                prices.of(operations::pencil(self.shape, blocks), 12.0 + self.curve_calls(blocks))
            }
            Step::Kernel { blocks } => prices.of(operations::sample(self.shape, blocks), 2.0),
        }
    }
}
