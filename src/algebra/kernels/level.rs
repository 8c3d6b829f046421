//! Which instruction set to use: the processor's best, capped by `PLANTED_SIMD`.

use std::fmt;
use std::sync::OnceLock;

use crate::Result;
use crate::error::invalid;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Portable,
    /// AVX2, BMI1, BMI2 and POPCNT.
    Avx2,
    /// Those, and AVX-512 F, BW, DQ and VL. VNNI and GFNI are detected apart.
    Avx512,
}

impl Level {
    pub(crate) const ALL: [Self; 3] = [Self::Portable, Self::Avx2, Self::Avx512];

    /// The level in use. The processor is certain to have its instructions.
    pub(crate) fn current() -> Self {
        static CURRENT: OnceLock<Level> = OnceLock::new();
        *CURRENT.get_or_init(|| Self::detected().min(Self::cap().unwrap_or(Self::Avx512)))
    }

    /// The cap that `PLANTED_SIMD` sets.
    pub(crate) fn cap() -> Result<Self> {
        let value = std::env::var_os("PLANTED_SIMD").unwrap_or_default();
        let name = value.to_string_lossy().trim().to_lowercase();
        if name.is_empty() {
            return Ok(Self::Avx512);
        }
        Self::ALL.into_iter().find(|level| level.to_string() == name).ok_or_else(|| {
            invalid!("PLANTED_SIMD is {value:?}: set it to portable, avx2 or avx512, or unset it")
        })
    }

    /// The best level that the processor has.
    pub(crate) fn detected() -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::is_x86_feature_detected as has;
            if has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt") {
                let wide =
                    has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl");
                return if wide { Self::Avx512 } else { Self::Avx2 };
            }
        }
        Self::Portable
    }
}

impl fmt::Display for Level {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        })
    }
}
