//! The solvers against brute force, and against instances whose answers they never see.

use std::time::Duration;

use super::{Method, Solver};
use crate::{Budget, Error, Field, Instance, Matrix, Model, Rng, Tensor};

fn model(q: u64, (n, m, d): (usize, usize, usize)) -> Model {
    Model::new(&Field::new(q).unwrap(), n).slices(m).dimension(d)
}

fn draw(model: &Model, seed: u64) -> Instance {
    model.sample(&mut Rng::from_seed(seed), &Budget::unlimited()).unwrap().0
}

/// Solves `seeds` instances, and returns the methods that did it.
#[track_caller]
fn solve_all(model: &Model, method: Method, seeds: u64) -> Vec<Method> {
    let solve = |seed| {
        let instance = draw(model, seed);
        match Solver::new().method(method).solve(&instance) {
            Ok(solution) => instance.verify(solution.basis()).map(|()| solution.method()).unwrap(),
            Err(error) => panic!("seed {seed} of {model:?}: {error}"),
        }
    };
    (0..seeds).map(solve).collect()
}

/// Whether any answer starts with `rows`, by trying every next row on
/// which φ has the right values.
fn brute_force(instance: &Instance, rows: &mut Vec<Vec<u32>>) -> bool {
    let (tensor, field, row) = (instance.tensor(), instance.field(), rows.len());
    if row == instance.d() {
        return instance.verify(&Matrix::from_rows(field, rows).unwrap()).is_ok();
    }
    let (q, n) = (field.order(), tensor.n() as u32);
    let is_plain = instance.subtensor().is_none() && instance.known().is_empty();
    (1..q.pow(n)).any(|number| {
        let x: Vec<u32> = (0..n).map(|i| number / q.pow(i) % q).collect();
        let lead = |x: &[u32]| x.iter().position(|&entry| entry != 0).unwrap();
        // Where any basis will do, an echelon one does.
        if is_plain && (x[lead(&x)] != 1 || rows.last().is_some_and(|last| lead(last) <= lead(&x)))
        {
            return false;
        }
        let fits = tensor.slices().iter().enumerate().all(|(k, slice)| {
            let image = slice.left_apply(&x);
            let wanted = |i| instance.subtensor().map_or(0, |b| b.slices()[k].get(row, i));
            rows.iter().enumerate().all(|(i, earlier)| field.dot(&image, earlier) == wanted(i))
        });
        rows.push(x);
        let found = fits && brute_force(instance, rows);
        rows.pop();
        found
    })
}

/// A tensor with most entries zero, in a random basis: radicals, low ranks and many spaces.
fn structured(field: &Field, n: usize, m: usize, sparseness: u32, rng: &mut Rng) -> Tensor {
    let slices = (0..m).map(|_| {
        let entry = |i, j| if i < j && rng.below(sparseness) == 0 { field.random(rng) } else { 0 };
        let mut slice = Matrix::from_fn(field, n, n, entry);
        slice.add_scaled(field.neg(1), &slice.transpose());
        slice
    });
    let tensor = Tensor::new(field, n, slices.collect()).unwrap();
    tensor.restrict(&Matrix::random_full_rank(field, n, n, rng)).unwrap()
}

/// No method may contradict brute force, and the complete ones must agree with it.
#[track_caller]
fn check_against_brute_force(instance: &Instance) -> bool {
    let exists = brute_force(instance, &mut Vec::new());
    for method in [
        Method::Auto,
        Method::Enumerate,
        Method::Shrunk,
        Method::Invariant,
        Method::Kernel,
        Method::Guess,
    ] {
        match Solver::new().method(method).solve(instance) {
            Ok(solution) => instance.verify(solution.basis()).unwrap(),
            Err(Error::Refuted(_)) => assert!(!exists, "{method} refuted {instance:?}"),
            Err(error) => {
                let may_give_up = !matches!(method, Method::Auto | Method::Enumerate)
                    || !(exists || instance.known().is_empty());
                assert!(
                    may_give_up && matches!(error, Error::Undecided(_)),
                    "{method} on {instance:?}: {error}"
                );
            }
        }
    }
    exists
}

#[test]
fn tiny_tensors_agree_with_brute_force() {
    let (mut rng, mut answers) = (Rng::from_seed(1), [0, 0]);
    for (q, n, count) in
        [(2, 4, 30), (2, 6, 60), (2, 7, 40), (3, 4, 30), (3, 5, 20), (4, 4, 20), (5, 4, 20)]
    {
        let field = Field::new(q).unwrap();
        for _ in 0..count {
            let tensor = structured(&field, n, 1 + rng.index(6), 1 + rng.below(4), &mut rng);
            let exists = |d| check_against_brute_force(&Instance::new(tensor.clone(), d).unwrap());
            let alpha = (1..=n).take_while(|&d| exists(d)).count();
            assert_eq!(tensor.isotropic_dimension(&Budget::unlimited()).unwrap(), alpha);
            answers[usize::from(2 * alpha >= n)] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count >= 20), "{answers:?}");
}

