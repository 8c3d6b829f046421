//! What a search is after, and the currency in which its work is counted.

use crate::estimate::Shape;
use crate::estimate::logs::{log2_add, log2_gaussian};

/// Which answers count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// Only the planted space: what an estimate of security asks for.
    Planted,
    /// Any totally isotropic space: what a solver may return.
    Any,
}

impl Target {
    /// log₂ of the expected number of spaces that count.
    pub(super) fn log2_answers(self, Shape { n, m, d, q }: Shape) -> f64 {
        if self == Self::Planted {
            return 0.0;
        }
        let equations = m as f64 * d as f64 * (d as f64 - 1.0) / 2.0;
        log2_add(0.0, log2_gaussian(q, n, d) - equations * libm::log2(q.into()))
    }
}

/// The prices of the three kinds of work.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prices {
    operation: f64,
    /// A small matrix routine's allocation and set-up.
    call: f64,
    /// An operation over GF(2) done for hundreds of samples at once.
    pub(super) lane_operation: f64,
}

impl Prices {
    pub(crate) const OPERATIONS: Self = Self { operation: 1.0, call: 0.0, lane_operation: 1.0 };

    /// Seconds on one core of a 2024 server. They are constants, not measured at run time, so that
    /// every shard on every machine picks the same plan.
    pub(crate) fn seconds(q: u32) -> Self {
        let per_nanosecond = match q {
            2 => 100.0,
            4 | 8 | 16 | 32 | 64 | 128 | 256 => 60.0,
            _ if !crate::Field::split_order(q.into()).is_ok_and(|(_, degree)| degree == 1) => 1.0,
            3..=139 => 30.0,
            140..=65535 => 15.0,
            _ => 6.0,
        };
        Self { operation: 1e-9 / per_nanosecond, call: 1e-6, lane_operation: 1e-9 / 1500.0 }
    }

    pub(crate) fn of(self, operations: f64, calls: f64) -> f64 {
        operations * self.operation + calls * self.call
    }
}
