//! Secret sharing and private simultaneous messages (PSM) from planted tensors.
//!
//! [`sharing`] and [`psm`] are for use: they are compact, treat secrets in constant time, and read
//! and write the command's files. [`paper`] is for study: the paper's algorithms as written.
//! Nobody has audited this code.

pub mod paper;
pub mod psm;
pub(crate) mod secret;
pub mod sharing;
pub(crate) mod wire;

use crate::Result;
use crate::error::ensure;
use crate::estimate::Parameters;

/// The security that both protocols ask for.
const BITS: u32 = 128;

fn ensure_secure(parameters: Parameters, insecure: bool) -> Result<Parameters> {
    ensure!(
        parameters.is_secure() || insecure,
        "the {} parameters (n = {}, m = {}, d = {}) give {} bits of security, not {BITS}: use \
         --security proven, or add --insecure for an experiment",
        parameters.security(),
        parameters.n(),
        parameters.m(),
        parameters.d(),
        parameters.security_bits()
    );
    Ok(parameters)
}
