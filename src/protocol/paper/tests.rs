//! The literal protocols against their definitions, and their views counted exhaustively.

use std::collections::HashMap;
use std::hash::Hash;

use proptest::prelude::*;

use super::*;
use crate::estimate::{Shape, statistical};
use crate::graph::Graph;
use crate::{Error, Field, Rng};

pub(in crate::protocol) const ORDERS: [u64; 5] = [2, 9, 131, 256, 65521];

/// Few cases, and the same ones on every run.
pub(in crate::protocol) fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// f(x, y) from its definition.
pub(in crate::protocol) fn value(f: &[Matrix], x: &[u32], y: &[u32]) -> Vec<u32> {
    let form = |h: &Matrix| {
        let hy: Vec<u32> = h.to_rows().iter().map(|row| h.field().dot(row, y)).collect();
        h.field().dot(x, &hy)
    };
    f.iter().map(form).collect()
}

/// A random map, and four pairs of inputs for it: random, and with either or both zero.
pub(in crate::protocol) fn random_case(
    field: &Field,
    [m, r0, r1]: [usize; 3],
    rng: &mut Rng,
) -> (Vec<Matrix>, [[Vec<u32>; 2]; 4]) {
    let f = (0..m).map(|_| Matrix::random(field, r0, r1, rng)).collect();
    let mut input =
        |length, keep| field.random_vector(length, rng).iter().map(|x| x * keep).collect();
    (f, [(1, 1), (0, 1), (1, 0), (0, 0)].map(|(x, y)| [input(r0, x), input(r1, y)]))
}

/// A probability distribution, as how often each outcome was counted.
pub(in crate::protocol) struct Counts<T>(HashMap<T, u32>);

impl<T: Eq + Hash> Counts<T> {
    pub(in crate::protocol) fn new() -> Self {
        Self(HashMap::new())
    }

    pub(in crate::protocol) fn add(&mut self, outcome: T) {
        *self.0.entry(outcome).or_insert(0) += 1;
    }

    /// The statistical distance and the χ² divergence from `reference`, whose support must be the
    /// larger.
    pub(in crate::protocol) fn divergence(&self, reference: &Self) -> (f64, f64) {
        assert!(self.0.keys().all(|outcome| reference.0.contains_key(outcome)));
        let [mine, theirs] = [self, reference].map(|all| f64::from(all.0.values().sum::<u32>()));
        reference.0.iter().fold((0.0, 0.0), |(distance, chi_squared), (outcome, &count)| {
            let expected = f64::from(count) / theirs;
            let gap = f64::from(self.0.get(outcome).copied().unwrap_or(0)) / mine - expected;
            (distance + gap.abs() / 2.0, chi_squared + gap * gap / expected)
        })
    }
}

pub(in crate::protocol) fn binary_matrices(rows: usize, columns: usize) -> Vec<Matrix> {
    let field = Field::new(2).unwrap();
    let matrix =
        |bits: u32| Matrix::from_fn(&field, rows, columns, |i, j| bits >> (i * columns + j) & 1);
    (0..1 << (rows * columns)).map(matrix).collect()
}

pub(in crate::protocol) fn of_full_rank(rows: usize, columns: usize) -> Vec<Matrix> {
    binary_matrices(rows, columns).into_iter().filter(|matrix| matrix.rank() == rows).collect()
}

/// Every tensor of one slice over GF(2) that is zero in its leading block of order d.
fn binary_tensors(n: usize, d: usize) -> Vec<Tensor> {
    let tensor = |a: Matrix| Tensor::new(&a.field().clone(), n, vec![a]).ok();
    let all = binary_matrices(n, n).into_iter().filter(|a| a.block(0..d, 0..d).is_zero());
    all.filter(|a| *a == a.transpose()).filter_map(tensor).collect()
}

/// The bits of some binary matrices, as one number.
fn bits<'a>(matrices: impl IntoIterator<Item = &'a Matrix>) -> u64 {
    let entries = |a: &'a Matrix| {
        (0..a.rows() * a.columns()).map(|at| a.get(at / a.columns(), at % a.columns()))
    };
    matrices.into_iter().flat_map(entries).fold(0, |all, bit| all << 1 | u64::from(bit))
}

