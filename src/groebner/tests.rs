//! F4 against the definition of a Gröbner basis, and its points against brute force.

use std::collections::BTreeSet;

use super::*;
use crate::{Budget, Error, Field, Rng};

fn limits() -> Limits {
    Limits::new(Budget::unlimited(), DEFAULT_MEMORY)
}

fn random_polynomial(ring: &mut Ring, terms: usize, degree: usize, rng: &mut Rng) -> Polynomial {
    let variables = ring.variables();
    let mut term = |_| {
        let factors: Vec<_> = (0..rng.index(degree + 1)).map(|_| rng.index(variables)).collect();
        (ring.monomials.of(factors), ring.field.random(rng))
    };
    let terms = (0..terms).map(&mut term).collect();
    ring.polynomial(terms)
}

/// f + c·m·g.
fn add_multiple(
    ring: &mut Ring,
    f: &Polynomial,
    c: u32,
    m: Monomial,
    g: &Polynomial,
) -> Polynomial {
    let shifted = g.terms().map(|(n, x)| (ring.monomials.product(m, n), ring.field.mul(c, x)));
    let terms = f.terms().chain(shifted).collect();
    ring.polynomial(terms)
}

fn quotient(ring: &mut Ring, a: Monomial, b: Monomial) -> Monomial {
    let table = &ring.monomials;
    let rest = table.powers(a).flat_map(|(x, e)| vec![x; e - table.exponent(b, x)]);
    let factors: Vec<_> = rest.collect();
    ring.monomials.of(factors)
}

/// Schoolbook division by monic polynomials.
fn remainder(ring: &mut Ring, mut f: Polynomial, basis: &[Polynomial]) -> Polynomial {
    loop {
        let divisor = |m| basis.iter().find(|g| ring.monomials.divides(g.lead(), m));
        let step = f.terms().find_map(|(m, c)| Some((m, c, divisor(m)?)));
        let Some((m, c, g)) = step else { return f };
        let (c, m) = (ring.field.neg(c), quotient(ring, m, g.lead()));
        f = add_multiple(ring, &f, c, m, g);
    }
}

/// Buchberger's algorithm with no criterion, least pair first.
fn buchberger(ring: &mut Ring, generators: &[Polynomial]) -> Vec<Polynomial> {
    let (mut basis, mut waiting) = (Vec::<Polynomial>::new(), generators.to_vec());
    loop {
        waiting.retain(|f| !f.is_zero());
        waiting.sort_by(|f, g| ring.monomials.compare(g.lead(), f.lead()));
        let Some(next) = waiting.pop() else { return basis };
        let mut f = remainder(ring, next, &basis);
        let Some(&lead) = f.coefficients.first() else { continue };
        f.scale(&ring.field, ring.field.inv(lead));
        for g in &basis {
            let lcm = ring.monomials.lcm(f.lead(), g.lead());
            let [a, b] = [&f, g].map(|h| quotient(ring, lcm, h.lead()));
            let half = add_multiple(ring, &Polynomial::default(), 1, a, &f);
            waiting.push(add_multiple(ring, &half, ring.field.neg(1), b, g));
        }
        basis.push(f);
    }
}

#[test]
fn bases_are_reduced_and_equivalent_to_buchbergers() {
    let mut rng = Rng::from_seed(1);
    for q in [2, 3, 9, 16, 131, 251, 1024, 65521, (1 << 31) - 1] {
        for trial in 0..30 {
            let ring = &mut Ring::new(&Field::new(q).unwrap(), 2 + trial % 3);
            let count = 1 + rng.index(4);
            let generators: Vec<_> =
                (0..count).map(|_| random_polynomial(ring, 4, 3, &mut rng)).collect();
            let basis = reduced_basis(ring, &generators, &limits()).unwrap();
            let reference = buchberger(ring, &generators);
            for f in &reference {
                assert!(remainder(ring, f.clone(), &basis).is_zero(), "q = {q}, trial {trial}");
            }
            for (index, f) in basis.iter().enumerate() {
                assert!(remainder(ring, f.clone(), &reference).is_zero());
                let others = [&basis[..index], &basis[index + 1..]].concat();
                assert_eq!((&remainder(ring, f.clone(), &others), f.coefficients[0]), (f, 1));
            }
        }
    }
}

