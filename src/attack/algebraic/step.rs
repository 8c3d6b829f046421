//! One step of the search: which rows to solve for, and the cases that cover all their values.

use super::charts::{Chart, charts};
use super::cost::Subsystem;
use super::rows::{Row, Rows};
use crate::groebner::Limits;
use crate::{Budget, Matrix, Result, Rng};

/// Where solutions should abound, this many tries with random entries come before the full search.
const DIVES: usize = 24;

/// The paper's system for B = 0 is first solved whole, in positive dimension, up to the size of its
/// experiment. Any larger one takes far longer whole than with its surplus entries fixed.
const MOST_UNKNOWNS_UNCUT: usize = 27;

/// The rows to solve for next.
pub(super) struct Step {
    /// Rows of X, those with the fewest unknowns first.
    pub(super) anchors: Vec<usize>,
    /// The number of further vectors of the isotropic space, which are normalised as [I | Y].
    pub(super) helpers: usize,
    /// The unknowns in each helper.
    width: usize,
    /// A basis of the vectors that may yet join the isotropic space, modulo those that have.
    room: Matrix,
    /// Whether the system has U·U⁻¹ = I.
    pub(super) inverse: bool,
    /// The entries to enumerate.
    pub(super) guesses: usize,
    /// Whether there are more unknowns than equations, even after guessing.
    pub(super) underdetermined: bool,
    /// In multiplications, for one guess.
    pub(super) log2_cost: f64,
}

impl Step {
    /// All rows of X at once, as in Algorithm 2, unless known entries let a few be solved alone.
    pub(super) fn paper(rows: &Rows<'_>, guesses: usize) -> Self {
        let mut whole = Self::with_anchors(rows, rows.open());
        if !rows.instance.known().is_empty() {
            let few = Self::chart(rows, guesses, true);
            if few.helpers == 0 && few.anchors.len() < whole.anchors.len() && !few.underdetermined {
                return few;
            }
        }
        whole.assess(rows, guesses);
        // Every basis of an isotropic space is a solution, however many equations there are.
        whole.underdetermined |= rows.symmetric && whole.anchors.iter().any(|&i| rows.is_loose(i));
        Self { inverse: true, ..whole }
    }

    /// The cheapest few rows that have more equations than unknowns, or else all. Unless
    /// `anchored`, a symmetric search ignores the known entries.
    pub(super) fn chart(rows: &Rows<'_>, guesses: usize, anchored: bool) -> Self {
        let mut all = Self::with_anchors(rows, rows.open());
        if rows.symmetric {
            let missing = rows.instance.d() - rows.inside().dimension();
            all.room = rows.room();
            all.width = all.room.rows() - missing;
            // Any other row says less than a helper does, or could vanish to meet its equations.
            let tells = |row: &Row| row.unknowns() < all.width && !row.holds_zero();
            all.anchors.retain(|&row| anchored && tells(&rows.rows[row]));
            all.helpers = missing.saturating_sub(all.anchors.len());
        }
        let sizes = all.sizes(rows);
        let m = rows.instance.tensor().m();
        let determined =
            |&count: &usize| Subsystem { sizes: &sizes[..count], m, alike: false }.excess() < 0;
        let counts = (2..sizes.len()).filter(determined).chain([sizes.len()]);
        let alike = all.is_alike(rows);
        let cost = |count: usize| Self::predict(&sizes[..count], m, alike, guesses);
        let costs = counts.map(|count| (count, cost(count).2));
        let count = costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(count, _)| count);
        all.anchors.truncate(count);
        all.helpers = count - all.anchors.len();
        all.assess(rows, guesses);
        all
    }

    fn with_anchors(rows: &Rows<'_>, anchors: Vec<usize>) -> Self {
        let room = Matrix::zeros(rows.instance.field(), 0, rows.instance.tensor().n());
        let (helpers, width, guesses, inverse, underdetermined) = (0, 0, 0, false, false);
        Self { anchors, helpers, width, room, inverse, guesses, underdetermined, log2_cost: 0.0 }
    }

    fn sizes(&self, rows: &Rows<'_>) -> Vec<usize> {
        let anchors = self.anchors.iter().map(|&row| rows.rows[row].unknowns());
        anchors.chain(std::iter::repeat_n(self.width, self.helpers)).collect()
    }

    /// Whether all rows range over translates of one space.
    fn is_alike(&self, rows: &Rows<'_>) -> bool {
        let mut directions = self.anchors.iter().map(|&row| {
            let row = &rows.rows[row];
            row.span.select_rows(0..row.unknowns())
        });
        directions.next().is_none_or(|first| self.helpers == 0 && directions.all(|d| d == first))
    }

    fn assess(&mut self, rows: &Rows<'_>, guesses: usize) {
        let (m, alike) = (rows.instance.tensor().m(), self.is_alike(rows));
        (self.guesses, self.underdetermined, self.log2_cost) =
            Self::predict(&self.sizes(rows), m, alike, guesses);
    }

    /// The guesses that are of use, whether they leave too many unknowns, and the cost of F4.
    fn predict(sizes: &[usize], m: usize, alike: bool, guesses: usize) -> (usize, bool, f64) {
        let (used, left) = Subsystem { sizes, m, alike }.after_guesses(guesses);
        let guessed = Subsystem { sizes: &left, m, alike };
        let excess = usize::try_from(guessed.excess()).unwrap_or(0);
        let (_, square) = guessed.after_guesses(excess);
        (used, excess > 0, Subsystem { sizes: &square, m, alike }.log2_cost())
    }

    /// The charts to try, and whether they leave nothing out.
    pub(super) fn charts(&self, rows: &Rows<'_>, exhaustive: bool) -> (Vec<Chart>, bool) {
        let (n, k) = match self.inverse {
            true => (rows.instance.tensor().n(), rows.instance.d()),
            false => (self.helpers + self.width, self.helpers),
        };
        let (mut charts, complete) = charts(rows.instance.field().order(), n, k, exhaustive);
        if self.underdetermined {
            let unknowns = self.sizes(rows).iter().sum::<usize>() + k * k;
            let as_written = self.inverse && rows.symmetric && unknowns <= MOST_UNKNOWNS_UNCUT;
            let first = as_written.then_some(Chart::Random);
            charts.splice(..0, first.into_iter().chain(std::iter::repeat_n(Chart::Dive, DIVES)));
        }
        (charts, complete)
    }

    /// A random basis of a subspace of the room that is just large enough to meet the isotropic
    /// space in as many dimensions as there are helpers.
    pub(super) fn frame(&self, rng: &mut Rng) -> Matrix {
        let size = if self.helpers == 0 { 0 } else { self.helpers + self.width };
        Matrix::random_full_rank(self.room.field(), size, self.room.rows(), rng).mul(&self.room)
    }

    /// Adds the helpers, in echelon form with these `pivots` in `frame`, and returns the rows to
    /// solve for.
    pub(super) fn open(&self, rows: &mut Rows<'_>, frame: &Matrix, pivots: &[usize]) -> Vec<usize> {
        let first = rows.rows.len();
        for &pivot in pivots.iter().rev() {
            let free = (pivot..frame.rows()).filter(|column| !pivots.contains(column));
            rows.rows.push(Row::helper(frame.select_rows(free.chain([pivot]))));
        }
        self.anchors.iter().copied().chain(first..rows.rows.len()).collect()
    }
}

