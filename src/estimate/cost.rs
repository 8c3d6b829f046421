//! The one record of cost, shared by the estimates and the planner.

use super::logs::log2_add;

/// Expected time in field operations (a product and its addition count as one) and peak memory in
/// field elements, both as base-2 logarithms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cost {
    pub(crate) log2_time: f64,
    pub(crate) log2_memory: f64,
}

impl Cost {
    /// From plain counts, each taken as at least 1.
    pub(crate) fn new(time: f64, memory: f64) -> Self {
        Self { log2_time: libm::log2(time.max(1.0)), log2_memory: libm::log2(memory.max(1.0)) }
    }

    /// This work done 2^`log2_times` times over, in the same memory.
    pub(crate) fn repeated(self, log2_times: f64) -> Self {
        Self { log2_time: self.log2_time + log2_times, ..self }
    }

    /// This work, then `next`.
    pub(crate) fn then(self, next: Self) -> Self {
        Self {
            log2_time: log2_add(self.log2_time, next.log2_time),
            log2_memory: self.log2_memory.max(next.log2_memory),
        }
    }
}
