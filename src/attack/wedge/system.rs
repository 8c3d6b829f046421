//! The contractions Λ^o → Λ^(o−2) as an implicit matrix, applied to a block of vectors.
//!
//! The coordinate S of every form's contraction reads the same unknowns, x(i, j, S), so it is a
//! small dense product: the forms' entries times gathered rows of the block. Sets S that differ
//! only in their two lowest members share the left factor. Their signs, and the pairs that meet
//! S, are left to the gather, which may pick a negated row or a row of zeros.

use std::ops::Range;

use rayon::prelude::*;

use super::forms::{self, Equations, pair};
use super::subsets::{Power, binomial, subsets};
use crate::{Field, Matrix, Rng};

/// Sets in one product: their gathered rows should about fill the first-level cache.
const BATCH: usize = 4;
/// Sets, and rows of a block, that a thread takes at a time.
const SETS_IN_TASK: usize = 32;
const ROWS_IN_TASK: usize = 256;

/// Vectors side by side, a row for each unknown. Their negatives follow, unless those are the
/// same, and then one row of zeros.
pub(super) struct Vectors {
    rows: Matrix,
    unknowns: usize,
}

impl Vectors {
    pub(super) fn new(plain: &Matrix) -> Self {
        let is_odd = plain.field().characteristic() != 2;
        let mut rows = if is_odd { plain.stack(&plain.negated()) } else { plain.clone() };
        rows.resize_rows(rows.rows() + 1);
        Self { rows, unknowns: plain.rows() }
    }

    pub(super) fn select(&self, unknowns: impl IntoIterator<Item = usize>) -> Matrix {
        self.rows.select_rows(unknowns)
    }

    pub(super) fn plain(&self) -> Matrix {
        self.select(0..self.unknowns)
    }

    fn zero_row(&self) -> usize {
        self.rows.rows() - 1
    }

    /// How far below a row its negative is.
    fn negative_offset(&self) -> usize {
        self.zero_row() - self.unknowns
    }
}

/// The sets S that share all but their lowest members.
struct Family {
    shared: Vec<usize>,
    /// The forms' entries at the pairs of coordinates outside `shared`.
    entries: Matrix,
}

pub(super) struct System<'a> {
    power: &'a Power,
    field: Field,
    forms: usize,
    /// The choices of lowest members; each family takes an initial run of them.
    lowest: Vec<Vec<usize>>,
    families: Vec<Family>,
    /// A family, and some of its choices.
    tasks: Vec<(usize, Range<usize>)>,
    pfaffians: Vec<Equations>,
}

/// How many of the `order − 2` members of S vary within a family.
pub(super) fn varying(order: usize) -> usize {
    (order - 2).min(2)
}

impl<'a> System<'a> {
    /// The contractions by `forms`, and their Pfaffian equations at `pfaffian_sets` random sets.
    pub(super) fn new(
        forms: &Matrix,
        power: &'a Power,
        pfaffian_sets: usize,
        rng: &mut Rng,
    ) -> Self {
        let (low, by_pair) = (varying(power.order), forms.transpose());
        let (mut families, mut tasks) = (Vec::new(), Vec::new());
        for shared in subsets((low..power.side).collect(), power.order - 2 - low) {
            let count = binomial(shared.first().copied().unwrap_or(power.side), low);
            let starts = (0..count).step_by(SETS_IN_TASK);
            tasks.extend(starts.map(|at| (families.len(), at..count.min(at + SETS_IN_TASK))));
            let pairs = subsets(power.outside(&shared), 2).map(|ij| pair(ij[0], ij[1]));
            families.push(Family { shared, entries: by_pair.select_rows(pairs).transpose() });
        }
        let mut sets = Vec::new();
        if pfaffian_sets > 0 {
            sets.extend(power.subsets(power.order - 4));
            rng.shuffle(&mut sets);
            sets.truncate(pfaffian_sets);
        }
        Self {
            power,
            field: forms.field().clone(),
            forms: forms.rows(),
            lowest: power.subsets(low).collect(),
            families,
            tasks,
            pfaffians: sets.iter().map(|set| forms::pfaffians(forms, power, set)).collect(),
        }
    }

