//! Choosing the order, the number of forms and the width of the block, by predicted work.

use std::fmt;

use num_bigint::Sign;
use num_traits::ToPrimitive;

use super::pluecker::products;
use super::subsets::binomial;
use super::system::varying;
use crate::algebra::MOST_BYTES;
use crate::estimate::logs::log2_binomial;
use crate::estimate::{Shape, wedge};
use crate::{Error, Field, Matrix, Result};

/// The largest kernel on which the Plücker relations are linearised.
pub(super) const LARGEST_KERNEL: usize = 256;
/// A block is this much wider than the kernel that it must hold.
const SPARE_WIDTH: usize = 24;
const LEAST_WIDTH: usize = 64;
/// With at most this many unknowns for each vector of a block, the system is solved densely.
const DENSE_RATIO: usize = 6;
/// Blocks' worth of memory that Wiedemann's method holds at its peak, besides the equations.
const BLOCKS_HELD: u128 = 12;

/// One way to run the wedge attack.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    field: Field,
    shape: Shape,
    /// The dimension o of the part of the hidden space that is sought.
    pub(super) order: usize,
    /// How many forms Wiedemann's method uses. The others only filter its result.
    pub(super) forms: usize,
    /// The number of vectors in a block.
    pub(super) width: usize,
}

/// The cheapest plan for `m` independent slices, or why there is none.
pub(crate) fn plan(field: &Field, n: usize, m: usize, d: usize) -> Result<Plan> {
    Plan::cheapest(field, Shape { n, m, d, q: field.order() }, 2)
}

/// The dimension of the kernel on a random tensor, or `usize::MAX` if it is vast.
fn random_kernel(shape: Shape, forms: usize, order: usize) -> usize {
    let mut last = 0;
    for dimension in wedge::kernel_series(Shape { m: forms, ..shape }).take(order + 1) {
        if dimension.sign() != Sign::Plus {
            return 0;
        }
        last = dimension.to_usize().unwrap_or(usize::MAX);
    }
    last
}

/// Whether the linearised Plücker relations leave only the hidden space's solution.
///
/// They cannot unless the m·C(o, 2) conditions of isotropy outnumber the o·v freedoms of a
/// subspace. From order 4 on that sufficed in every case measured. Below it, the solutions on a
/// random tensor number Σ_k (−1)^k C(m, k) (a²_(o−k) − a_(o+1−k) a_(o−1−k)), where a_j is the
/// coefficient of t^j in (1+t)^(v+o) (1−t²)^m: Koszul's count for quadrics on the Grassmannian.
fn linearising_separates(shape: Shape, order: usize) -> bool {
    if shape.m.saturating_mul(binomial(order, 2)) <= order * shape.v() {
        return false;
    }
    if order >= 4 {
        return true;
    }
    let signed = |k: usize| binomial(shape.m, k) as i128 * if k % 2 == 1 { -1 } else { 1 };
    let a = |j: usize| -> i128 {
        (0..=j / 2).map(|k| signed(k) * binomial(shape.v() + order, j - 2 * k) as i128).sum()
    };
    let minor = |j: usize| a(j) * a(j) - a(j + 1) * j.checked_sub(1).map_or(0, a);
    (0..=order).map(|k| signed(k) * minor(order - k)).sum::<i128>() <= 1
}

impl Plan {
    /// The cheapest plan whose order is at least `least`.
    pub(super) fn cheapest(field: &Field, shape: Shape, least: usize) -> Result<Self> {
        if shape.d < 2 || shape.m == 0 || shape.v() == 0 {
            return Ok(Self {
                field: field.clone(),
                shape,
                order: shape.d.min(2),
                forms: shape.m,
                width: 0,
            });
        }
        // The unknowns grow with the order, so the first that cannot be held ends the search.
        let fits = |&order: &usize| binomial(shape.v() + order, order) as u64 <= MOST_BYTES / 64;
        let plans =
            (least..=shape.d).take_while(fits).filter_map(|order| Self::at(field, shape, order));
        let (held, large): (Vec<_>, Vec<_>) =
            plans.partition(|plan| plan.bytes() <= MOST_BYTES.into());
        if let Some(plan) = held.into_iter().min_by(|a, b| a.work().total_cmp(&b.work())) {
            return Ok(plan);
        }
        let Some(order) = large
            .first()
            .map(|plan| plan.order)
            .or(wedge::least_order(shape))
            .filter(|&o| o >= least)
        else {
            return Err(Error::Undecided(format!(
                "the wedge attack cannot reach n = {}, m = {}, d = {}: at no order up to d do the \
                 slices single out the hidden space in a kernel of dimension {LARGEST_KERNEL} or \
                 less; it needs more slices or a hint",
                shape.n, shape.m, shape.d
            )));
        };
        let unknowns = log2_binomial(shape.v() + order, order);
        let least_bytes = unknowns + (BLOCKS_HELD as f64 * 64.0).log2();
        let bytes = large.first().map_or(least_bytes, |plan| (plan.bytes() as f64).log2());
        Err(Error::Limit(format!(
            "the wedge system has C({}, {order}) = 2^{unknowns:.1} unknowns and needs 2^{bytes:.1} \
             bytes, past the limit of {} GiB: it needs more slices or a hint",
            shape.v() + order,
            MOST_BYTES >> 30
        )))
    }

