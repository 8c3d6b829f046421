//! Estimates, and the choice of parameters.

use planted::cli::embed;
use planted::estimate::{Parameters, Requirement};
use pyo3::prelude::*;

use crate::error::{Result, choice};
use crate::work::Control;

#[pyclass(frozen, module = "planted._native")]
pub(crate) struct Estimate(planted::estimate::Estimate);

#[pymethods]
impl Estimate {
    #[new]
    fn new(py: Python<'_>, n: usize, m: usize, d: usize, q: u32, hints: usize) -> Result<Self> {
        let work = move |_| planted::estimate::Estimate::new(n, m, d, q, hints);
        Control::default().run(py, work).map(Self)
    }

    /// The command's text and JSON.
    fn describe(&self) -> (String, String) {
        embed::describe(&self.0)
    }
}

#[pyfunction]
pub(crate) fn default_sizes(n: usize) -> (usize, usize) {
    embed::default_sizes(n)
}

#[pyfunction]
pub(crate) fn draw(estimates: Vec<PyRef<'_, Estimate>>, swept: Vec<usize>) -> Result<String> {
    let estimates: Vec<_> = estimates.iter().map(|estimate| estimate.0.clone()).collect();
    Ok(embed::draw(&estimates, &swept)?)
}

/// The fields of `planted.Parameters`.
pub(crate) type Fields = (usize, usize, usize, u32, usize, String, u32, bool, bool, &'static str);

pub(crate) fn fields(chosen: &Parameters) -> Fields {
    (
        chosen.n(),
        chosen.m(),
        chosen.d(),
        chosen.q(),
        chosen.hints(),
        chosen.security().to_string(),
        chosen.security_bits(),
        chosen.is_secure(),
        chosen.is_proven(),
        chosen.rests_on(),
    )
}

fn choose(py: Python<'_>, requirement: Requirement, security: &str) -> Result<Fields> {
    let security = choice("security", security)?;
    Control::default().run(py, move |_| Ok(fields(&requirement.choose(security))))
}

#[pyfunction]
pub(crate) fn sharing_parameters(
    py: Python<'_>,
    q: u32,
    parties: usize,
    collusion: Option<usize>,
    bits: u32,
    security: &str,
) -> Result<Fields> {
    choose(py, Requirement::sharing(q, parties, collusion, bits)?, security)
}

#[pyfunction]
pub(crate) fn psm_parameters(
    py: Python<'_>,
    q: u32,
    m: usize,
    d: usize,
    bits: u32,
    security: &str,
) -> Result<Fields> {
    choose(py, Requirement::psm(q, m, d, bits)?, security)
}