    pub(super) fn equations(&self) -> usize {
        self.forms * (binomial(self.power.side, self.power.order - 2) + self.pfaffians.len())
    }

    /// The multiplications that applying the system to one vector takes.
    pub(super) fn work(&self) -> u64 {
        let plain =
            self.tasks.iter().map(|(at, run)| run.len() * self.families[*at].entries.columns());
        let extra = self.pfaffians.iter().map(|equations| equations.unknowns.len());
        plain.chain(extra).map(|terms| (terms * self.forms) as u64).sum()
    }

    /// The value of each equation at each vector.
    pub(super) fn evaluate(&self, vectors: &Vectors) -> Matrix {
        let mut values = Matrix::zeros(&self.field, self.equations(), vectors.rows.columns());
        self.apply(vectors, &mut values);
        values
    }

    fn apply(&self, vectors: &Vectors, values: &mut Matrix) {
        let mut rest = values.band();
        let tasks: Vec<_> =
            self.tasks.iter().map(|task| (task, rest.take(task.1.len() * self.forms))).collect();
        let workspace = || (Gather::default(), Matrix::gathered());
        tasks.into_par_iter().with_min_len(4).for_each_init(workspace, |(gather, room), task| {
            let ((family, choices), mut band) = task;
            let Family { shared, entries } = &self.families[*family];
            for batch in self.lowest[choices.clone()].chunks(BATCH) {
                let rows = gather.rows(self.power, batch, shared, vectors);
                band.take(batch.len() * self.forms).set_products(
                    entries,
                    &vectors.rows,
                    rows,
                    room,
                );
            }
        });
        let extra: Vec<_> = self.pfaffians.iter().map(|own| (own, rest.take(self.forms))).collect();
        extra.into_par_iter().for_each_init(Matrix::gathered, |room, (own, mut band)| {
            band.set_products(&own.coefficients, &vectors.rows, &own.unknowns, room);
        });
    }
}

/// What one coordinate gives to the row of x(i, j, S), for each set S of a batch. The rank of
/// S ∪ {i, j} is a part that depends on i plus a part that depends on j, and so is the sign.
#[derive(Clone, Copy, Default)]
struct Parts {
    as_lower: [u32; BATCH],
    as_upper: [u32; BATCH],
    /// The offset of the negatives, if an odd number of members of S are smaller.
    sign: [u32; BATCH],
    /// All ones for a member of S.
    member: [u32; BATCH],
}

/// The rows for the pairs of each of `lowers` with `upper`. The loop over a batch is one vector.
#[inline(never)]
fn join(lowers: &[Parts], upper: &Parts, zero: u32, rows: &mut [[u32; BATCH]]) {
    for (lower, rows) in lowers.iter().zip(rows) {
        for (s, row) in rows.iter_mut().enumerate() {
            let rank = lower.as_lower[s].wrapping_add(upper.as_upper[s]);
            let signed = rank.wrapping_add(lower.sign[s] ^ upper.sign[s]);
            let meets = lower.member[s] | upper.member[s];
            *row = (signed & !meets) | (zero & meets);
        }
    }
}

#[derive(Default)]
struct Gather {
    parts: Vec<Parts>,
    rows: Vec<[u32; BATCH]>,
    narrow: Vec<u32>,
}

impl Gather {
    /// For each pair outside `shared`, and each set of the batch, the row that holds x(i, j, S).
    fn rows(
        &mut self,
        power: &Power,
        batch: &[Vec<usize>],
        shared: &[usize],
        vectors: &Vectors,
    ) -> &[u32] {
        self.parts.resize(power.side - shared.len(), Parts::default());
        for (slot, lowest) in batch.iter().enumerate() {
            self.describe(power, slot, lowest, shared, vectors.negative_offset() as u32);
        }
        let zero = vectors.zero_row() as u32;
        self.rows.resize(pair(0, self.parts.len()), [0; BATCH]);
        for (j, upper) in self.parts.iter().enumerate().skip(1) {
            join(&self.parts[..j], upper, zero, &mut self.rows[pair(0, j)..]);
        }
        if batch.len() == BATCH {
            return self.rows.as_flattened();
        }
        self.narrow.clear();
        self.narrow.resize(self.rows.len() * batch.len(), 0);
        for slot in 0..batch.len() {
            let places = self.narrow[slot..].iter_mut().step_by(batch.len());
            places.zip(&self.rows).for_each(|(place, rows)| *place = rows[slot]);
        }
        &self.narrow
    }

