//! Everything known about the hardness of one choice of parameters.

use super::{Attack, Goal, Shape, attacks, statistical};
use crate::error::ensure;
use crate::tensor::generic_dimension;
use crate::{Error, Field, Result};

/// The limits on n and m, far past any tensor that could be stored.
const MAX_N: usize = 1 << 16;
const MAX_M: usize = 1 << 32;

/// The cost of every known attack on a planted totally isotropic space.
///
/// Times count field operations and memory counts field elements, both as base-2 logarithms. They
/// are upper bounds on security: a better attack may exist.
///
/// ```
/// use planted::estimate::Estimate;
///
/// // The paper's own size falls to two hints.
/// assert!(Estimate::new(60, 11, 20, 131, 0)?.security_bits() > 100.0);
/// assert!(Estimate::new(60, 11, 20, 131, 2)?.security_bits() < 30.0);
/// # Ok::<(), planted::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Estimate {
    shape: Shape,
    hints: usize,
    attacks: Vec<Attack>,
}

impl Estimate {
    /// Costs m slices of n×n over GF(q) that hide a space of dimension d, of which `hints`
    /// independent vectors are known.
    pub fn new(n: usize, m: usize, d: usize, q: u32, hints: usize) -> Result<Self> {
        let shape = Shape { n, m, d, q };
        Self::check(shape, hints)?;
        Ok(Self { shape, hints, attacks: attacks::all(shape, hints) })
    }

    pub(crate) fn check(Shape { n, m, d, q }: Shape, hints: usize) -> Result<()> {
        Field::split_order(q.into())?;
        if n > MAX_N || m > MAX_M {
            let limits = format!("n = {n}, m = {m} is past the limit of n = {MAX_N}, m = {MAX_M}");
            return Err(Error::Limit(limits));
        }
        ensure!(n >= 1 && m >= 1, "n and m must be at least 1");
        ensure!(d <= n, "d = {d} is more than n = {n}: a subspace cannot be larger than the space");
        ensure!(hints <= d, "{hints} hints are more than d = {d}: they must be independent");
        Ok(())
    }

    pub(crate) fn shape(&self) -> Shape {
        self.shape
    }

    pub(crate) fn hints(&self) -> usize {
        self.hints
    }

    /// Every attack, in a fixed order, whether or not it applies.
    pub fn attacks(&self) -> &[Attack] {
        &self.attacks
    }

    /// The cheapest attack that recovers the planted space.
    pub fn cheapest(&self) -> &Attack {
        let time = |attack: &Attack| attack.log2_time().unwrap_or(f64::INFINITY);
        let recoveries = self.attacks.iter().filter(|attack| attack.goal() == Goal::Recover);
        recoveries.min_by(|a, b| time(a).total_cmp(&time(b))).expect("brute force is a recovery")
    }

    /// The time of [`Estimate::cheapest`]. It never rises with more hints or more slices.
    ///
    /// Where the space is not unique, recovering it means listing every space that it could be.
    /// Finding just any of them may be far cheaper: see [`Goal::AnySpace`].
    pub fn security_bits(&self) -> f64 {
        self.cheapest().log2_time().expect("brute force always applies")
    }

    /// α: the dimension of the totally isotropic spaces that a random tensor has by chance.
    pub fn generic_dimension(&self) -> usize {
        generic_dimension(self.shape.n, self.shape.m)
    }

    /// log₂ of the expected number of other spaces that fit the tensor and the hints, or `None` if
    /// there can be none. It bounds the chance that the answer is not unique.
    pub fn log2_other_spaces(&self) -> Option<f64> {
        Some(statistical::log2_other_spaces(self.shape, self.hints)).filter(|bits| bits.is_finite())
    }

    /// Whether the chance of another space is proved to be below 2^−10.
    pub fn is_unique(&self) -> bool {
        self.log2_other_spaces().is_none_or(|bits| bits < -10.0)
    }

