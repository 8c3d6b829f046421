//! Choosing n and m for secret sharing and for private simultaneous messages (PSM).

use std::fmt;
use std::ops::RangeInclusive;

use super::logs::euler_product;
use super::{Shape, conjecture, statistical};
use crate::error::ensure;
use crate::{Error, Field, Result};

/// The security that may be asked for, in bits. Seeds, keys and hashes have 256.
pub(crate) const BITS: RangeInclusive<u32> = 80..=256;
const MAX_PARTIES: usize = 10_000;
/// The limit on a function's d and m, far past any whose tensor could be expanded.
const MAX_FUNCTION: usize = 1 << 18;

/// What a protocol's parameters rest on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Security {
    /// Planting is statistically invisible: no conjecture about tensors is needed
    #[default]
    Proven,
    /// No known attack is cheap enough, with a margin: a heuristic
    Conjectured,
    /// The paper's n = 3d and m = ⌈n/log₂ n⌉, which are broken at small sizes
    Paper,
}

impl Security {
    pub(crate) const ALL: [Self; 3] = [Self::Proven, Self::Conjectured, Self::Paper];
}

impl fmt::Display for Security {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Proven => "proven",
            Self::Conjectured => "conjectured",
            Self::Paper => "paper",
        })
    }
}

/// What a protocol needs from its tensor.
///
/// ```
/// use planted::estimate::{Requirement, Security};
///
/// let ten_parties = Requirement::sharing(256, 10, None, 128)?.choose(Security::Proven);
/// assert_eq!((ten_parties.n(), ten_parties.m(), ten_parties.security_bits()), (186, 16, 128));
/// # Ok::<(), planted::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Requirement {
    q: u32,
    /// The fewest slices that hold the key or the output.
    m: usize,
    d: usize,
    /// Every number of hidden vectors that an attacker may hold.
    hints: RangeInclusive<usize>,
    /// The bits that the proof loses to conditioning.
    loss: f64,
    /// Whether the slices carry a key, which security cannot exceed.
    keyed: bool,
    bits: u32,
}

impl Requirement {
    /// Sharing a key of `bits` bits over GF(q), safe against every set of parties without an edge
    /// or, with `collusion`, against those of at most that many parties.
    pub fn sharing(q: u32, parties: usize, collusion: Option<usize>, bits: u32) -> Result<Self> {
        check(q, bits)?;
        ensure!(parties >= 2, "sharing needs at least 2 parties, not {parties}");
        ensure!(collusion != Some(0), "a collusion of 0 protects against nobody: give at least 1");
        check_limit("parties", parties, MAX_PARTIES)?;
        let m = (f64::from(bits) / libm::log2(q.into())).ceil() as usize;
        let hints = 0..=collusion.unwrap_or(parties).min(parties - 1);
        Ok(Self { q, m, d: parties, hints, loss: 0.0, keyed: true, bits })
    }

    /// The compact PSM for a function with `m` outputs in GF(q), whose two inputs have `d`
    /// coordinates together, padding included.
    pub fn psm(q: u32, m: usize, d: usize, bits: u32) -> Result<Self> {
        check(q, bits)?;
        ensure!(m >= 1, "a function needs at least one output");
        ensure!(d >= 2, "each of the two inputs needs at least one coordinate");
        check_limit("outputs", m, MAX_FUNCTION)?;
        check_limit("input coordinates", d, MAX_FUNCTION)?;
        // Two hints in two dimensions would give χ² = 0 for every n.
        let hints = 2.min(d - 1);
        let loss = -libm::log2(euler_product(q, usize::MAX));
        Ok(Self { q, m, d, hints: hints..=hints, loss, keyed: false, bits })
    }

