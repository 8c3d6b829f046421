//! What the planner says when it ends without an answer.

use super::{Forecast, Method};
use crate::estimate::Shape;
use crate::estimate::search::is_greedy;
use crate::{Error, Instance};

/// The proved "no".
pub(super) fn no_space(instance: &Instance) -> Error {
    let what = match instance.non_zero_subtensor() {
        Some(_) => "there is no X with X A Xᵀ = B".to_owned(),
        None => format!("the tensor has no totally isotropic space of dimension {}", instance.d()),
    };
    let with = match (instance.hints().is_some(), instance.known().is_empty()) {
        (true, true) => " that fits the hints",
        (true, false) => " that fits the hints and the known entries",
        (false, false) => " that fits the known entries",
        (false, true) => "",
    };
    Error::Refuted(format!("{what}{with}"))
}

/// Why a named method does not apply to the shape that the hints leave.
pub(super) fn out_of_reach(method: Method, shape: Shape) -> Error {
    let (Shape { n, m, d, .. }, defect) = (shape, shape.defect());
    let reason = match method {
        Method::Shrunk if defect >= 0 => "it needs d > n/2",
        Method::Invariant if defect != 0 => "it needs d = n/2",
        Method::Shrunk | Method::Invariant => "it cannot settle a tensor with this structure",
        Method::Guess if defect <= 0 || m <= 2 || is_greedy(shape) => "there is nothing to guess",
        Method::Groebner => "its unknowns alone would not fit in memory",
        _ => "with so few slices, no combination is likely to have a kernel vector in the space",
    };
    Error::Undecided(format!(
        "{method} cannot reach (n, m, d) = ({n}, {m}, {d}), where δ = n − 2d = {defect} once any \
         hints are applied: {reason}; try the method auto"
    ))
}

/// Why no search is left. `is_thorough` says that those `tried` all but never miss a planted space.
pub(super) fn give_up(tried: &[String], refused: Option<Forecast>, is_thorough: bool) -> Error {
    let advice = "give a timeout or a shard to search anyway";
    let failures = format!("no answer from: {}", tried.join("; "));
    Error::Undecided(match refused {
        Some(best) if tried.is_empty() => {
            format!("the best plan is predicted to outlast a day ({best}): {advice}")
        }
        _ if is_thorough => format!(
            "{failures}. A randomly planted space would almost surely have been found, but only \
             the method enumerate can prove that there is none"
        ),
        Some(next) => {
            format!("{failures}. The next plan is predicted to outlast a day ({next}): {advice}")
        }
        None => format!("{failures}. Try another method, or another seed"),
    })
}
