//! The invariant pair, for d = n/2.
//!
//! For an invertible combination M, the hidden space V is invariant under every Aₖ M⁻¹, so one of
//! its vectors generates it. A singular combination always has such a vector in its kernel: its
//! Pfaffian is the determinant of the block that pairs V with the rest.

use super::lines::Lines;
use super::problem::{Problem, Search};
use super::shrunk::{Finding, closure};
use crate::estimate::search::uses_pencils;
use crate::{Matrix, Polynomial, Result, Rng, Tensor};

/// Combinations to try before giving up. At least a third of them lead to a singular one.
const TRIES: usize = 64;
/// A kernel with at most this many lines has each of them tried.
const MOST_LINES: u64 = 160;

/// Vectors to try, and whether V is sure to hold one of them.
pub(super) struct Candidates {
    pub(super) vectors: Vec<Matrix>,
    pub(super) complete: bool,
}

/// A combination of the largest rank among a few, and its coefficients.
pub(super) fn regular_combination(tensor: &Tensor, rng: &mut Rng) -> (Matrix, Vec<u32>) {
    let mut best = (0, Matrix::zeros(tensor.field(), tensor.n(), tensor.n()), vec![0; tensor.m()]);
    for _ in 0..40 {
        let coefficients = tensor.field().random_vector(tensor.m(), rng);
        let combination = tensor.combination(&coefficients);
        let rank = combination.rank();
        if rank > best.0 {
            best = (rank, combination, coefficients);
        }
        if best.0 + 1 >= tensor.n() {
            break;
        }
    }
    (best.1, best.2)
}

/// The search with an invertible combination, given as its `inverse`. It never backtracks: any
/// isotropic invariant space is a safe hint.
pub(super) fn find(
    problem: &Problem<'_>,
    inverse: &Matrix,
    search: &Search<'_>,
    rng: &mut Rng,
) -> Result<Finding> {
    let (tensor, n) = (&*problem.tensor, problem.n());
    let generate =
        |x: Matrix| closure(problem, x, n / 2, |images| Some(images.mul(inverse)), search);
    if tensor.m() <= 2 {
        // One operator, self-adjoint for an alternating form: every cyclic space is isotropic.
        return generate(Matrix::random_full_rank(tensor.field(), 1, n, rng));
    }
    for attempt in 0..TRIES {
        search.budget.check()?;
        let operators = random_operators(tensor, inverse, attempt >= 4, rng);
        for root in eigenvalues(&operators[0], rng).into_iter().take(4) {
            let mut complete = true;
            for operator in &operators {
                let mut shifted = operator.transpose();
                shifted.add_scaled(tensor.field().neg(root), &Matrix::identity(tensor.field(), n));
                let candidates = narrow(tensor, &shifted.into_kernel(), inverse, rng);
                complete &= candidates.complete;
                for x in candidates.vectors {
                    match generate(x)? {
                        Finding::Nothing => {}
                        finding => return Ok(finding),
                    }
                }
            }
            if complete {
                return Ok(Finding::Impossible);
            }
        }
    }
    Ok(Finding::Nothing)
}

/// A random operator of the algebra, with its adjoint where they differ. For each eigenvalue, one of
/// them has an eigenvector in V, since the quotient by V is V's dual.
///
/// A product is needed where no combination is singular, or where the tensor repeats a summand and
/// every combination's kernel is large.
fn random_operators(
    tensor: &Tensor,
    inverse: &Matrix,
    with_product: bool,
    rng: &mut Rng,
) -> Vec<Matrix> {
    let mut random = || tensor.random_combination(rng).mul(inverse);
    let mut operators = vec![random()];
    if with_product {
        let (a, b) = (random(), random());
        operators.push(operators[0].clone());
        operators[0].add_product(&a, &b);
        operators[1].add_product(&b, &a);
    }
    operators
}

/// Values that may be eigenvalues: all of a tiny field, else the roots for a random vector.
fn eigenvalues(operator: &Matrix, rng: &mut Rng) -> Vec<u32> {
    let (field, n) = (operator.field(), operator.rows());
    if !uses_pencils(field.order()) {
        return (0..field.order()).collect();
    }
    operator.minimal_polynomial_of(&Matrix::random(field, 1, n, rng), n / 2).0.roots()
}

/// Every line of `kernel` if they are few, else its basis and some random vectors.
pub(super) fn lines_of(kernel: &Matrix, rng: &mut Rng) -> Candidates {
    let (field, dimension) = (kernel.field(), kernel.rows());
    let lines = Lines::new(field.order(), dimension);
    if lines.count() <= MOST_LINES {
        let vectors = lines.iter().map(|line| Matrix::from_vector(field, &line).mul(kernel));
        return Candidates { vectors: vectors.collect(), complete: dimension > 0 };
    }
    let basis = (0..dimension.min(4)).map(|row| kernel.select_rows([row]));
    let random = (0..4).map(|_| Matrix::random_full_rank(field, 1, dimension, rng).mul(kernel));
    Candidates { vectors: basis.chain(random).collect(), complete: false }
}

/// The lines of `kernel` that may lie in V. On a plane x₀ + t·x₁, the condition φ(x, xW) = 0 for
/// an operator W of the algebra is quadratic in t.
fn narrow(tensor: &Tensor, kernel: &Matrix, inverse: &Matrix, rng: &mut Rng) -> Candidates {
    let field = tensor.field();
    if kernel.rows() == 2 && uses_pencils(field.order()) {
        let mut moved = kernel.clone();
        for _ in 0..6 {
            moved = moved.mul(&tensor.random_combination(rng)).mul(inverse);
            let form = moved.mul(&tensor.random_combination(rng)).mul(&kernel.transpose());
            let middle = field.add(form.get(0, 1), form.get(1, 0));
            let quadratic = Polynomial::new(field, vec![form.get(0, 0), middle, form.get(1, 1)]);
            if !quadratic.is_zero() {
                let at_infinity = (quadratic.degree() < 2).then_some([0, 1]);
                let points = quadratic.roots().into_iter().map(|t| [1, t]).chain(at_infinity);
                let vectors = points.map(|point| Matrix::from_vector(field, &point).mul(kernel));
                return Candidates { vectors: vectors.collect(), complete: true };
            }
        }
    }
    lines_of(kernel, rng)
}