fn path() -> Graph {
    Graph::new(["a", "b", "c", "d"], [(0, 1), (1, 2), (2, 3)]).unwrap()
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn exactly_the_edges_recover(seed: u64, n in 4..12usize, m in 1..4usize) {
        let (mut rng, policy) = (Rng::from_seed(seed), path());
        for q in ORDERS {
            let field = Field::new(q).unwrap();
            let (secret, scalar) = (field.random_vector(m, &mut rng), 1 + rng.below(q as u32 - 1));
            let (public, s) = share(&field, n, &policy, &secret, &mut rng).unwrap();
            let (simple, t) = share_scalar(&field, n, 40, &policy, scalar, &mut rng).unwrap();
            for (i, j) in (0..16).map(|at| (at / 4, at % 4)) {
                let vector = public.recover((i, &s[i]), (j, &s[j]));
                let number = simple.recover((i, &t[i]), (j, &t[j]));
                if policy.has_edge(i, j) {
                    prop_assert_eq!((vector.unwrap(), number.unwrap()), (secret.clone(), scalar));
                } else {
                    prop_assert!(matches!(vector, Err(Error::Refuted(_))) && number.is_err());
                    let slices = public.masked().slices().iter().chain(simple.masked().slices());
                    prop_assert!(slices.map(|slice| slice.get(i, j)).all(|entry| entry == 0));
                }
            }
        }
    }

    #[test]
    fn the_output_is_f(seed: u64, shape in [1..4usize, 1..5, 1..5]) {
        let mut rng = Rng::from_seed(seed);
        for q in ORDERS {
            let (f, inputs) = random_case(&Field::new(q).unwrap(), shape, &mut rng);
            let (public, keys) = setup(&pad(&f).unwrap(), 14, &mut rng).unwrap();
            for [x, y] in inputs {
                let send = |side: usize, input: &[u32]| encode(&keys[side], &[input, &[1]].concat()).unwrap();
                let z = output(&public, &send(0, &x), &send(1, &y)).unwrap();
                prop_assert_eq!(&z, &value(&f, &x, &y));
                let (fake, [u, v]) = simulate(public.field(), 14, &z, &mut rng).unwrap();
                prop_assert_eq!(output(&fake, &u, &v).unwrap(), z);
            }
        }
    }
}

#[test]
fn bad_arguments_are_errors() {
    let (field, mut rng) = (Field::new(5).unwrap(), Rng::from_seed(1));
    let f = [Matrix::identity(&field, 2)];
    let (_, keys) = setup(&f, 6, &mut rng).unwrap();
    assert!([&[0, 0][..], &[1], &[1, 5]].iter().all(|input| encode(&keys[0], input).is_err()));
    assert!(setup(&f, 3, &mut rng).is_err() && lift(&[]).is_err());
    assert!(
        simulate(&field, 1, &[1], &mut rng).is_err() && simulate(&field, 4, &[], &mut rng).is_err()
    );
    assert!(share(&field, 3, &path(), &[1], &mut rng).is_err());
    assert!(share_scalar(&field, 8, 2, &path(), 0, &mut rng).is_err());
    let (public, shares) = share(&field, 8, &path(), &[1], &mut rng).unwrap();
    assert!(public.recover((3, &shares[3]), (4, &shares[2])).is_err());
    assert!(public.attack(&[(0, &[1])]).is_err() && puncture(public.tensor(), &path()).is_err());
}

