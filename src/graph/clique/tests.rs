use std::time::Duration;

use nalgebra::DMatrix;

use super::CliqueMethod::*;
use super::*;

const METHODS: [CliqueMethod; 9] =
    [Auto, Exact, Quasi, Degree, Spectral, Theta, Ldr, Dgp, Messages];

fn random_graph(n: usize, percent: u32, rng: &mut Rng) -> Graph {
    let pairs = (0..n).flat_map(|u| (0..u).map(move |v| (u, v)));
    let edges = pairs.filter(|_| rng.below(100) < percent);
    Graph::new((0..n).map(|v| v.to_string()), edges).unwrap()
}

/// The largest set within `candidates` whose pairs are all `joined`, or all not, by listing them.
fn brute_force(graph: &Graph, joined: bool, candidates: &[usize]) -> usize {
    let with = |(position, &u): (usize, &usize)| {
        let fits = |&v: &usize| graph.has_edge(u, v) == joined;
        let rest: Vec<usize> = candidates[..position].iter().copied().filter(fits).collect();
        1 + brute_force(graph, joined, &rest)
    };
    candidates.iter().enumerate().map(with).max().unwrap_or(0)
}

#[test]
fn no_method_claims_more_than_brute_force_finds() {
    let mut rng = Rng::from_seed(1);
    for (n, percent) in (0..14).flat_map(|n| [0, 15, 30, 50, 80, 100].map(|p| (n, p))) {
        let graph = random_graph(n, percent, &mut rng);
        for (method, independent) in METHODS.into_iter().flat_map(|m| [(m, false), (m, true)]) {
            let largest = brute_force(&graph, !independent, &Vec::from_iter(0..n));
            let search = CliqueSearch::new().method(method).independent(independent);
            let (found, exhaustive) = (search.run(&graph).unwrap(), matches!(method, Auto | Exact));
            assert!(found.is_maximum() || !exhaustive);
            assert!(found.vertices().len() == largest || !found.is_maximum(), "{method} {n}");
            for d in largest.max(2) - 1..=largest + 1 {
                match search.clone().size(d).run(&graph) {
                    Ok(found) => {
                        assert!((d..=largest).contains(&found.vertices().len()));
                        assert!(found.vertices().len() == largest || !found.is_maximum());
                    }
                    Err(Error::Refuted(_)) => assert!(d > largest, "{method} {n} {percent}"),
                    Err(Error::Undecided(why)) => assert!(!exhaustive && !why.contains("bug")),
                    Err(other) => panic!("{other}"),
                }
            }
        }
    }
}

#[test]
fn exact_agrees_with_brute_force_on_wide_and_on_sparse_graphs() {
    let mut rng = Rng::from_seed(2);
    for (n, percent) in [(40, 80), (150, 50), (300, 30), (700, 15), (900, 2), (2000, 1)] {
        let graph = random_graph(n, percent, &mut rng);
        let found = CliqueSearch::new().method(Exact).run(&graph).unwrap();
        assert_eq!(found.vertices().len(), brute_force(&graph, true, &Vec::from_iter(0..n)));
    }
}

#[test]
fn each_method_finds_a_clique_within_its_reach() {
    let reach = [(Degree, 2000, 250), (Spectral, 2000, 135), (Ldr, 2000, 135), (Dgp, 2000, 135)];
    let slower = [
        (Auto, 2000, 45),
        (Messages, 600, 20),
        (Theta, 80, 24),
        (Quasi, 200, 30),
        (Exact, 600, 30),
    ];
    for (method, n, d) in reach.into_iter().chain(slower) {
        for seed in 0..3 {
            let (graph, planted) = Graph::planted(n, d, &mut Rng::from_seed(seed)).unwrap();
            let found = CliqueSearch::new().method(method).size(d).run(&graph).unwrap();
            assert_eq!(found.vertices(), planted, "{method}, seed {seed}");
        }
    }
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let graph = random_graph(200, 60, &mut Rng::from_seed(3));
    for search in [CliqueSearch::new(), CliqueSearch::new().method(Exact).size(13)] {
        let [one, many] = [1, 7].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| search.run(&graph)).unwrap().vertices
        });
        assert_eq!(one, many);
    }
}

#[test]
fn lanczos_agrees_with_a_full_decomposition() {
    let (graph, _) = Graph::planted(300, 50, &mut Rng::from_seed(4)).unwrap();
    let eigen =
        DMatrix::from_fn(300, 300, |u, v| f64::from(graph.has_edge(u, v))).symmetric_eigen();
    let expected = eigen.eigenvectors.column(cleanup::ranking(eigen.eigenvalues.as_slice())[1]);
    let (matrix, budget) = (graph.dense().unwrap(), Budget::unlimited());
    let found = spectral::second_eigenvector(matrix, Rng::from_seed(0), &budget).unwrap();
    assert!(found.dot(&expected).abs() > 0.99999);
}

#[test]
fn a_deadline_stops_every_long_method() {
    let graph = Graph::random(1100, &mut Rng::from_seed(5)).unwrap();
    for method in METHODS.into_iter().filter(|&method| method != Degree) {
        let budget = Budget::unlimited().with_timeout(Duration::ZERO);
        let outcome = CliqueSearch::new().method(method).size(20).budget(budget).run(&graph);
        assert!(matches!(outcome, Err(Error::TimedOut)), "{method}");
    }
}
