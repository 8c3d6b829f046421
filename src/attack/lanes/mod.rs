//! The stages of a plan over GF(2), with one sample in each bit of a vector register.
//!
//! No smaller tensor is ever formed. A combination's kernel on the complement of some hints is read
//! off their Gram matrix, so every stage applies the same constant maps to a list of tuples, and
//! only the few that pass every Gram test reach ordinary linear algebra.

mod engine;
mod form;
mod tuples;

use std::collections::HashSet;
use std::ops::Range;

use engine::Engine;
use form::LaneForm;
use tuples::Tuples;

use super::lines::Lines;
use super::problem::{Problem, Search};
use super::sampling::{first_answer, follow};
use crate::algebra::kernels::Level;
use crate::estimate::search::{Stage, Step, operations};
use crate::{Matrix, Result, Rng};

/// Items that go through the engine together: the lanes of the widest vector.
pub(super) const BATCH: usize = 512;
/// Candidates to gather before the next stage, so that its batches stay full.
const QUEUE: usize = 16 * BATCH;
/// The weakest Gram test passes 58% of false candidates, so this many leave two in a million.
const TESTS: usize = 24;
/// The most combinations that a later stage tries.
const MOST_FORMS: u64 = 1 << 12;
/// The memory for prepared combinations on each thread. Each takes as much as the tensor.
const FORM_BYTES: f64 = (128 << 20) as f64;

pub(super) struct Lanes<'a> {
    problem: &'a Problem<'a>,
    stages: &'a [Stage],
    search: &'a Search<'a>,
    rng: Rng,
    engine: Box<dyn Engine>,
    /// Distinct combinations in random order.
    combinations: Vec<Vec<u32>>,
    /// Some that are prepared, each with its number.
    forms: Vec<Option<(usize, LaneForm)>>,
}

impl<'a> Lanes<'a> {
    pub(super) fn new(
        problem: &'a Problem<'a>,
        stages: &'a [Stage],
        search: &'a Search<'a>,
        rng: &Rng,
    ) -> Self {
        let (m, setup) = (problem.tensor.m(), &mut rng.fork("setup", 0));
        let wanted =
            stages[1..].iter().map(|stage| stage.trials).fold(TESTS as u64, u64::saturating_add);
        let wanted = wanted.min(MOST_FORMS).min(Lines::new(2, m).count()) as usize;
        let mut seen = HashSet::from([vec![0; m]]);
        let random = std::iter::repeat_with(|| problem.field().random_vector(m, setup));
        let combinations =
            random.filter(|coefficients| seen.insert(coefficients.clone())).take(wanted).collect();
        let engine = engine::new(&problem.tensor, Level::current());
        let room = (8.0 * FORM_BYTES / operations::tensor(problem.shape())) as usize;
        let forms = (0..room.min(wanted).max(1)).map(|_| None).collect();
        Self { problem, stages, search, rng: rng.clone(), engine, combinations, forms }
    }

    pub(super) fn try_range(&mut self, trials: Range<u64>) -> Result<Option<Matrix>> {
        let (shape, step) = (self.problem.shape(), self.stages[0].step);
        let (supply, size) = match step {
            Step::Guess => (Lines::leading_before(2, shape.n, self.problem.limit).count(), 1),
            Step::Kernel { blocks: 1 } => (Lines::new(2, shape.m).count(), 1),
            Step::Kernel { blocks } => (u64::MAX, blocks),
        };
        let (end, rng) = (trials.end.min(supply), &mut self.rng.fork("trials", trials.start));
        let mut queue = Tuples::zeros(shape.n, size, 0);
        for first in (trials.start..end).step_by(BATCH) {
            self.search.budget.check()?;
            let batch = first..end.min(first.saturating_add(BATCH as u64));
            let is_last = batch.end == end;
            match step {
                Step::Guess => self.guess(batch, &mut queue),
                Step::Kernel { blocks } => self.sample(batch, blocks, &mut queue, rng),
            }
            if let Some(answer) = self.pass_on(&mut queue, 1, is_last, rng)? {
                return Ok(Some(answer));
            }
        }
        Ok(None)
    }

    fn guess(&self, trials: Range<u64>, queue: &mut Tuples) {
        let lines = Lines::leading_before(2, self.problem.n(), self.problem.limit);
        for line in trials.map(|trial| lines.at(trial)) {
            let words = line
                .chunks(64)
                .map(|bits| bits.iter().rev().fold(0, |word, &bit| word << 1 | u64::from(bit)));
            queue.words.extend(words);
        }
    }

