//! Row operations and products for each representation and instruction set: the only `unsafe`.
//!
//! [`select`] picks one [`Kernel`] when a field is built, so a matrix operation pays for one
//! dynamic call. The loops in `rows` and `tiles` are written once, over small traits.

#![allow(unsafe_code)]

pub(crate) mod secret;
pub(crate) mod sparse;

#[cfg(target_arch = "x86_64")]
mod binary;
mod bits;
mod level;
#[cfg(target_arch = "x86_64")]
mod planes;
mod portable;
#[cfg(target_arch = "x86_64")]
mod primes;
mod rows;
mod russians;
mod simd;
pub(super) mod squares;
#[cfg(target_arch = "x86_64")]
mod strassen;
mod tiles;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use level::Level;
pub(crate) use simd::Bitwise;

use super::field::Scalars;
use super::storage::Block;

/// The largest prime stored in bytes: past it, a residue that is not fully reduced leaves a byte.
const LARGEST_BYTE_PRIME: u32 = 139;

/// The bits that one element of a field takes in a matrix.
pub(super) fn entry_bits(scalars: &Scalars) -> usize {
    match scalars.q {
        2 => 1,
        q if q <= LARGEST_BYTE_PRIME || (q <= 256 && scalars.k > 1) => 8,
        q if q <= 1 << 16 => 16,
        _ => 32,
    }
}

/// The work of `target ± left · right`, on whole rows.
pub(super) struct Product<'a> {
    pub(super) target: &'a mut [Block],
    pub(super) left: &'a [Block],
    pub(super) right: &'a [Block],
    /// Blocks in a row of `target` and of `right`.
    pub(super) stride: usize,
    pub(super) left_stride: usize,
    /// The columns to compute. The first starts a block, and the last is the matrix's last.
    pub(super) columns: std::ops::Range<usize>,
    pub(super) subtract: bool,
}

/// The work of clearing each row's leading column from the other rows.
pub(super) struct Elimination<'a> {
    pub(super) rows: &'a mut [Block],
    pub(super) stride: usize,
    /// The columns that may be non-zero.
    pub(super) columns: std::ops::Range<usize>,
    /// Receives each row's leading column, or [`NO_PIVOT`] for a row that became zero.
    pub(super) pivots: &'a mut [usize],
    /// Whether to clear earlier rows too and scale the pivots to 1.
    pub(super) reduced: bool,
}

pub(super) const NO_PIVOT: usize = usize::MAX;

/// The matrix operations of one field on one instruction set.
pub(super) trait Kernel: Send + Sync {
    /// `target += factor · source`.
    fn add_scaled(&self, target: &mut [Block], source: &[Block], factor: u32);
    fn eliminate(&self, work: Elimination<'_>);
    fn multiply(&self, work: Product<'_>);
}

/// The fastest kernel for a field that `level` allows.
pub(super) fn select(scalars: &Scalars, level: Level) -> Box<dyn Kernel> {
    available(scalars, level).next().expect("the portable kernel serves every field")
}

/// Every kernel that this processor can run for a field, up to `level`, the fastest first.
pub(super) fn available(scalars: &Scalars, level: Level) -> impl Iterator<Item = Box<dyn Kernel>> {
    #[cfg(target_arch = "x86_64")]
    let vector = x86::kernels(scalars, level);
    #[cfg(not(target_arch = "x86_64"))]
    let vector = {
        let _ = level;
        std::iter::empty()
    };
    vector.chain(std::iter::once_with(|| portable::kernel(scalars)))
}

/// Work on bits that can be compiled for any instruction set.
pub(crate) trait Task {
    type Output;
    fn run<S: Bitwise>(self, simd: S) -> Self::Output;
}

/// Runs `task` on the widest vectors that the processor has and `level` allows.
pub(crate) fn dispatch<T: Task>(level: Level, task: T) -> T::Output {
    #[cfg(target_arch = "x86_64")]
    match x86::proofs(level) {
        (_, Some(avx512)) => return task.run(avx512),
        (Some(avx2), None) => return task.run(avx2),
        (None, None) => {}
    }
    let _ = level;
    task.run(portable::Portable)
}

/// Runs a plain loop compiled for the current level. It must be `#[inline(always)]`.
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    struct Loop<F>(F);
    impl<R, F: FnOnce() -> R> Task for Loop<F> {
        type Output = R;
        fn run<S: Bitwise>(self, simd: S) -> R {
            simd.enter(self.0)
        }
    }
    dispatch(Level::current(), Loop(work))
}
