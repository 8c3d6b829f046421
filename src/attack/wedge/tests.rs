use std::cell::{Cell, RefCell};
use std::sync::atomic::Ordering;

use super::forms::{dense_system, independent_forms};
use super::subsets::{Power, binomial};
use super::system::{System, Vectors};
use super::*;
use crate::{Field, Model, Subspace};

/// A tensor and its planted space.
fn planted(q: u64, [n, m, d]: [usize; 3], seed: u64) -> (Tensor, Subspace) {
    let model = Model::new(&Field::new(q).unwrap(), n).slices(m).dimension(d);
    let (instance, basis) = model.sample(&mut Rng::from_seed(seed), &Budget::unlimited()).unwrap();
    (instance.tensor().clone(), Subspace::span(basis.unwrap()))
}

fn random(q: u64, n: usize, m: usize) -> Tensor {
    Tensor::random(&Field::new(q).unwrap(), n, m, &mut Rng::from_seed(1)).unwrap()
}

/// Rows of `space` that the attack finds, and its work. Only the check knows the space.
fn attack(
    tensor: &Tensor,
    d: usize,
    space: &Subspace,
    store: Option<&dyn Store>,
) -> Result<(Matrix, u64)> {
    let work = AtomicU64::new(0);
    let check = |rows: &Matrix| Ok(space.contains(rows).then(|| rows.clone()));
    let rows = search(tensor, d, &Rng::from_seed(7), &Budget::unlimited(), store, &work, check)?;
    Ok((rows, work.load(Ordering::Relaxed)))
}

#[track_caller]
fn recovers(q: u64, shape: [usize; 3], seed: u64) -> u64 {
    let (tensor, space) = planted(q, shape, seed);
    let (rows, work) = attack(&tensor, shape[2], &space, None)
        .unwrap_or_else(|error| panic!("q = {q}, {shape:?}, seed {seed}: {error}"));
    assert!(rows.rank() >= 2);
    work
}

#[test]
fn subsets_come_in_the_order_of_their_ranks() {
    let power = Power::new(9, 4);
    assert_eq!(power.subsets(4).count(), 126);
    for (rank, mut subset) in power.subsets(4).enumerate() {
        assert_eq!((power.locate(&subset), &power.subset(rank)), (Some((rank, false)), &subset));
        subset.swap(0, 2);
        assert_eq!(power.locate(&subset), Some((rank, true)));
    }
    assert_eq!((power.locate(&[1, 2, 1, 3]), binomial(400, 200)), (None, usize::MAX));
}

#[test]
fn the_implicit_system_is_the_explicit_one() {
    let sorted = |matrix: Matrix| {
        let mut rows = matrix.to_rows();
        rows.sort();
        rows
    };
    for q in [2, 3, 9, 16, 131, 251, 256, 65521, 65536, (1 << 31) - 1] {
        for (side, order) in [(5, 2), (7, 3), (11, 4), (9, 5), (9, 7)] {
            let (forms, power) = (independent_forms(&random(q, side, 5)), Power::new(side, order));
            let (field, rng) = (forms.field(), &mut Rng::from_seed(q));
            let with_pfaffians = q % 2 == 0 && order >= 4;
            let block =
                Matrix::random(field, power.dimension(), 2 * Matrix::unpadded_columns(field), rng);
            let system =
                System::new(&forms, &power, if with_pfaffians { usize::MAX } else { 0 }, rng);
            let explicit = dense_system(&forms, &power, with_pfaffians).mul(&block);
            assert!(
                sorted(system.evaluate(&Vectors::new(&block))) == sorted(explicit),
                "{q} {order}"
            );
        }
    }
}

#[test]
fn kernels_have_the_predicted_dimensions() {
    let dimension = |tensor: &Tensor, order| {
        let system =
            dense_system(&independent_forms(tensor), &Power::new(tensor.n(), order), false);
        system.columns() - system.rank()
    };
    let odd = [(131, 6, 4, 4, 36), (131, 8, 5, 4, 221), (131, 7, 5, 4, 0)];
    let even = [(2, 6, 4, 4, 40), (2, 8, 5, 5, 52), (2, 8, 6, 4, 1)];
    for (q, v, o, m, expected) in odd.into_iter().chain(even) {
        assert_eq!(dimension(&random(q, v + o, m), o), expected, "{q} {v} {o} {m}");
    }
    assert_eq!(dimension(&planted(131, [12, 4, 5], 1).0, 5), 1);
    assert_eq!(dimension(&planted(2, [14, 4, 6], 1).0, 6), 2);
}

#[test]
fn wiedemann_finds_the_kernel_that_elimination_finds() {
    let cases = [
        (2, 9, 6, 6),
        (3, 8, 5, 5),
        (4, 8, 5, 5),
        (131, 7, 5, 4),
        (256, 8, 5, 5),
        (131, 10, 4, 11),
    ];
    for (q, v, o, m) in cases {
        let (tensor, power) = (planted(q, [v + o, m, o], 2).0, Power::new(v + o, o));
        let shape = Shape { n: v + o, m, d: o, q: q as u32 };
        let (plan, forms) =
            (Plan::at(tensor.field(), shape, o).unwrap(), independent_forms(&tensor));
        assert!(!plan.is_dense(), "{q}");
        let (budget, work) = (&Budget::unlimited(), &AtomicU64::new(0));
        let mut progress = Progress::new(budget, work, None);
        let kernel =
            attempt::kernel(&forms, &power, &plan, &Rng::from_seed(3), &mut progress).unwrap();
        assert_eq!(kernel.basis, dense_system(&forms, &power, false).null_space().echelon(), "{q}");
        assert_eq!(kernel.missing, 0, "{q}");
    }
}

