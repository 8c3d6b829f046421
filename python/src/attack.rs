//! The solver and the distinguisher.

use std::sync::Arc;

use planted::Solver;
use planted::distinguish::{Basis, Distinguisher};
use pyo3::prelude::*;

use crate::algebra::Matrix;
use crate::error::{Result, choice};
use crate::tensor::Instance;
use crate::work::Control;

/// The basis, and the method that found it.
#[pyfunction]
pub(crate) fn solve(
    py: Python<'_>,
    instance: &Instance,
    method: &str,
    seed: u64,
    control: &Control,
) -> Result<(Matrix, String)> {
    let solver = Solver::new().method(choice("method", method)?).seed(seed);
    let instance = Arc::clone(&instance.0);
    let solution = control.run(py, move |budget| solver.budget(budget).solve(&instance))?;
    Ok((solution.basis().clone().into(), solution.method().to_string()))
}

/// The fields of `planted.ErrorRates`.
type Rates = (f64, f64, &'static str, f64, f64);

/// The fields of `planted.Outcome`.
#[pyfunction]
pub(crate) fn distinguish(
    py: Python<'_>,
    instance: &Instance,
    method: &str,
    samples: Option<u64>,
    seed: Option<u64>,
    control: &Control,
) -> Result<(String, String, u64, String, Option<Rates>)> {
    let mut test = Distinguisher::new().method(choice("method", method)?);
    if let Some(samples) = samples {
        test = test.samples(samples);
    }
    if let Some(seed) = seed {
        test = test.seed(seed);
    }
    let instance = Arc::clone(&instance.0);
    let outcome = control.run(py, move |budget| test.budget(budget).run(&instance))?;
    let rates = outcome.error_rates().map(|rates| {
        let basis = match rates.basis() {
            Basis::Exact => "exact",
            Basis::UpperBounds => "upper-bounds",
            _ => "independent-samples",
        };
        (rates.false_alarm(), rates.miss(), basis, rates.false_alarm_bound(), rates.miss_bound())
    });
    let (verdict, method) = (outcome.verdict().to_string(), outcome.method().to_string());
    Ok((verdict, method, outcome.samples(), outcome.reason().into(), rates))
}
