//! The attack on planted instances of every kind, and its refutations against brute force.

use super::*;
use crate::{Field, Model, Tensor};

const MODELS: [GroebnerModel; 2] = [GroebnerModel::Chart, GroebnerModel::Paper];

fn model(q: u64, (n, m, d): (usize, usize, usize)) -> Model {
    Model::new(&Field::new(q).unwrap(), n).slices(m).dimension(d)
}

fn run(instance: &Instance, options: &GroebnerOptions) -> Result<Option<Matrix>> {
    let (budget, work) = (Budget::unlimited(), AtomicU64::new(0));
    let x = solve(instance, options, &mut Rng::from_seed(7), &Schedule::whole(&budget), &work)?;
    x.iter().for_each(|x| instance.verify(x).unwrap());
    Ok(x)
}

#[track_caller]
fn solves(model: &Model, options: &GroebnerOptions, seeds: u64) {
    for seed in 0..seeds {
        let (instance, _) = model.sample(&mut Rng::from_seed(seed), &Budget::unlimited()).unwrap();
        let result = run(&instance, options);
        assert!(matches!(result, Ok(Some(_))), "seed {seed} of {model:?}, {options:?}: {result:?}");
    }
}

#[test]
fn planted_spaces_are_found_in_every_field() {
    for q in [2, 3, 4, 9, 131, 256, 1024, 65521, (1 << 31) - 1] {
        for shape in [(8, 5, 4), (6, 3, 3), (12, 2, 4), (9, 4, 6), (5, 2, 1), (4, 1, 4), (3, 2, 0)]
        {
            solves(&model(q, shape), &GroebnerOptions::new(), if q < 5 { 8 } else { 2 });
        }
    }
}

#[test]
fn both_models_take_subtensors_hints_and_known_entries() {
    for (q, kind) in [2, 3, 16, 131].into_iter().flat_map(|q| MODELS.map(|kind| (q, kind))) {
        let options = GroebnerOptions::new().model(kind);
        for base in [model(q, (4, 3, 2)), model(q, (4, 3, 2)).random_subtensor()] {
            for (hints, known) in [(0, 0), (1, 0), (0, 3), (1, 3), (0, 8), (2, 1)] {
                solves(&base.clone().hints(hints).known(known, true), &options, 3);
            }
        }
        solves(&model(q, (16, 9, 6)).hints(2), &options, 2);
        solves(&model(q, (16, 9, 6)).random_subtensor().hints(2), &options, 2);
    }
}

#[test]
fn known_entries_bring_large_instances_within_reach() {
    for q in [2, 131, 256] {
        for base in [model(q, (30, 12, 10)), model(q, (30, 12, 10)).random_subtensor()] {
            solves(&base.clone().known(250, true), &GroebnerOptions::new(), 3);
            solves(&base.clone().known(200, true).hints(1), &GroebnerOptions::new(), 2);
            solves(&base.known(82, false), &GroebnerOptions::new(), 2);
        }
        solves(&model(q, (12, 6, 4)).known(10, false), &GroebnerOptions::new(), 2);
    }
}

#[test]
fn guessing_finds_what_it_would_without() {
    for (q, guess) in [(2, 1), (2, 5), (2, 40), (3, 3), (131, 1)] {
        solves(&model(q, (8, 6, 3)), &GroebnerOptions::new().guess(guess), 4);
    }
    let paper = GroebnerOptions::new().model(GroebnerModel::Paper).guess(4);
    solves(&model(3, (4, 3, 2)).random_subtensor(), &paper, 4);
}

/// Whether any d × n matrix over the field solves the instance.
fn is_solvable(instance: &Instance) -> bool {
    let (q, n, d) = (instance.field().order(), instance.tensor().n(), instance.d());
    (0..q.pow((n * d) as u32)).any(|code| {
        let x =
            Matrix::from_fn(instance.field(), d, n, |i, j| code / q.pow((i * n + j) as u32) % q);
        instance.verify(&x).is_ok()
    })
}

#[test]
fn verdicts_on_random_instances_are_those_of_brute_force() {
    let (mut rng, mut verdicts) = (Rng::from_seed(1), [0, 0]);
    for (q, n, m, d) in [(2, 5, 8, 2), (2, 4, 2, 3), (3, 4, 5, 2)] {
        let field = Field::new(q).unwrap();
        for trial in 0..24 {
            let tensor = Tensor::random(&field, n, m, &mut rng).unwrap();
            let mut instance = Instance::new(tensor, d).unwrap();
            if trial % 2 == 1 {
                let subtensor = Tensor::random(&field, d, m, &mut rng).unwrap();
                instance = instance.with_subtensor(subtensor).unwrap();
            }
            if trial % 8 >= 6 {
                let hint = Matrix::random_full_rank(&field, 1, n, &mut rng);
                instance = instance.with_hints(hint, None).unwrap();
            }
            let known = (0..trial % 3 * 2).map(|j| (j / 3, j, field.random(&mut rng)));
            let instance = instance.with_known(known.collect()).unwrap();
            let solvable = is_solvable(&instance);
            verdicts[usize::from(solvable)] += 1;
            for (kind, guess) in MODELS.into_iter().flat_map(|kind| [(kind, 0), (kind, 2)]) {
                let found = run(&instance, &GroebnerOptions::new().model(kind).guess(guess));
                assert_eq!(found.unwrap().is_some(), solvable, "{instance:?} {kind:?}");
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 15), "{verdicts:?}");
}

#[test]
fn a_space_that_the_first_block_misses_is_found() {
    // Only the span of the last two coordinates is isotropic.
    let (field, mut rng) = (Field::new(131).unwrap(), Rng::from_seed(2));
    let mut slices = Tensor::random(&field, 4, 5, &mut rng).unwrap().into_slices();
    for slice in &mut slices {
        slice.set(2, 3, 0);
        slice.set(3, 2, 0);
    }
    let instance = Instance::new(Tensor::new(&field, 4, slices).unwrap(), 2).unwrap();
    for kind in MODELS {
        let x = run(&instance, &GroebnerOptions::new().model(kind)).unwrap().unwrap();
        assert!(x.block(0..2, 0..2).is_zero());
    }
}

fn sample(model: Model) -> (Instance, Matrix) {
    let (instance, x) = model.sample(&mut Rng::from_seed(1), &Budget::unlimited()).unwrap();
    (instance, x.unwrap())
}

#[test]
fn known_entries_lower_the_predicted_cost() {
    let cost = |known| {
        let (instance, _) = sample(model(131, (60, 15, 20)).known(known, true));
        log2_cost(&instance, &GroebnerOptions::new()).unwrap()
    };
    assert!(cost(1006) < 32.0 && cost(800) > 50.0 && cost(0) > cost(800));
}

#[test]
fn a_row_that_a_whole_row_fixes_is_completed() {
    let completion = |known| {
        let (instance, x) = sample(model(131, (60, 15, 20)).known(known, false));
        let completed = completed(&instance, &Budget::unlimited()).unwrap()?;
        completed.verify(&x).unwrap();
        Some(completed.known().len())
    };
    assert_eq!([completion(104), completion(105), completion(120)], [None, Some(120), None]);
}