/// Gives unknowns of the `chosen` rows the values that `next` draws, always in the row nearest to
/// being fixed. `next` sees the open rows' sizes. Returns whether a solution is still possible.
pub(super) fn assign_while(
    rows: &mut Rows<'_>,
    chosen: &mut Vec<usize>,
    budget: &Budget,
    mut next: impl FnMut(&[usize]) -> Option<u32>,
) -> Result<bool> {
    while rows.settle(budget)? {
        chosen.retain(|&row| !rows.rows[row].is_fixed());
        chosen.sort_by_key(|&row| rows.rows[row].unknowns());
        let sizes: Vec<usize> = chosen.iter().map(|&row| rows.rows[row].unknowns()).collect();
        let Some(&row) = chosen.first() else { return Ok(true) };
        let Some(value) = next(&sizes) else { return Ok(true) };
        rows.rows[row].assign(&[value]);
    }
    Ok(false)
}

/// Gives entries random values until no more unknowns than equations are left. Returns whether a
/// solution is still possible.
pub(super) fn dive(
    rows: &mut Rows<'_>,
    chosen: &mut Vec<usize>,
    block: Option<&[usize]>,
    rng: &mut Rng,
    limits: &Limits,
) -> Result<bool> {
    let (field, m) = (rows.instance.field(), rows.instance.tensor().m());
    // The freedom to change the basis of an isotropic space lies in U, and nowhere else.
    if let Some(block) = block.filter(|_| rows.symmetric) {
        let n = rows.instance.tensor().n();
        let values = Matrix::random_full_rank(field, block.len(), block.len(), rng);
        for row in chosen.iter().copied().filter(|&row| rows.is_loose(row)).collect::<Vec<_>>() {
            let known = rows.instance.known().iter().filter(|entry| entry.0 == row);
            let known: Vec<usize> = known.map(|entry| entry.1).collect();
            let free = block.iter().filter(|column| !known.contains(column));
            let free: Vec<_> = free.take(block.len() - known.len()).copied().collect();
            let forms = Matrix::identity(field, n).select_rows(free.iter().copied());
            if !rows.rows[row].constrain(&forms, &values.row(row)[..free.len()]) {
                return Ok(false);
            }
        }
    }
    assign_while(rows, chosen, &limits.budget, |sizes| {
        (Subsystem { sizes, m, alike: false }.excess() > 0).then(|| field.random(rng))
    })
}