#[test]
fn the_space_is_recovered_over_every_kind_of_field() {
    for q in [2, 3, 4, 9, 16, 131, 251, 256, 65521, (1 << 31) - 1] {
        recovers(q, [13, 7, 5], q);
        recovers(q, [12, 4, 5], q);
    }
}

#[test]
fn linearising_reaches_where_no_order_qualifies() {
    for (v, o, m) in [(7, 3, 10), (7, 4, 6), (9, 3, 16), (8, 4, 7)] {
        for q in [2, 131, 256] {
            assert_eq!(crate::estimate::wedge::least_order(Shape { n: v + o, m, d: o, q }), None);
            recovers(q.into(), [v + o, m, o], 1);
        }
    }
}

#[test]
fn the_planner_knows_where_linearising_fails() {
    for (v, o, m, solutions) in
        [(7, 3, 8, 70), (7, 3, 9, 1), (4, 2, 9, 6), (4, 2, 11, 1), (6, 4, 4, 71)]
    {
        let (tensor, power) = (planted(131, [v + o, m, o], 1).0, Power::new(v + o, o));
        let kernel = dense_system(&independent_forms(&tensor), &power, false).null_space();
        let mut relations = pluecker::Relations::new(&kernel);
        let (budget, work) = (&Budget::unlimited(), &AtomicU64::new(0));
        let mut progress = Progress::new(budget, work, None);
        relations.exhaust(&power, &kernel, &Rng::from_seed(1), &mut progress, |_| ()).unwrap();
        assert_eq!(relations.solutions(), solutions);
        assert_eq!(plan(tensor.field(), v + o, m, o).is_ok(), solutions == 1, "{v} {o} {m}");
    }
}

#[test]
fn pfaffians_clear_the_kernel_in_characteristic_2() {
    recovers(256, [14, 3, 7], 1);
    recovers(2, [16, 4, 7], 1);
}

#[test]
fn the_work_done_is_the_work_predicted() {
    let predicted = plan(&Field::new(131).unwrap(), 15, 6, 6).unwrap().log2_work();
    let measured = (recovers(131, [15, 6, 6], 1) as f64).log2();
    assert!((measured - predicted).abs() < 0.25, "{measured} {predicted}");
}

#[test]
fn a_random_tensor_is_refuted() {
    for (q, n, m, d) in
        [(131, 13, 5, 5), (256, 13, 5, 5), (3, 14, 7, 5), (131, 10, 10, 3), (7, 4, 1, 4)]
    {
        let tensor = random(q, n, m);
        let anything = Subspace::span(Matrix::identity(tensor.field(), n));
        assert!(matches!(attack(&tensor, d, &anything, None), Err(Error::Refuted(_))), "{q} {n}");
    }
}

#[test]
fn larger_spaces_and_repeated_or_zero_slices_do_no_harm() {
    let (tensor, space) = planted(131, [14, 7, 8], 1);
    attack(&tensor, 5, &space, None).unwrap();
    let (tensor, space) = planted(131, [13, 5, 5], 1);
    let zero = Tensor::zero(tensor.field(), 13, 1);
    let slices = [tensor.slices(), tensor.slices(), zero.slices()].concat();
    attack(&Tensor::new(tensor.field(), 13, slices).unwrap(), 5, &space, None).unwrap();
    let anything = Subspace::span(Matrix::identity(tensor.field(), 13));
    for (tensor, d) in [(&zero, 6), (&zero, 13), (&tensor, 0), (&tensor, 1)] {
        assert_eq!(attack(tensor, d, &anything, None).unwrap().0.rank(), d);
    }
}

#[test]
fn what_is_out_of_reach_is_refused_with_its_size() {
    let field = Field::new(131).unwrap();
    let refusal = plan(&field, 60, 11, 20).unwrap_err();
    assert!(
        matches!(&refusal, Error::Limit(text) if text.contains("C(58, 18) = 2^48.7")),
        "{refusal}"
    );
    assert!(matches!(plan(&field, 16_384, 1171, 5462), Err(Error::Limit(_))));
    assert!(matches!(plan(&field, 18, 3, 6), Err(Error::Undecided(_))));
}

/// Saves at the given step of each run, and then fails, as if the process had been killed.
struct Crashing {
    state: RefCell<Option<Vec<u8>>>,
    steps: Cell<usize>,
    period: usize,
}

impl Store for Crashing {
    fn saved(&self) -> Option<Vec<u8>> {
        self.state.borrow().clone()
    }

    fn is_due(&self) -> bool {
        self.steps.replace(self.steps.get() + 1) % self.period == self.period - 1
    }

    fn save(&self, state: Vec<u8>) -> Result<()> {
        self.state.replace(Some(state));
        Err(Error::Cancelled)
    }
}

#[test]
fn a_search_resumes_from_every_stage_with_the_same_answer() {
    for (q, shape) in [(256, [13, 5, 5]), (65521, [15, 6, 6])] {
        let (tensor, space) = planted(q, shape, 1);
        let expected = attack(&tensor, shape[2], &space, None).unwrap().0;
        let store = Crashing { state: RefCell::new(None), steps: Cell::new(0), period: 3 };
        let mut runs = (0..100).map(|_| attack(&tensor, shape[2], &space, Some(&store)));
        let last = runs.find(|run| !matches!(run, Err(Error::Cancelled)));
        assert_eq!(last.unwrap().unwrap().0, expected);
        assert!(store.steps.get() > 10);
        store.state.borrow_mut().as_mut().unwrap().truncate(1000);
        assert!(matches!(attack(&tensor, shape[2], &space, Some(&store)), Err(Error::Invalid(_))));
    }
}
