//! The dealer: from a function to a public file and two keys.

use rayon::prelude::*;

use super::compact::{Hiding, Layout};
use super::function::Rule;
use super::{Function, Key, Public, Side};
use crate::estimate::{Parameters, Requirement, Security};
use crate::protocol::secret::{Coins, Stream, fresh_coins, hash};
use crate::protocol::wire::{Claim, packed_length};
use crate::protocol::{BITS, ensure_secure};
use crate::{Budget, Field, Result};

/// Makes setups for a function. Whoever runs it could read every message, and must be trusted.
#[derive(Clone, Debug)]
#[must_use]
pub struct Dealer<'a> {
    function: &'a Function,
    security: Security,
    insecure: bool,
    budget: Budget,
}

impl<'a> Dealer<'a> {
    /// A dealer at the `proven` level.
    pub fn new(function: &'a Function) -> Self {
        Self {
            function,
            security: Security::default(),
            insecure: false,
            budget: Budget::unlimited(),
        }
    }

    /// Sets what the parameters rest on.
    pub fn security(self, security: Security) -> Self {
        Self { security, ..self }
    }

    /// Whether to accept parameters below 128 bits, which only [`Security::Paper`] gives.
    pub fn insecure(self, insecure: bool) -> Self {
        Self { insecure, ..self }
    }

    /// Sets the deadline, the cancellation and the observer of progress.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// The parameters that [`Dealer::setup`] uses, or why it refuses.
    pub fn parameters(&self) -> Result<Parameters> {
        Ok(self.plan()?.0)
    }

    /// The public file, the row party's key and the column party's, good for one evaluation.
    /// Every call draws fresh randomness from the operating system.
    pub fn setup(&self) -> Result<(Public, [Key; 2])> {
        self.setup_with(&fresh_coins()?)
    }

    fn plan(&self) -> Result<(Parameters, Layout)> {
        let [r0, r1] = self.function.shape();
        let (field, chosen) = match &self.function.rule {
            Rule::Table { values, .. } => {
                let chosen = table_parameters_at(r0, r1, *values, self.security, BITS)?;
                (Field::new(chosen.q().into())?, chosen)
            }
            Rule::Forms { field, m, .. } => {
                let requirement = Requirement::psm(field.order(), *m, r0 + r1, BITS)?;
                (field.clone(), requirement.choose(self.security))
            }
        };
        let layout = Layout { field, n: chosen.n(), m: chosen.m(), d: chosen.d() };
        layout.check_work()?;
        Ok((ensure_secure(chosen, self.insecure)?, layout))
    }

    pub(super) fn setup_with(&self, coins: &Coins) -> Result<(Public, [Key; 2])> {
        let (Self { function, budget, .. }, (parameters, layout)) = (self, self.plan()?);
        let (q, [r0, _]) = (parameters.q(), function.shape());
        let seed = hash("dealer seed", &[coins.as_ref()]);
        let mut stream = Stream::new("dealer rows", coins, 0);
        let hiding = Hiding::draw(&layout, |row| stream.elements(q, row), budget)?;
        let block =
            |k| hiding.block(layout.seeded(&seed, k), r0, |i| function.row(q, k, i), budget);
        let blocks = (0..layout.m).into_par_iter().map(block).collect::<Result<Vec<_>>>()?;
        let x = hiding.keys(budget)?;
        let public = Public {
            claim: Claim::of(&parameters),
            function: function.name.clone(),
            range: function.range.clone(),
            layout,
            seed,
            blocks: blocks.concat(),
        };
        let keys = [(Side::Row, 0), (Side::Column, r0)].map(|(side, first)| {
            Key::new(&public, side, function.domains[side as usize].clone(), &x, first)
        });
        Ok((public, keys))
    }
}

/// The q and m with q^m ≥ `values` that give a table the shortest messages, among the secure
/// choices if there are any.
///
/// The fields tried are GF(2^k), which fill the bits that an element is packed in, and the largest
/// prime field of each width up to a byte.
pub(crate) fn table_parameters_at(
    rows: usize,
    columns: usize,
    values: usize,
    security: Security,
    bits: u32,
) -> Result<Parameters> {
    let orders = (1..=16).map(|k| 1u32 << k).chain([3, 7, 13, 31, 61, 127, 251]);
    let choose = |q: u32| {
        let m = (values.max(2) - 1).ilog(q as usize) as usize + 1;
        Ok(Requirement::psm(q, m, rows.saturating_add(columns), bits)?.choose(security))
    };
    let choices = orders.map(choose).collect::<Result<Vec<_>>>()?;
    let cost = |one: &Parameters| (!one.is_secure(), packed_length(one.q(), one.n()), one.q());
    Ok(choices.into_iter().min_by_key(cost).expect("there are fields to choose from"))
}
