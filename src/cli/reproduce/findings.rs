//! What an experiment returns: claims with their verdicts, plots and data.

use serde::Serialize;

use crate::cli::table::Table;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Verdict {
    Agrees,
    /// The paper's figure is beaten.
    Improved,
    /// The data contradict the claim, at the sizes tried.
    Disagrees,
    /// A claim of hardness, which experiments can only fail to contradict.
    Unrefuted,
    /// Too few samples finished to say.
    Inconclusive,
}

impl Verdict {
    pub(super) fn agrees_if(holds: bool, otherwise: Self) -> Self {
        if holds { Self::Agrees } else { otherwise }
    }

    pub(super) fn word(self) -> &'static str {
        ["agrees", "improved", "disagrees", "unrefuted", "inconclusive"][self as usize]
    }
}

#[derive(Serialize)]
pub(super) struct Claim {
    pub(super) claim: String,
    pub(super) measured: String,
    /// How the verdict follows from the data.
    pub(super) rule: &'static str,
    pub(super) verdict: Verdict,
}

/// A table of measurements, and the stem of its file's name.
pub(super) struct Data {
    pub(super) name: &'static str,
    pub(super) header: Vec<&'static str>,
    pub(super) rows: Vec<Vec<String>>,
}

impl Data {
    /// `header` is the columns' names, between spaces.
    pub(super) fn new(name: &'static str, header: &'static str) -> Self {
        Self { name, header: header.split_whitespace().collect(), rows: Vec::new() }
    }

    /// Adds a row of `labels`, then `numbers`. NaN leaves a cell empty.
    pub(super) fn row(&mut self, labels: &[&dyn ToString], numbers: &[f64]) {
        let labels = labels.iter().map(|label| label.to_string());
        self.rows.push(labels.chain(numbers.iter().map(|&number| figure(number))).collect());
    }

    pub(super) fn csv(&self) -> String {
        let mut table = Table::new(&self.header);
        self.rows.iter().for_each(|row| table.row(row));
        table.csv()
    }
}

/// A number to four significant digits.
fn figure(number: f64) -> String {
    let exponential = format!("{number:.3e}");
    match exponential.parse::<f64>() {
        Ok(rounded) if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) => {
            rounded.to_string()
        }
        Ok(rounded) if rounded.is_finite() => exponential,
        _ => String::new(),
    }
}

/// A time in words, or what stands for one that was cut off.
pub(super) fn time(seconds: f64) -> String {
    match seconds {
        _ if seconds.is_nan() => "over the limit".into(),
        ..0.01 => format!("{:.2} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.1} s"),
    }
}

pub(super) struct Findings {
    /// What was done, with the sizes and the numbers of samples.
    pub(super) method: String,
    pub(super) claims: Vec<Claim>,
    /// The stems of their files' names, and their SVG.
    pub(super) plots: Vec<(String, String)>,
    pub(super) data: Vec<Data>,
}
