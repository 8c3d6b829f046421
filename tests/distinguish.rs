//! The distinguishers and the games, held to the error rates that they state.

mod common;

use common::Scratch;
use planted::distinguish::{Distinguisher, Game, Method, Outcome, Verdict};
use planted::{Budget, Field, Instance, Matrix, Model, Rng, Tensor};

fn zero(q: u64, m: usize, d: usize) -> Tensor {
    let field = Field::new(q).unwrap();
    let slice = Matrix::from_rows(&field, &vec![vec![0; d]; d]).unwrap();
    Tensor::new(&field, d, vec![slice; m]).unwrap()
}

fn pat(n: usize, m: usize, d: usize, q: u64) -> Game {
    Game::pat(n, zero(q, m, d)).unwrap()
}

fn with_hints(n: usize, m: usize, d: usize, q: u64) -> Game {
    let [x, y] = [0, 1].map(|i| (0..d).map(|j| u32::from(i == j)).collect::<Vec<_>>());
    Game::pat_with_hints(n, zero(q, m, d), &x, &y).unwrap()
}

fn planted(game: &Game) -> Instance {
    game.planted(&mut Rng::from_seed(1), &Budget::unlimited()).unwrap()
}

fn run(method: Method, instance: &Instance) -> Outcome {
    Distinguisher::new().method(method).seed(1).run(instance).unwrap()
}

/// Asserts that the errors counted are within four standard deviations of the rates stated.
#[track_caller]
fn errs_as_stated(game: &Game, test: &Distinguisher, trials: usize) {
    let rates = test.run(&planted(game)).unwrap().error_rates().unwrap();
    let adversary = |instance: &Instance, seed| {
        Ok(test.clone().seed(seed).run(instance)?.verdict() == Verdict::Planted)
    };
    let found =
        game.advantage(trials, &mut Rng::from_seed(2), &Budget::unlimited(), adversary).unwrap();
    let counts = [found.false_alarms(), trials - found.detections()];
    for (count, rate) in counts.into_iter().zip([rates.false_alarm(), rates.miss()]) {
        let expected = rate * trials as f64;
        let allowed = 4.0 * (expected * (1.0 - rate)).sqrt();
        assert!((count as f64 - expected).abs() <= allowed, "{found:?} against {rates:?}");
    }
}

#[test]
fn the_single_slice_errs_as_stated() {
    let test = Distinguisher::new().method(Method::SliceRank);
    errs_as_stated(&pat(12, 3, 7, 2), &test, 2000);
    errs_as_stated(&pat(13, 3, 8, 2), &test, 2000);
    errs_as_stated(&pat(12, 3, 7, 4), &test.samples(2), 2000);
}

#[test]
fn algorithm_1_errs_as_stated_for_even_and_odd_n() {
    let test = Distinguisher::new().method(Method::RankProfile);
    errs_as_stated(&pat(30, 7, 15, 2), &test, 1000);
    errs_as_stated(&pat(30, 7, 15, 3), &test, 200);
    errs_as_stated(&pat(21, 11, 10, 2), &test, 200);
    errs_as_stated(&pat(21, 5, 11, 3), &test, 500);
}

#[test]
fn the_likelihood_ratio_errs_as_stated() {
    let test = Distinguisher::new().method(Method::Likelihood);
    errs_as_stated(&pat(30, 7, 15, 2), &test, 1000);
    errs_as_stated(&pat(17, 9, 8, 2), &test.clone().samples(100), 500);
    errs_as_stated(&pat(16, 4, 8, 4), &test.clone().samples(80), 500);
    errs_as_stated(&pat(12, 4, 7, 2), &test.clone().samples(4), 1000);
    errs_as_stated(&with_hints(36, 7, 12, 2), &test.samples(30), 500);
}

/// Asserts that auto decides every instance of both sides, and rightly.
#[track_caller]
fn auto_is_always_right(game: &Game, trials: usize) -> planted::distinguish::Advantage {
    let adversary = |instance: &Instance, seed| {
        let outcome = Distinguisher::new().seed(seed).run(instance)?;
        assert_ne!(outcome.verdict(), Verdict::Undecided, "{}", outcome.reason());
        Ok(outcome.verdict() == Verdict::Planted)
    };
    let found =
        game.advantage(trials, &mut Rng::from_seed(3), &Budget::unlimited(), adversary).unwrap();
    assert_eq!((found.detections(), found.false_alarms()), (trials, 0));
    found
}

#[test]
fn auto_is_never_wrong_at_half_of_thirty_dimensions() {
    for q in [2, 3, 131] {
        auto_is_always_right(&pat(30, 7, 15, q), 200);
    }
}

