//! Lets the protocols' constant-time loops, which are safe code, use wide registers.

/// Runs `work`, compiled for AVX2 where that is in use. Mark the closure `#[inline(always)]`.
///
/// It stops short of AVX-512, which Valgrind cannot run: so the instructions that the constant-time
/// check examines are the ones that run.
#[inline]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if super::Level::current() >= super::Level::Avx2 {
        #[target_feature(enable = "avx2,bmi1,bmi2")]
        fn wide<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the level is never above what the processor has.
        return unsafe { wide(work) };
    }
    work()
}