#[test]
fn tiny_subtensors_hints_and_known_entries_agree_with_brute_force() {
    let (field, mut rng, mut answers) = (Field::new(2).unwrap(), Rng::from_seed(2), [0, 0]);
    for case in 0..240 {
        let (n, m, d) = (4 + case % 2, 1 + rng.index(5), 2 + rng.index(2));
        let tensor = structured(&field, n, m, 1 + rng.below(2), &mut rng);
        let mut instance = Instance::new(tensor, d).unwrap();
        if case % 3 != 0 {
            instance = instance.with_subtensor(structured(&field, d, m, 2, &mut rng)).unwrap();
        }
        if case % 4 == 0 {
            let coordinates =
                (case % 3 != 0).then(|| Matrix::random_full_rank(&field, 1, d, &mut rng));
            instance = instance
                .with_hints(Matrix::random_full_rank(&field, 1, n, &mut rng), coordinates)
                .unwrap();
        }
        let known = (0..rng.index(2 * n))
            .filter(|_| case % 5 < 2)
            .map(|t| (t / n, t % n, field.random(&mut rng)));
        answers[usize::from(check_against_brute_force(
            &instance.with_known(known.collect()).unwrap(),
        ))] += 1;
    }
    assert!(answers.iter().all(|&count| count >= 30), "{answers:?}");
}

#[test]
fn half_the_dimension_or_more_falls_to_linear_algebra() {
    for q in [2, 3, 4, 9, 16, 131, 256, 65521, 65536, (1 << 31) - 1] {
        for m in [1, 2, 3, 7] {
            for (n, d, method) in
                [(20, 11, Method::Shrunk), (21, 11, Method::Shrunk), (20, 10, Method::Invariant)]
            {
                let methods = solve_all(&model(q, (n, m, d)), method, if q < 5 { 20 } else { 3 });
                assert!(m < 7 || methods.iter().all(|&used| used == method));
            }
        }
    }
}

#[test]
fn random_tensors_are_refuted_at_half_and_above() {
    for (q, seed) in
        [2, 3, 16, 131, 65521].into_iter().flat_map(|q| (0..5).map(move |seed| (q, seed)))
    {
        for shape in [(30, 7, 15), (30, 7, 16), (31, 7, 16), (30, 3, 15)] {
            let result = Solver::new().solve(&draw(&model(q, shape).random(), seed));
            assert!(matches!(result, Err(Error::Refuted(_))), "q = {q}, {shape:?}: {result:?}");
        }
    }
}

#[test]
fn two_hints_break_the_papers_sizes() {
    for (q, shape) in
        [(131, (60, 11, 20)), (2, (60, 11, 20)), (256, (36, 7, 12)), (131, (90, 20, 30))]
    {
        solve_all(&model(q, shape).hints(2), Method::Auto, 3);
    }
}

#[test]
fn kernel_sampling_reaches_past_half() {
    let binary = [
        (2, (64, 11, 28)),
        (2, (65, 11, 30)),
        (2, (140, 20, 66)),
        (2, (30, 7, 15)),
        (2, (30, 7, 16)),
    ];
    let small =
        [(3, (40, 8, 18)), (4, (21, 8, 9)), (16, (40, 8, 19)), (9, (41, 8, 20)), (5, (24, 5, 11))];
    let large = [
        (131, (21, 8, 10)),
        (1031, (15, 6, 7)),
        (31, (20, 7, 9)),
        (131, (20, 6, 10)),
        (131, (21, 6, 12)),
    ];
    for (q, shape) in binary.into_iter().chain(small).chain(large) {
        solve_all(&model(q, shape), Method::Kernel, 3);
    }
}

#[test]
fn blow_ups_and_guesses_reach_where_no_combination_does() {
    let methods = solve_all(&model(2, (21, 5, 7)), Method::Auto, 20);
    assert!(methods.contains(&Method::Kernel) && methods.contains(&Method::Guess), "{methods:?}");
    solve_all(&model(2, (24, 6, 8)), Method::Kernel, 3);
    solve_all(&model(3, (14, 5, 5)), Method::Kernel, 3);
    for (q, shape) in [(2, (18, 5, 6)), (2, (15, 3, 6)), (3, (12, 4, 5)), (5, (9, 4, 4))] {
        solve_all(&model(q, shape), Method::Guess, 3);
    }
}