#[test]
fn two_hints_win_the_game_at_the_papers_size() {
    assert!(auto_is_always_right(&with_hints(60, 11, 20, 131), 100).interval().0 > 0.9);
}

#[test]
fn auto_decides_with_subtensors_single_slices_and_below_half() {
    let [x, y] = [0, 1].map(|i| (0..6).map(|j| u32::from(i == j)).collect::<Vec<_>>());
    auto_is_always_right(
        &Game::prat_with_hints(&Field::new(131).unwrap(), 14, 9, &x, &y).unwrap(),
        20,
    );
    auto_is_always_right(&pat(20, 1, 16, 3), 20);
    auto_is_always_right(&pat(15, 9, 7, 2), 20);
    let rates = run(Method::Auto, &planted(&pat(20, 1, 16, 3))).error_rates().unwrap();
    assert!(rates.false_alarm_bound() < 1e-6 && rates.miss_bound() < 1e-6, "{rates:?}");
}

#[test]
fn recovery_bounds_its_false_alarms() {
    // A random tensor of this size has a space by chance every so often.
    let (game, test) = (pat(8, 4, 4, 2), Distinguisher::new().method(Method::Recovery));
    let bound = test.run(&planted(&game)).unwrap().error_rates().unwrap().false_alarm_bound();
    let adversary = |instance: &Instance, _| Ok(test.run(instance)?.verdict() == Verdict::Planted);
    let found =
        game.advantage(2000, &mut Rng::from_seed(4), &Budget::unlimited(), adversary).unwrap();
    let ratio = found.false_alarms() as f64 / (2000.0 * bound);
    assert!(found.detections() == 2000 && (0.4..1.6).contains(&ratio), "{found:?} {bound}");
    assert_eq!(run(Method::Auto, &planted(&game)).verdict(), Verdict::Undecided);
}

#[test]
fn a_test_that_cannot_tell_says_so() {
    let hard = planted(&pat(60, 11, 20, 131));
    for method in
        [Method::Auto, Method::SliceRank, Method::RankProfile, Method::Likelihood, Method::Recovery]
    {
        let outcome = run(method, &hard);
        assert!(outcome.verdict() == Verdict::Undecided && outcome.error_rates().is_none());
    }
    // Every tensor of this size has such a space, so finding one shows nothing.
    assert_eq!(run(Method::Auto, &planted(&pat(12, 2, 3, 3))).verdict(), Verdict::Undecided);
    let model = Model::new(&Field::new(2).unwrap(), 12).dimension(7).random_subtensor();
    let (block, _) = model.sample(&mut Rng::from_seed(1), &Budget::unlimited()).unwrap();
    assert_eq!(run(Method::SliceRank, &block).verdict(), Verdict::Undecided);
}

#[test]
fn the_command_states_verdict_and_rates() {
    let scratch = Scratch::new();
    planted(&pat(30, 7, 15, 2)).save(scratch.path("a.json")).unwrap();
    let profile = scratch.run("distinguish a.json --method rank-profile --json").succeeds().json();
    assert!((profile["false_alarm_rate"].as_f64().unwrap() - 0.629).abs() < 0.001);
    assert_eq!(profile["rate_basis"], "independent-samples");
    let line = "distinguish a.json --method likelihood --samples 50 --seed 3 --threads";
    let [one, two] =
        [1, 2].map(|threads| scratch.run(&format!("{line} {threads}")).succeeds().stdout);
    assert!(one == two && one.contains("proved at most"), "{one}{two}");
    scratch.run("distinguish a.json --method likelihood --samples 128").fails(2, "only 127");
    scratch.run("distinguish a.json --samples 0").fails(2, "at least one");
    scratch.run("distinguish a.json --timeout nan").fails(2, "positive");
    scratch.run("distinguish a.json --d 31").fails(2, "more than n");
    scratch.run("distinguish --game pat --n 9 --q 6").fails(2, "prime power");
    scratch.run("distinguish --game patw2h --n 9 --d 1 --q 2").fails(2, "at least 2");
    scratch.run("distinguish --game pat --n 9 --q 2 --trials 0").fails(2, "at least one");
}

#[test]
fn running_out_of_time_is_undecided() {
    let scratch = Scratch::new();
    planted(&pat(30, 7, 15, 131)).save(scratch.path("a.json")).unwrap();
    let line = "distinguish a.json --method rank-profile --timeout 0.05 --seed 1 --json";
    let outcome = scratch.run(line).succeeds().json();
    assert!(outcome["verdict"] == "undecided" && outcome["reason"] == "out of time", "{outcome}");
}