    fn sample(&mut self, trials: Range<u64>, blocks: usize, queue: &mut Tuples, rng: &mut Rng) {
        let (shape, count) = (self.problem.shape(), (trials.end - trials.start) as usize);
        let stride = (blocks * blocks * shape.m).div_ceil(64);
        let mut samples = vec![0; count * stride];
        if blocks == 1 {
            samples
                .chunks_mut(stride)
                .zip(trials)
                .for_each(|(sample, trial)| sample[0] = trial + 1);
        } else {
            samples.fill_with(|| rng.next_u64());
        }
        self.search.charge(count as f64 * operations::sample(shape, blocks));
        let layers = self.engine.kernels(&samples, stride, blocks);
        if blocks == 1 {
            return queue.extend_by_kernels(None, &layers);
        }
        let mut found = Tuples::zeros(shape.n, blocks, 0);
        found.extend_by_kernels(None, &layers);
        for batch in found.batches(BATCH) {
            self.engine.load(&batch, shape.m);
            queue.extend(&batch, &self.engine.isotropic());
        }
    }

    /// Empties `queue` into the stage numbered `stage`, once it is long or nothing more will come.
    fn pass_on(
        &mut self,
        queue: &mut Tuples,
        stage: usize,
        is_last: bool,
        rng: &mut Rng,
    ) -> Result<Option<Matrix>> {
        if queue.len() < QUEUE && !is_last {
            return Ok(None);
        }
        let tuples = std::mem::replace(queue, Tuples::zeros(self.problem.n(), queue.size, 0));
        if stage == self.stages.len() {
            self.finish(tuples, rng)
        } else {
            self.extend(&tuples, stage, rng)
        }
    }

    /// Gives each tuple one more vector, from the kernels of combinations on its complement.
    fn extend(&mut self, tuples: &Tuples, stage: usize, rng: &mut Rng) -> Result<Option<Matrix>> {
        let shape = self.problem.shape();
        let tries = self.stages[stage].trials.min(self.combinations.len() as u64) as usize;
        let first = self.first_form(stage);
        let mut queue = Tuples::zeros(shape.n, tuples.size + 1, 0);
        for batch in tuples.batches(BATCH) {
            self.engine.load(&batch, shape.m);
            for index in first..first + tries {
                self.search.budget.check()?;
                let (engine, form) = self.with_form(index);
                let layers = engine.extensions(form);
                queue.extend_by_kernels(Some(&batch), &layers);
            }
            let each = operations::gram(shape, tuples.size * (shape.m - 1));
            self.search.charge((batch.len() * tries) as f64 * each);
            if let Some(answer) = self.pass_on(&mut queue, stage + 1, false, rng)? {
                return Ok(Some(answer));
            }
        }
        self.pass_on(&mut queue, stage + 1, true, rng)
    }

    /// Tests the tuples under one combination after another, and follows those that remain.
    fn finish(&mut self, mut tuples: Tuples, rng: &mut Rng) -> Result<Option<Matrix>> {
        let shape = self.problem.shape();
        // Six images past δ pass one false candidate in 25,000; more would cost more than they save.
        let slices = shape.m.min((shape.defect().max(0) as usize + 6).div_ceil(tuples.size) + 1);
        let is_strong = (tuples.size * (slices - 1)) as i64 >= shape.defect() + 6;
        let first = self.first_form(self.stages.len());
        for round in 0..TESTS.min(self.combinations.len()) {
            if tuples.len() == 0 {
                break;
            }
            let mut passed = Tuples::zeros(shape.n, tuples.size, 0);
            for batch in tuples.batches(BATCH) {
                self.search.budget.check()?;
                let (engine, form) = self.with_form(first + round);
                engine.load(&batch, slices);
                passed.extend(&batch, &engine.passes(form, shape.defect()));
            }
            self.search
                .charge(tuples.len() as f64 * operations::gram(shape, tuples.size * (slices - 1)));
            // A test that rejects nothing is unlikely to be followed by one that does.
            let is_stuck = round >= if is_strong { 1 } else { 3 } && passed.len() == tuples.len();
            // Of so few, a strong test does not pass several by chance.
            let are_true =
                is_strong && tuples.len() <= QUEUE / 4 && (3..=32).contains(&passed.len());
            tuples = passed;
            if is_stuck || are_true {
                break;
            }
        }
        let hints = (0..tuples.len()).map(|item| tuples.matrix(item, self.problem.field()));
        first_answer(hints, |hints| follow(self.problem, &hints, &[], self.search, rng))
    }

    /// Each stage starts with combinations that those before it have not used, while any are left.
    fn first_form(&self, stage: usize) -> usize {
        self.stages[1..stage].iter().map(|earlier| earlier.trials.min(MOST_FORMS) as usize).sum()
    }

    /// The engine, and the combination numbered `index`.
    fn with_form(&mut self, index: usize) -> (&mut dyn Engine, &LaneForm) {
        let index = index % self.combinations.len();
        let place = index % self.forms.len();
        self.forms[place].take_if(|(number, _)| *number != index);
        let prepare = || (index, LaneForm::new(&self.problem.tensor, &self.combinations[index]));
        (&mut *self.engine, &self.forms[place].get_or_insert_with(prepare).1)
    }
}