#[test]
fn subtensors_are_found_with_and_without_hints() {
    for (q, shape, hints) in
        [(131, (24, 6, 8), 4), (131, (60, 11, 20), 4), (2, (24, 6, 8), 2), (2, (12, 6, 5), 0)]
    {
        solve_all(&model(q, shape).random_subtensor().hints(hints), Method::Auto, 3);
    }
    // With d = n this is the isometry problem.
    for q in [2, 3, 131, 256] {
        solve_all(&model(q, (10, 5, 10)).random_subtensor(), Method::Auto, 3);
    }
    let zero = Tensor::zero(&Field::new(131).unwrap(), 8, 6);
    solve_all(&model(131, (24, 6, 8)).subtensor(zero).hints(2).known(5, true), Method::Auto, 3);
}

#[test]
fn whole_known_rows_are_hints() {
    solve_all(&model(131, (60, 15, 20)).known(1006, false), Method::Auto, 1);
    solve_all(&model(131, (24, 6, 8)).random_subtensor().known(100, false), Method::Auto, 3);
    solve_all(&model(2, (20, 6, 11)).known(30, true), Method::Auto, 3);
}

#[test]
fn a_larger_hidden_space_is_found_and_cut_down() {
    for (q, n, hidden) in [(131, 60, 31), (131, 60, 30), (2, 60, 28), (131, 61, 30)] {
        let planted = draw(&model(q, (n, 11, hidden)), 1);
        let instance = Instance::new(planted.tensor().clone(), 20).unwrap();
        instance.verify(Solver::new().solve(&instance).unwrap().basis()).unwrap();
    }
}

#[test]
fn zero_and_repeated_slices_and_hints_change_nothing() {
    let planted = draw(&model(131, (36, 7, 12)).hints(2), 1);
    let (field, mut slices) = (planted.field(), planted.tensor().slices().to_vec());
    slices.extend([Matrix::zeros(field, 36, 36), slices[0].clone(), slices[1].scaled(5)]);
    slices.rotate_right(3);
    let hints = planted.hints().unwrap();
    let instance = Instance::new(Tensor::new(field, 36, slices).unwrap(), 12).unwrap();
    let instance = instance.with_hints(hints.stack(hints), None).unwrap();
    assert_eq!(
        Solver::new().solve(&instance).unwrap().basis(),
        Solver::new().solve(&planted).unwrap().basis()
    );
    for d in [0, 9] {
        solve_all(&model(3, (9, 2, d)), Method::Auto, 1);
    }
}

#[test]
fn polynomial_methods_end_on_structured_tensors() {
    let mut rng = Rng::from_seed(3);
    for (q, sparseness, m) in [(2, 60, 6), (2, 600, 40), (3, 200, 12), (131, 300, 20), (131, 40, 3)]
    {
        let tensor = structured(&Field::new(q).unwrap(), 40, m, sparseness, &mut rng);
        for (d, method) in [(20, Method::Invariant), (21, Method::Shrunk), (25, Method::Shrunk)] {
            let instance = Instance::new(tensor.clone(), d).unwrap();
            match Solver::new().method(method).solve(&instance) {
                Ok(solution) => instance.verify(solution.basis()).unwrap(),
                Err(error) => {
                    assert!(matches!(error, Error::Refuted(_) | Error::Undecided(_)), "{error}")
                }
            }
        }
    }
}

#[test]
fn a_hopeless_search_starts_only_under_a_deadline() {
    let instance = draw(&model(131, (90, 14, 30)), 1);
    let refusal = Solver::new().solve(&instance).unwrap_err();
    assert!(
        matches!(&refusal, Error::Undecided(message) if message.contains("outlast a day")),
        "{refusal}"
    );
    let solver = Solver::new().budget(Budget::unlimited().with_timeout(Duration::from_millis(200)));
    assert!(matches!(solver.solve(&instance), Err(Error::TimedOut)));
}

#[test]
fn predicted_work_is_within_a_factor_of_four_on_average() {
    // Other threads would add what they do past the answer, which depends on their timing.
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for (q, shape) in [(2, (24, 6, 8)), (2, (64, 14, 27)), (3, (40, 8, 18)), (16, (40, 8, 19))] {
        let solve = |seed| {
            one_thread.install(|| Solver::new().solve(&draw(&model(q, shape), seed))).unwrap()
        };
        let ratios = (0..12)
            .map(solve)
            .map(|found| (found.log2_work.unwrap() - found.forecast.log2_work).exp2());
        let ratio = ratios.sum::<f64>() / 12.0;
        assert!((0.25..4.0).contains(&ratio), "q = {q}, {shape:?}: {ratio}");
    }
}