    /// The plan at `order`, if the hidden space stands out there.
    pub(super) fn at(field: &Field, shape: Shape, order: usize) -> Option<Self> {
        let kernel = random_kernel(shape, shape.m, order);
        if kernel >= LARGEST_KERNEL || (kernel > 2 && !linearising_separates(shape, order)) {
            return None;
        }
        let mut plan = Self { field: field.clone(), shape, order, forms: shape.m, width: 0 };
        plan.widen(kernel + 1);
        if !plan.is_dense() {
            // The least number of forms whose kernel the block still holds.
            let holds = |forms| random_kernel(shape, forms, order) < plan.width - SPARE_WIDTH;
            let (mut low, mut high) = (1, shape.m);
            while low < high {
                let middle = low.midpoint(high);
                (low, high) = if holds(middle) { (low, middle) } else { (middle + 1, high) };
            }
            plan.forms = high;
        }
        Some(plan)
    }

    /// Uses every form, and a block that holds a kernel of this dimension.
    pub(super) fn widen(&mut self, kernel: usize) {
        let unit = Matrix::unpadded_columns(&self.field).max(LEAST_WIDTH);
        self.width = self.width.max((kernel + SPARE_WIDTH).next_multiple_of(unit));
        self.forms = self.shape.m;
    }

    pub(super) fn side(&self) -> usize {
        self.shape.v() + self.order
    }

    fn unknowns(&self) -> usize {
        binomial(self.side(), self.order)
    }

    /// Whether there is nothing to search for: any d rows will do, or none.
    pub(super) fn is_trivial(&self) -> bool {
        self.width == 0
    }

    pub(super) fn is_dense(&self) -> bool {
        self.unknowns() <= DENSE_RATIO * self.width
    }

    /// In characteristic 2 every multiple of the product of `forms` forms is in their kernel.
    /// This many sets of Pfaffian equations remove those multiples.
    pub(super) fn pfaffian_sets(&self, forms: usize) -> usize {
        match self.shape.v().checked_sub(2 * forms) {
            Some(spare) if self.field.characteristic() == 2 && self.order >= 4 => {
                binomial(self.side(), spare)
                    .saturating_add(8)
                    .min(binomial(self.side(), self.order - 4))
            }
            _ => 0,
        }
    }

    fn kernel(&self) -> usize {
        random_kernel(self.shape, self.shape.m, self.order).saturating_add(1)
    }

    fn work(&self) -> f64 {
        if self.is_trivial() {
            return 1.0;
        }
        let (v, unknowns, forms) = (self.shape.v(), self.unknowns() as f64, self.forms as f64);
        let sets = binomial(self.side(), self.order - 2) as f64;
        let linearising = (products(self.kernel()) as f64).powi(3) / 3.0;
        if self.is_dense() {
            return forms * sets * unknowns * unknowns / 2.0 + linearising;
        }
        let contractions = sets * binomial(v + 2 + varying(self.order), 2) as f64;
        let pfaffians = self.pfaffian_sets(self.forms) as f64 * binomial(v + 4, 4) as f64;
        let generator = 2.0 * self.width as f64 * unknowns * unknowns;
        3.0 * unknowns * forms * (contractions + pfaffians) + generator + linearising
    }

    /// The multiplications that one attempt takes, those by padding included.
    pub(crate) fn log2_work(&self) -> f64 {
        libm::log2(self.work())
    }

    /// About the most memory that an attempt takes.
    pub(crate) fn bytes(&self) -> u128 {
        if self.is_trivial() {
            return 0;
        }
        let bytes = |rows, columns| Matrix::bytes(&self.field, rows, columns);
        let equations = self.shape.m.saturating_mul(binomial(self.side(), self.order - 2));
        let half = products(self.kernel()) / 2;
        let solving = match self.is_dense() {
            true => bytes(equations, self.unknowns()),
            false => {
                BLOCKS_HELD * bytes(self.unknowns(), self.width) + 2 * bytes(equations, self.width)
            }
        };
        solving.max(3 * bytes(half, half))
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_trivial() {
            return formatter.write_str("nothing is left to search for");
        }
        write!(formatter, "order {}, {} unknowns, ", self.order, self.unknowns())?;
        match self.is_dense() {
            true => write!(formatter, "by elimination")?,
            false => write!(formatter, "by block Wiedemann on {} forms", self.forms)?,
        }
        match self.kernel() {
            1 => Ok(()),
            kernel => write!(formatter, ", then linearising on a kernel of about {kernel}"),
        }
    }
}
