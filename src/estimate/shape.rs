//! The four numbers that fix an instance's difficulty.

/// m alternating n×n slices over GF(q), hiding a space of dimension d ≤ n.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) n: usize,
    pub(crate) m: usize,
    pub(crate) d: usize,
    pub(crate) q: u32,
}

impl Shape {
    /// The codimension v = n − d of the hidden space.
    pub(crate) fn v(self) -> usize {
        self.n - self.d
    }

    /// The defect δ = n − 2d.
    pub(crate) fn defect(self) -> i64 {
        self.n as i64 - 2 * self.d as i64
    }

    pub(crate) fn log2_q(self) -> f64 {
        libm::log2(self.q.into())
    }

    /// The instance on H^⊥/H that `hints` ≤ d vectors in general position leave: each takes m off
    /// the codimension and one off the dimension. Once v or d is 0, the space is known.
    pub(crate) fn after_hints(self, hints: usize) -> Self {
        let d = self.d - hints;
        Self { n: self.v().saturating_sub(hints.saturating_mul(self.m)) + d, d, ..self }
    }
}