    /// The parameters of a level. Only the paper's can fall short: see [`Parameters::is_secure`].
    pub fn choose(&self, security: Security) -> Parameters {
        let shape = match security {
            Security::Proven => self.shape(self.proven_n()),
            Security::Conjectured => self.shape(self.conjectured_n()),
            Security::Paper => {
                let slices = |n: usize| (n as f64 / libm::log2(n as f64)).ceil() as usize;
                let n = least_from(3 * self.d, |n| slices(n) >= self.m);
                Shape { m: slices(n), ..self.shape(n) }
            }
        };
        let ceiling = self.ceiling(shape);
        let proved = self.hints.clone().map(|h| self.proved_bits(shape, h)).fold(ceiling, f64::min);
        let is_proven = proved >= f64::from(self.bits);
        let bits = if is_proven || shape.m <= 2 {
            proved
        } else {
            conjecture::bits(shape, *self.hints.end()).clamp(proved.min(ceiling), ceiling)
        };
        let (bits, wanted, hints) = (bits.max(0.0) as u32, self.bits, *self.hints.end());
        Parameters { shape, security, bits, wanted, hints, is_proven, keyed: self.keyed }
    }

    fn shape(&self, n: usize) -> Shape {
        Shape { n, m: self.m, d: self.d, q: self.q }
    }

    fn ceiling(&self, shape: Shape) -> f64 {
        let key = if self.keyed { shape.m as f64 * shape.log2_q() } else { f64::INFINITY };
        key.min((*BITS.end()).into())
    }

    /// Two secrets' views are each within √χ²/2 of the simulated one, so within √χ² of each other.
    fn proved_bits(&self, shape: Shape, hints: usize) -> f64 {
        -statistical::log2_chi_squared(shape, hints) / 2.0 - self.loss
    }

    /// χ² falls as n grows, so the least n for all hints is the largest of the least for each.
    fn proven_n(&self) -> usize {
        self.hints.clone().rev().fold(self.d, |n, hints| {
            least_from(n, |n| self.proved_bits(self.shape(n), hints) >= self.bits.into())
        })
    }

    fn conjectured_n(&self) -> usize {
        let (proven, hints, bits) = (self.proven_n(), *self.hints.end(), f64::from(self.bits));
        if self.m <= 2 {
            return proven;
        }
        // The ceiling rises with n and is cheap. The attacks' costs depend on the parity of n.
        let allowed = |n| n >= proven || conjecture::ceiling(self.shape(n), hints) >= bits;
        let mut candidates = least_from(3 * self.d, allowed)..proven;
        candidates.find(|&n| conjecture::bits(self.shape(n), hints) >= bits).unwrap_or(proven)
    }
}

fn check(q: u32, bits: u32) -> Result<()> {
    Field::split_order(q.into())?;
    let (least, most) = (BITS.start(), BITS.end());
    ensure!(BITS.contains(&bits), "{bits} bits of security: ask for {least} to {most}");
    Ok(())
}

fn check_limit(what: &str, count: usize, limit: usize) -> Result<()> {
    if count > limit {
        return Err(Error::Limit(format!("{count} {what} are past the limit of {limit}")));
    }
    Ok(())
}

/// The least n ≥ `start` that passes a test which, once passed, stays passed.
fn least_from(start: usize, passes: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (start, start);
    while !passes(high) {
        (low, high) = (high + 1, high + (high - start).max(1));
    }
    while low < high {
        let middle = low + (high - low) / 2;
        if passes(middle) { high = middle } else { low = middle + 1 }
    }
    high
}

/// A tensor's size for a protocol, and the security that it gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameters {
    shape: Shape,
    security: Security,
    bits: u32,
    wanted: u32,
    hints: usize,
    is_proven: bool,
    keyed: bool,
}

impl Parameters {
    /// The length of a share or a message, in field elements.
    pub fn n(&self) -> usize {
        self.shape.n
    }

    /// The number of slices.
    pub fn m(&self) -> usize {
        self.shape.m
    }

    /// The dimension of the hidden subtensor.
    pub fn d(&self) -> usize {
        self.shape.d
    }

    /// The order of the field.
    pub fn q(&self) -> u32 {
        self.shape.q
    }

    /// The level that was asked for.
    pub fn security(&self) -> Security {
        self.security
    }