    fn describe(
        &mut self,
        power: &Power,
        slot: usize,
        lowest: &[usize],
        shared: &[usize],
        offset: u32,
    ) {
        let members = || lowest.iter().chain(shared).copied().enumerate();
        // A member of S weighs more for each of i and j that is below it.
        let mut upper =
            members().fold(0u32, |sum, (at, s)| sum.wrapping_add(power.weight(s, at + 2)));
        let (mut lower, mut below) = (0u32, 0);
        let (mut members, mut parts) = (members().peekable(), self.parts.iter_mut());
        for coordinate in 0..power.side {
            let is_member = members.next_if(|&(_, member)| member == coordinate).is_some();
            let (own, raised) =
                (power.weight(coordinate, below), power.weight(coordinate, below + 1));
            if (!is_member || below < lowest.len())
                && let Some(parts) = parts.next()
            {
                parts.as_lower[slot] = lower.wrapping_add(own);
                parts.as_upper[slot] = upper.wrapping_add(raised);
                parts.sign[slot] = if below % 2 == 1 { offset } else { 0 };
                parts.member[slot] = if is_member { u32::MAX } else { 0 };
            }
            if is_member {
                lower = lower.wrapping_add(own).wrapping_sub(raised);
                upper =
                    upper.wrapping_add(raised).wrapping_sub(power.weight(coordinate, below + 2));
                below += 1;
            }
        }
    }
}

/// The system made square, as Wiedemann's method needs. Each equation beyond the number of
/// unknowns is added to some of the others, at random, which as a rule keeps the rank.
pub(super) struct Square<'a> {
    pub(super) system: System<'a>,
    /// For each pass, the surplus equation that each row takes.
    surplus: Vec<Vec<u32>>,
    values: Matrix,
}

impl<'a> Square<'a> {
    pub(super) fn new(system: System<'a>, width: usize, rng: &mut Rng) -> Self {
        let (unknowns, equations) = (system.power.dimension(), system.equations());
        let pass = |first: usize| {
            let taken = (first..equations.min(first + unknowns)).cycle().take(unknowns);
            let mut taken: Vec<u32> = taken.map(|equation| equation as u32).collect();
            rng.shuffle(&mut taken);
            taken
        };
        let surplus = (unknowns..equations).step_by(unknowns).map(pass).collect();
        let values = Matrix::zeros(&system.field, equations.max(unknowns), width);
        Self { system, surplus, values }
    }

    pub(super) fn field(&self) -> &Field {
        &self.system.field
    }

    pub(super) fn size(&self) -> usize {
        self.system.power.dimension()
    }

    pub(super) fn width(&self) -> usize {
        self.values.columns()
    }

    /// Replaces `vectors` by their images, plus `addend` repeated all the way down.
    pub(super) fn apply(&mut self, vectors: &mut Vectors, addend: Option<&Matrix>) {
        self.system.apply(vectors, &mut self.values);
        let (size, is_signed) = (self.size(), vectors.negative_offset() > 0);
        let mut negatives = vectors.rows.band();
        let mut plain = negatives.take(size);
        let task = |first: usize| {
            let rows = first..size.min(first + ROWS_IN_TASK);
            (plain.take(rows.len()), is_signed.then(|| negatives.take(rows.len())), rows)
        };
        let tasks: Vec<_> = (0..size).step_by(ROWS_IN_TASK).map(task).collect();
        tasks.into_par_iter().with_min_len(8).for_each_init(Matrix::gathered, |room, task| {
            let (mut band, negatives, rows) = task;
            band.copy_from(&self.values, rows.start);
            for pass in &self.surplus {
                band.add_rows(&self.values, &pass[rows.clone()], room);
            }
            if let Some(addend) = addend {
                let cycle = (0..addend.rows() as u32).cycle().skip(rows.start % addend.rows());
                band.add_rows(addend, &cycle.take(rows.len()).collect::<Vec<_>>(), room);
            }
            if let Some(mut negatives) = negatives {
                negatives.set_negated(&band);
            }
        });
    }
}
