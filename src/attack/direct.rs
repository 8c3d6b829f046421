//! Everything that takes polynomial time: the radical, a greedy choice, shrunk subspaces and
//! invariant pairs, applied in turn until none of them helps.

use super::problem::{Problem, Search};
use super::shrunk::Finding;
use super::{Method, invariant, shrunk};
use crate::estimate::search::{is_greedy, operations};
use crate::{Matrix, Result, Rng, Subspace, Tensor};

/// Greedy choices to try when some isotropic spaces are no answer.
const GREEDY_TRIES: usize = 32;

pub(super) enum Outcome<'a> {
    Answer(Matrix),
    /// A proof that no totally isotropic space of the wanted dimension exists.
    Impossible,
    /// What is left to search, with all safe hints fixed and no dependent slice.
    Open(Problem<'a>),
}

pub(super) struct Direct<'a> {
    search: &'a Search<'a>,
    rng: Rng,
    /// Hints that may still be tried and taken back, which bounds the time on any tensor.
    fuel: usize,
    /// Whether to look for invariant pairs.
    pub(super) invariant: bool,
    /// The method that did the decisive step.
    pub(super) used: Method,
}

impl<'a> Direct<'a> {
    pub(super) fn new(search: &'a Search<'a>, rng: Rng) -> Self {
        Self { search, rng, fuel: 400, invariant: true, used: Method::Shrunk }
    }

    pub(super) fn solve<'p>(&mut self, mut problem: Problem<'p>) -> Result<Outcome<'p>> {
        self.search.charge(operations::direct(problem.shape()));
        loop {
            problem.drop_dependent_slices();
            match self.step(&problem)? {
                Finding::Answer(answer) => return Ok(Outcome::Answer(answer)),
                Finding::Impossible => return Ok(Outcome::Impossible),
                Finding::Nothing => return Ok(Outcome::Open(problem)),
                // Safe hints keep some space of the right dimension, wherever its vectors lead.
                Finding::SafeHints(hints) => {
                    match problem.narrowed(&hints, problem.n(), self.search)? {
                        Some(smaller) => problem = smaller,
                        None => return Ok(Outcome::Impossible),
                    }
                }
            }
        }
    }

    fn step(&mut self, problem: &Problem<'_>) -> Result<Finding> {
        let (tensor, shape, search) = (&*problem.tensor, problem.shape(), self.search);
        search.budget.check()?;
        if shape.m == 0 {
            return Ok(problem.offer_all(search)?.map_or(Finding::Nothing, Finding::Answer));
        }
        if is_greedy(shape) {
            return self.greedy(problem);
        }
        // Two slices with nothing shrunk always have an isotropic space of half the dimension.
        let at_half = shape.defect() == 0 || (shape.m == 2 && shape.defect() > 0);
        let seeks_pair = at_half && self.invariant;
        // One invertible combination shows that there is no radical, and that nothing is shrunk.
        if seeks_pair && let Some(inverse) = tensor.random_combination(&mut self.rng).inverse() {
            self.used = Method::Invariant;
            return invariant::find(problem, &inverse, search, &mut self.rng);
        }
        let radical = radical(tensor);
        if radical.rows() > 0 {
            return Ok(Finding::SafeHints(radical));
        }
        let finding = shrunk::find(problem, search, &mut self.rng)?;
        if !(matches!(finding, Finding::Nothing) && seeks_pair) {
            return Ok(finding);
        }
        self.used = Method::Invariant;
        match invariant::regular_combination(tensor, &mut self.rng).0.inverse() {
            Some(inverse) => invariant::find(problem, &inverse, search, &mut self.rng),
            None => self.try_kernel_vectors(problem),
        }
    }

    /// Picks each vector at random in the complement of those before it.
    fn greedy(&mut self, problem: &Problem<'_>) -> Result<Finding> {
        let (field, n) = (problem.field(), problem.n());
        for _ in 0..GREEDY_TRIES {
            let (mut chosen, mut images) = (Subspace::zero(field, n), Subspace::zero(field, n));
            while chosen.dimension() < problem.d {
                self.search.budget.check()?;
                let room = images.annihilator();
                let x = Matrix::random(field, 1, room.rows(), &mut self.rng).mul(&room);
                images.extend(&problem.tensor.images(&chosen.extend(&x)));
            }
            if let Some(answer) = problem.offer(chosen.basis(), self.search)? {
                if problem.d > 0 && self.used == Method::Shrunk && problem.shape().defect() >= 0 {
                    self.used = Method::Enumerate;
                }
                return Ok(Finding::Answer(answer));
            }
        }
        Ok(Finding::Nothing)
    }

    /// The invariant pair when every combination seems singular, as happens over tiny fields:
    /// each kernel line is tried as a hint.
    fn try_kernel_vectors(&mut self, problem: &Problem<'_>) -> Result<Finding> {
        let kernel = invariant::regular_combination(&problem.tensor, &mut self.rng).0.into_kernel();
        let candidates = invariant::lines_of(&kernel, &mut self.rng);
        let mut proved = candidates.complete && problem.shape().defect() == 0;
        for x in candidates.vectors {
            // A vector of degree 1 is an invariant pair with its complement.
            if problem.tensor.images(&x).rank() <= 1 {
                return Ok(Finding::SafeHints(x));
            }
            let Some(fuel) = self.fuel.checked_sub(1) else { return Ok(Finding::Nothing) };
            self.fuel = fuel;
            let Some(smaller) = problem.with_hints(&x, self.search)? else { continue };
            match self.solve(smaller)? {
                Outcome::Answer(answer) => return Ok(Finding::Answer(answer)),
                Outcome::Impossible => {}
                Outcome::Open(_) => proved = false,
            }
        }
        Ok(if proved { Finding::Impossible } else { Finding::Nothing })
    }
}

/// A basis of the vectors that every slice annihilates.
fn radical(tensor: &Tensor) -> Matrix {
    let mut radical = tensor.slices()[0].null_space();
    for slice in &tensor.slices()[1..] {
        if radical.rows() == 0 {
            break;
        }
        radical = radical.mul(slice).transpose().into_kernel().mul(&radical);
    }
    radical
}