    /// The most shares or messages that an attacker is taken to hold.
    pub fn hints(&self) -> usize {
        self.hints
    }

    /// The security granted, rounded down: never more than the key has, nor than 256.
    pub fn security_bits(&self) -> u32 {
        self.bits
    }

    /// Whether the security granted is at least what was asked for.
    pub fn is_secure(&self) -> bool {
        self.bits >= self.wanted
    }

    /// Whether the statistical bound alone grants it. That can be so at any level.
    pub fn is_proven(&self) -> bool {
        self.is_proven
    }

    /// What the security rests on, in a phrase that follows "rests on".
    pub fn rests_on(&self) -> &'static str {
        match self.security {
            _ if self.is_proven && self.keyed => {
                "a proof, with BLAKE3 as a random oracle, and for a file the cipher; no tensor \
                 conjecture"
            }
            _ if self.is_proven => "a proof, with BLAKE3 as a random oracle; no tensor conjecture",
            _ if !self.is_secure() => "nothing: at this size known attacks come too close or win",
            Security::Paper => "the paper's conjectures, with the bits taken from known attacks",
            _ => "the cost of known attacks, less a margin: a heuristic, not a proof",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sharing(parties: usize, collusion: Option<usize>, security: Security) -> Parameters {
        Requirement::sharing(256, parties, collusion, 128).unwrap().choose(security)
    }

    #[test]
    fn proven_sharing_matches_the_reference_table() {
        let table = [(2, 50, 50), (3, 67, 67), (5, 72, 101), (10, 102, 186), (20, 190, 356)];
        for (d, pairs, all) in table.into_iter().chain([(34, 315, 594)]) {
            for (collusion, n) in [(Some(2), pairs), (None, all), (Some(d), all)] {
                let chosen = sharing(d, collusion, Security::Proven);
                assert_eq!((chosen.n(), chosen.m(), chosen.security_bits()), (n, 16, 128), "{d}");
            }
        }
    }

    #[test]
    fn proven_psm_matches_the_reference_table() {
        for (q, m, d, n) in [(2, 1, 18, 296), (2, 2, 36, 334), (131, 1, 22, 80), (65521, 1, 34, 84)]
        {
            let requirement = Requirement::psm(q, m, d, 128).unwrap();
            assert_eq!(requirement.choose(Security::Proven).n(), n);
            assert_eq!(requirement.choose(Security::Conjectured).n(), n);
        }
    }

    #[test]
    fn conjectured_lies_between_3d_and_proven() {
        for (d, collusion) in [(2, None), (10, Some(2)), (34, Some(2)), (200, Some(3)), (60, None)]
        {
            let proven = sharing(d, collusion, Security::Proven);
            let chosen = sharing(d, collusion, Security::Conjectured);
            assert!(chosen.is_secure() && (3 * d..=proven.n()).contains(&chosen.n()), "{chosen:?}");
            assert_eq!(chosen.is_proven(), chosen.n() == proven.n());
        }
        assert!(!sharing(200, Some(2), Security::Conjectured).is_proven());
    }

    #[test]
    fn the_papers_level_holds_the_key_and_admits_its_weakness() {
        let small = sharing(20, Some(2), Security::Paper);
        assert_eq!((small.n(), small.m(), small.is_secure()), (100, 16, false));
        let large = sharing(200, Some(2), Security::Paper);
        assert_eq!((large.n(), large.m(), large.is_secure()), (600, 66, true));
        assert!(!sharing(200, None, Security::Paper).is_secure());
    }

    #[test]
    fn impossible_requirements_are_refused() {
        for (q, parties, collusion, bits) in [
            (6, 5, None, 128),
            (256, 1, None, 128),
            (256, 5, Some(0), 128),
            (256, 5, None, 79),
            (256, 5, None, 257),
            (256, usize::MAX, None, 128),
        ] {
            assert!(Requirement::sharing(q, parties, collusion, bits).is_err());
        }
        assert!(Requirement::psm(2, 0, 4, 128).is_err() && Requirement::psm(2, 1, 1, 128).is_err());
    }
}