/// Over all of its coins, Share gives the distribution that the compact form samples directly.
#[test]
fn share_is_a_uniform_tensor_and_uniform_independent_vectors() {
    for (n, edges) in [(3, &[(0, 1)][..]), (3, &[(0, 1), (1, 2)])] {
        let d = edges.len() + 1;
        let policy = Graph::new(&["a", "b", "c"][..d], edges.iter().copied()).unwrap();
        let (mut literal, mut compact) = (Counts::new(), Counts::new());
        let (hidings, mixings, ambients) =
            (of_full_rank(n, n), of_full_rank(d, d), binary_tensors(n, d));
        for b in binary_tensors(d, 0) {
            let plantings =
                ambients.iter().flat_map(|a| hidings.iter().map(|l| hide(&b, a, l).unwrap()));
            for (planted, l_prime) in
                plantings.flat_map(|p| mixings.iter().map(move |l| (p.clone(), l)))
            {
                let (public, shares) = sharing::deal(&policy, &[1], &b, l_prime, planted).unwrap();
                let shares = Matrix::from_rows(b.field(), &shares).unwrap();
                literal.add(bits([
                    &public.tensor.slices()[0],
                    &shares,
                    &public.masked.slices()[0],
                ]));
            }
        }
        for (a, s) in binary_tensors(n, 0)
            .iter()
            .flat_map(|a| of_full_rank(d, n).into_iter().map(move |s| (a, s)))
        {
            let mask = |i, j| a.evaluate(&s.row(i), &s.row(j)).unwrap()[0];
            let entry = |i, j| if policy.has_edge(i, j) { 1 ^ mask(i, j) } else { 0 };
            compact.add(bits([&a.slices()[0], &s, &Matrix::from_fn(a.field(), d, d, entry)]));
        }
        assert!(literal.divergence(&compact).0 < 1e-12);
    }
}

/// Every coin of Setup and of the simulator, at q = 2, n = 4 and d = 3.
#[test]
fn real_and_simulated_views_are_within_the_proved_distance() {
    let (field, n) = (Field::new(2).unwrap(), 4);
    let f = [Matrix::from_vector(&field, &[1, 0])];
    let (b, plane) = (lift(&f).unwrap(), psm::pairing(&field, &[1]).unwrap());
    let (real_coins, simulated_coins) = (binary_tensors(n, 3), binary_tensors(n, 2));
    let inputs = [[[1, 0, 0], [0, 1, 0]], [[1, 0, 0], [0, 1, 1]]]
        .map(|rows| Matrix::from_rows(&field, &rows).unwrap());
    let (mut real, mut simulated) = ([Counts::new(), Counts::new()], Counts::new());
    for l in of_full_rank(n, n) {
        for (a, x) in real_coins.iter().map(|ambient| hide(&b, ambient, &l).unwrap()) {
            (0..2).for_each(|i| real[i].add(bits([&a.slices()[0], &inputs[i].mul(&x)])));
        }
        for (a, messages) in
            simulated_coins.iter().map(|ambient| hide(&plane, ambient, &l).unwrap())
        {
            simulated.add(bits([&a.slices()[0], &messages]));
        }
    }
    let bound = statistical::log2_chi_squared(Shape { n, m: 1, d: 3, q: 2 }, 2).exp2();
    for real in real {
        let (distance, chi_squared) = real.divergence(&simulated);
        assert!(chi_squared <= bound + 1e-9, "{chi_squared} > {bound}");
        assert!(distance <= bound.sqrt() / 2.0, "{distance}");
    }
}

/// At n = 60 and m = 11, k parties learn k·m − n equations.
#[test]
fn seven_parties_learn_the_secret_and_six_a_part() {
    let (field, mut rng) = (Field::new(65521).unwrap(), Rng::from_seed(1));
    let star = (0..20).filter(|&leaf| leaf != 3).map(|leaf| (3, leaf));
    let policy = Graph::new((0..20).map(|party| party.to_string()), star).unwrap();
    let secret = field.random_vector(11, &mut rng);
    let (public, shares) = share(&field, 60, &policy, &secret, &mut rng).unwrap();
    let leaves: Vec<_> = policy.neighbours(3).map(|leaf| (leaf, &shares[leaf][..])).collect();
    let [five, six, seven] = [5, 6, 7].map(|k| public.attack(&leaves[..k]).unwrap());
    assert_eq!([five.equations(), six.equations(), seven.equations()], [0, 6, 11]);
    assert_eq!((six.secret(), seven.secret()), (None, Some(&secret[..])));
}
