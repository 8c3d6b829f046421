//! Shrunk subspaces, by the second Wong sequence (Ivanyos, Qiao and Subrahmanyam).
//!
//! U is shrunk if its images under all slices span less than dim U. The least U that shrinks the
//! most is totally isotropic, and some largest isotropic space contains it, so it is a safe hint.

use super::problem::{Problem, Search};
use crate::{Field, Matrix, Polynomial, Result, Rng, Subspace, Tensor};

/// The largest blow-up to build, in rows.
const LARGEST_BLOW_UP: usize = 1 << 13;

/// What a step of linear algebra learns.
pub(super) enum Finding {
    Answer(Matrix),
    /// Vectors that some space of the wanted dimension holds, if there is any such space.
    SafeHints(Matrix),
    /// A proof that there is no such space.
    Impossible,
    Nothing,
}

pub(super) fn find(problem: &Problem<'_>, search: &Search<'_>, rng: &mut Rng) -> Result<Finding> {
    let (tensor, n, v) = (&*problem.tensor, problem.n(), problem.shape().v());
    // The largest rank seen, for each row of blocks. Only a combination of that rank can succeed.
    let mut best = 0.0;
    for (order, degree) in attempts(problem.field().order(), n) {
        search.budget.check()?;
        let blocks = order * degree;
        let combination = blow_up(tensor, &coefficients(tensor, order, degree, rng));
        let rank = combination.rank();
        if rank > 2 * v * blocks {
            return Ok(Finding::Impossible);
        }
        if rank == n * blocks {
            break;
        }
        if rank as f64 / (blocks as f64) < best {
            continue;
        }
        best = rank as f64 / blocks as f64;
        let inverse = PartialInverse::new(&combination, blocks);
        let pull_back = |images: &Matrix| inverse.preimages(images);
        match closure(problem, inverse.split(&inverse.kernel), n, pull_back, search)? {
            Finding::Nothing => {}
            finding => return Ok(finding),
        }
    }
    Ok(Finding::Nothing)
}

/// The blow-ups to try, as matrices of some order over an extension of some degree.
///
/// A larger order reaches the non-commutative rank where no plain combination has it; a larger
/// degree makes a small field behave as a large one, where one random try is nearly always enough.
fn attempts(q: u32, n: usize) -> impl Iterator<Item = (usize, usize)> {
    let degree = (4 * n as u64).ilog(q.into()) as usize + 1;
    let plain = if q < 8 { 4 } else { 2 };
    let round = std::iter::repeat_n((1, 1), plain).chain([(2, 1)]);
    let larger =
        [(1, degree), (3, 1), (2, degree), (2, degree), (3, degree), (4, degree), (6, degree)];
    std::iter::repeat_n(round, plain)
        .flatten()
        .chain(larger)
        .filter(move |(order, degree)| order * degree <= 2 || order * degree * n <= LARGEST_BLOW_UP)
}

/// For each slice, a random matrix of `order` over GF(q^degree), written over GF(q).
fn coefficients(tensor: &Tensor, order: usize, degree: usize, rng: &mut Rng) -> Vec<Matrix> {
    let field = tensor.field();
    if degree == 1 {
        return (0..tensor.m()).map(|_| Matrix::random(field, order, order, rng)).collect();
    }
    let generator = companion_of_irreducible(field, degree, rng);
    let mut random_matrix = || {
        let mut matrix = Matrix::zeros(field, order * degree, order * degree);
        for place in 0..order * order {
            // Multiplication by an element a has the rows a, a·x, a·x², ….
            let mut element = Matrix::random(field, 1, degree, rng);
            generator.extend_sequence(&mut element, degree);
            matrix.place(place / order * degree, place % order * degree, &element);
        }
        matrix
    };
    (0..tensor.m()).map(|_| random_matrix()).collect()
}

fn companion_of_irreducible(field: &Field, degree: usize, rng: &mut Rng) -> Matrix {
    loop {
        let lower = field.random_vector(degree, rng);
        if Polynomial::new(field, lower.iter().copied().chain([1]).collect()).is_irreducible() {
            let entry =
                |i, j| if i + 1 == degree { field.neg(lower[j]) } else { u32::from(j == i + 1) };
            return Matrix::from_fn(field, degree, degree, entry);
        }
    }
}