fn all_points(ring: &mut Ring, generators: &[Polynomial]) -> BTreeSet<Vec<u32>> {
    let basis = reduced_basis(ring, generators, &limits()).unwrap();
    let mut points = BTreeSet::new();
    let mut visit = |point: &[u32]| {
        assert!(points.insert(point.to_vec()), "a point came twice");
        Ok(Outcome::<()>::Empty)
    };
    let outcome = search_points(ring, &basis, &mut Rng::from_seed(2), &limits(), &mut visit);
    assert_eq!(outcome.unwrap(), Outcome::Empty);
    points
}

#[test]
fn points_are_those_of_brute_force_in_every_dimension() {
    let mut rng = Rng::from_seed(3);
    for (q, variables) in [(2u32, 8), (3, 5), (4, 4), (9, 3), (13, 3), (16, 3)] {
        for trial in 0..20 {
            let ring = &mut Ring::new(&Field::new(q.into()).unwrap(), variables);
            let count = variables - 1 + trial % 3;
            let mut generators: Vec<_> =
                (0..count).map(|_| random_polynomial(ring, 9, 2, &mut rng)).collect();
            let point =
                |n: u32| (0..variables as u32).map(|i| n / q.pow(i) % q).collect::<Vec<_>>();
            let every = (0..q.pow(variables as u32)).map(point);
            let expected: BTreeSet<_> = every.filter(|x| ring.vanish(&generators, x)).collect();
            assert_eq!(all_points(ring, &generators), expected, "q = {q}, trial {trial}");
            generators.extend(ring.field_equations());
            assert_eq!(all_points(ring, &generators), expected, "q = {q}, trial {trial}");
        }
    }
}

fn cyclic(q: u64, n: usize) -> (Ring, Vec<Polynomial>) {
    let mut ring = Ring::new(&Field::new(q).unwrap(), n);
    let equation = |length: usize| {
        let mut run = |start| (ring.monomials.of((start..start + length).map(|i| i % n)), 1);
        let terms = match length < n {
            true => (0..n).map(run).collect(),
            false => vec![run(0), (ONE, q as u32 - 1)],
        };
        ring.polynomial(terms)
    };
    let equations = (1..=n).map(equation).collect();
    (ring, equations)
}

#[test]
fn the_cyclic_systems_have_their_known_sizes() {
    for (n, size) in [(4, 7), (5, 20), (6, 45), (7, 209)] {
        let (mut ring, equations) = cyclic(65521, n);
        assert_eq!(reduced_basis(&mut ring, &equations, &limits()).unwrap().len(), size);
    }
    // All 70 cyclic 5-roots lie in a field that has the fifth roots of unity.
    let (mut ring, equations) = cyclic(131, 5);
    assert_eq!(all_points(&mut ring, &equations).len(), 70);
}

#[test]
fn limits_stop_the_work() {
    let (mut ring, equations) = cyclic(131, 8);
    let error = reduced_basis(&mut ring, &equations, &Limits { memory: 1 << 20, ..limits() });
    assert!(matches!(error, Err(Error::Limit(message)) if message.contains("limit of 1.00 MiB")));
    let cancelled = limits();
    cancelled.budget.cancel();
    assert!(matches!(reduced_basis(&mut ring, &equations, &cancelled), Err(Error::Cancelled)));
}

#[test]
fn written_polynomials_read_back() {
    let mut rng = Rng::from_seed(4);
    for q in [2, 131, 256, 63001, (1 << 31) - 1] {
        let mut ring = Ring::new(&Field::new(q).unwrap(), 3);
        let polynomials = (0..20).map(|n| random_polynomial(&mut ring, n, 5, &mut rng)).collect();
        let mut system =
            System { ring, names: ["x", "y_1", "ab"].map(String::from).into(), polynomials };
        let mut text = Vec::new();
        system.write_list(&mut text, " ").unwrap();
        let text = String::from_utf8(text).unwrap();
        let read = parse_polynomials(&mut system.ring, &system.names, &text, 1, &limits());
        assert_eq!(read.unwrap(), system.polynomials);
    }
}