    /// log₂ of the proved bound on any test's advantage, whatever its cost and whatever subtensor
    /// is planted, if there is a bound below 1.
    pub fn log2_statistical_distance(&self) -> Option<f64> {
        statistical::log2_distance(self.shape, self.hints)
    }

    /// log₂ of the gates in one field operation, 2·(log₂ q)² + log₂ q. Add it to a time for gates.
    pub fn log2_gates_per_operation(&self) -> f64 {
        let bits = self.shape.log2_q();
        libm::log2(2.0 * bits * bits + bits)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn attack<'a>(estimate: &'a Estimate, name: &str) -> &'a Attack {
        estimate.attacks().iter().find(|attack| attack.name() == name).unwrap()
    }

    #[test]
    fn the_wedge_attack_matches_rans_table() {
        let table = [(68, 44, 256, 18, 141.0), (96, 64, 16, 22, 176.0), (112, 72, 256, 26, 207.0)];
        for (v, m, q, o, bits) in table.into_iter().chain([(148, 96, 256, 32, 258.0)]) {
            let estimate = Estimate::new(v + m, m, m, q, 0).unwrap();
            let wedge = attack(&estimate, "wedge");
            let gates = wedge.log2_time().unwrap() + estimate.log2_gates_per_operation();
            assert!(wedge.detail().contains(&format!("o = {o}")), "{wedge:?}");
            assert!((gates - bits).abs() < 1.0, "{v}: {gates}");
        }
    }

    #[test]
    fn seven_parties_open_the_papers_sharing() {
        let coalition = |hints| {
            attack(&Estimate::new(60, 11, 20, 131, hints).unwrap(), "coalition").log2_time()
        };
        assert!(coalition(6).is_none() && coalition(7).unwrap() < 20.0);
    }

    #[test]
    fn uniqueness_follows_the_generic_dimension() {
        let estimate = |n, m, d, q| Estimate::new(n, m, d, q, 0).unwrap();
        assert!(estimate(60, 11, 20, 131).is_unique() && estimate(9, 3, 9, 2).is_unique());
        // The last is just above α, where 27 of 100 instances were found to have another space.
        for (n, m, d, q) in [(60, 11, 10, 131), (6, 3, 3, 131), (60, 1, 20, 2), (18, 5, 6, 2)] {
            assert!(!estimate(n, m, d, q).is_unique());
        }
        assert!(estimate(18, 5, 6, 2).log2_other_spaces().unwrap().exp2() >= 0.27);
    }

    fn parameters() -> impl Strategy<Value = (usize, usize, usize, u32, usize)> {
        let orders = prop::sample::select(vec![2, 3, 4, 16, 131, 256, 65521, (1 << 31) - 1]);
        let sizes = (prop_oneof![1..16usize, 1..140usize], prop_oneof![1..7usize, 1..50usize]);
        (sizes, 0.0..=1.0, orders, 0..5usize).prop_map(|((n, m), share, q, hints)| {
            let d = (n as f64 * f64::powi(share, 2)).round() as usize;
            (n, m, d, q, hints.min(d))
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn security_never_rises_with_hints_or_slices((n, m, d, q, hints) in parameters()) {
            let bits = |m, hints| Estimate::new(n, m, d, q, hints).unwrap().security_bits();
            let before = bits(m, hints) + 1e-9;
            prop_assert!(bits(m + 1, hints) <= before);
            prop_assert!(bits(m, d.min(hints + 1)) <= before);
        }

        #[test]
        fn every_figure_is_finite((n, m, d, q, hints) in parameters()) {
            for attack in Estimate::new(n, m, d, q, hints).unwrap().attacks() {
                let figures = [attack.log2_time(), attack.log2_memory()];
                let is_sound = figures.iter().flatten().all(|bits| (0.0..1e9).contains(bits));
                prop_assert!(is_sound && !attack.detail().is_empty(), "{attack:?}");
            }
        }
    }
}
