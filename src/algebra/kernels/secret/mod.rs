//! The little that the protocols' constant-time code needs from the processor.

#[cfg(feature = "constant-time-check")]
pub(crate) mod valgrind;

/// The words of one wide register.
pub(crate) type Block = [u64; 4];

/// Bitwise operations on blocks, which the optimiser does not vectorise reliably by itself.
#[derive(Clone, Copy)]
pub(crate) struct Lanes {
    /// Set only by [`vectorised`], on a processor that has it.
    #[cfg(target_arch = "x86_64")]
    avx2: bool,
}

macro_rules! bitwise {
    ($name:ident, $operator:tt, $sse2:ident, $avx2:ident) => {
        #[inline(always)]
        pub(crate) fn $name(self, a: Block, b: Block) -> Block {
            #[cfg(target_arch = "x86_64")]
            {
                use bytemuck::cast;
                use std::arch::x86_64::{__m128i, $avx2, $sse2};
                if self.avx2 {
                    // SAFETY: the flag says that the processor has AVX2.
                    return cast(unsafe { $avx2(cast(a), cast(b)) });
                }
                let [a, b]: [[__m128i; 2]; 2] = cast([a, b]);
                // SAFETY: every x86-64 processor has SSE2.
                cast(unsafe { [$sse2(a[0], b[0]), $sse2(a[1], b[1])] })
            }
            #[cfg(not(target_arch = "x86_64"))]
            std::array::from_fn(|lane| a[lane] $operator b[lane])
        }
    };
}

impl Lanes {
    bitwise!(xor, ^, _mm_xor_si128, _mm256_xor_si256);
    bitwise!(and, &, _mm_and_si128, _mm256_and_si256);
}

/// Runs `work`, compiled for AVX2 where that is in use. Mark the closure `#[inline(always)]`.
///
/// It stops short of AVX-512, which Valgrind cannot run: so the instructions that the constant-time
/// check examines are the ones that run.
#[inline]
pub(crate) fn vectorised<T>(work: impl FnOnce(Lanes) -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if super::Level::current() >= super::Level::Avx2 {
        #[target_feature(enable = "avx2,bmi1,bmi2")]
        fn wide<T>(work: impl FnOnce(Lanes) -> T) -> T {
            work(Lanes { avx2: true })
        }
        // SAFETY: the level is never above what the processor has.
        return unsafe { wide(work) };
    }
    work(Lanes {
        #[cfg(target_arch = "x86_64")]
        avx2: false,
    })
}