/// Σ Xᵢ ⊗ Aᵢ: the block in row a and column b is Σ Xᵢ[a][b] · Aᵢ.
pub(super) fn blow_up(tensor: &Tensor, coefficients: &[Matrix]) -> Matrix {
    let (n, blocks) = (tensor.n(), coefficients[0].rows());
    let block =
        |a, b| tensor.combination(&coefficients.iter().map(|x| x.get(a, b)).collect::<Vec<_>>());
    if blocks == 1 {
        return block(0, 0);
    }
    let mut matrix = Matrix::zeros(tensor.field(), blocks * n, blocks * n);
    for place in 0..blocks * blocks {
        let (a, b) = (place / blocks, place % blocks);
        matrix.place(a * n, b * n, &block(a, b));
    }
    matrix
}

/// Solves x · M = w for a blow-up M.
struct PartialInverse {
    image: Subspace,
    /// Row i maps to row i of the image's basis.
    preimages: Matrix,
    kernel: Matrix,
    blocks: usize,
}

impl PartialInverse {
    fn new(matrix: &Matrix, blocks: usize) -> Self {
        let size = matrix.rows();
        let mut joined = matrix.beside(&Matrix::identity(matrix.field(), size));
        let mut pivots = joined.reduce();
        let rank = pivots.partition_point(|&pivot| pivot < size);
        pivots.truncate(rank);
        Self {
            image: Subspace::from_echelon(joined.block(0..rank, 0..size), pivots),
            preimages: joined.block(0..rank, size..2 * size),
            kernel: joined.block(rank..size, size..2 * size),
            blocks,
        }
    }

    fn split(&self, rows: &Matrix) -> Matrix {
        rows.split_rows(self.blocks)
    }

    /// The blocks of a preimage of each of `images` in each block, if all of those have one.
    fn preimages(&self, images: &Matrix) -> Option<Matrix> {
        let (rows, n) = (images.rows(), images.columns());
        let mut placed = Matrix::zeros(images.field(), self.blocks * rows, self.blocks * n);
        (0..self.blocks).for_each(|block| placed.place(block * rows, block * n, images));
        let coordinates = placed.select_columns(self.image.pivots());
        self.image.contains(&placed).then(|| self.split(&coordinates.mul(&self.preimages)))
    }
}

/// The least space that holds `start` and whatever `pull_back` makes of its images, as safe hints.
/// It finds nothing if `pull_back` fails or the space grows past `most` dimensions.
pub(super) fn closure(
    problem: &Problem<'_>,
    start: Matrix,
    most: usize,
    pull_back: impl Fn(&Matrix) -> Option<Matrix>,
    search: &Search<'_>,
) -> Result<Finding> {
    let slices = problem.tensor.slices();
    let mut space = Subspace::span(start);
    let mut generators = space.basis().clone();
    let mut images = Subspace::zero(problem.field(), problem.n());
    // How many generators each slice has been applied to.
    let mut applied = vec![0; slices.len()];
    let (mut idle, mut offered) = (0, false);
    for index in (0..slices.len()).cycle() {
        search.budget.check()?;
        let fresh = generators.select_rows(applied[index]..generators.rows());
        applied[index] = generators.rows();
        let new = images.extend(&fresh.mul(&slices[index]));
        if new.rows() > 0 {
            let Some(preimages) = pull_back(&new) else { return Ok(Finding::Nothing) };
            generators.append(&space.extend(&preimages));
        }
        idle = if new.rows() > 0 { 0 } else { idle + 1 };
        if space.dimension() > most {
            return Ok(Finding::Nothing);
        }
        if idle == slices.len() {
            break;
        }
        // The answer's own check repeats the remaining slices, so try it as soon as growth stops.
        if idle == 2
            && space.dimension() >= problem.d
            && !std::mem::replace(&mut offered, true)
            && let Some(answer) = problem.offer(&generators, search)?
        {
            return Ok(Finding::Answer(answer));
        }
    }
    let isotropic = images.basis().mul(&generators.transpose()).is_zero();
    Ok(if isotropic { Finding::SafeHints(generators) } else { Finding::Nothing })
}
