//! Linear and logarithmic axes: their range, their ticks, and where a value falls.

/// What an axis measures, and on which scale. Its range comes from the data.
pub(in crate::cli) struct Axis {
    pub(super) label: String,
    is_log: bool,
}

impl Axis {
    pub(in crate::cli) fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), is_log: false }
    }

    pub(in crate::cli) fn log(label: impl Into<String>) -> Self {
        Self { label: label.into(), is_log: true }
    }

    /// A range with round ends that holds every value that this axis can show.
    pub(super) fn fit(&self, values: impl IntoIterator<Item = f64>) -> Scale {
        let shown = values.into_iter().filter_map(|value| transform(value, self.is_log));
        let range = shown.map(|x| (x, x)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (mut low, mut high) = range.unwrap_or((0.0, 1.0));
        if high - low <= 1e-9 * high.abs() {
            let margin = if self.is_log { 0.3 } else { (high.abs() / 10.0).max(1.0) };
            (low, high) = (if low == 0.0 { 0.0 } else { low - margin }, high + margin);
        }
        let ticks = if self.is_log { log_ticks(low, high) } else { round_ticks(low, high, 0.0) };
        Scale { is_log: self.is_log, ticks }
    }

    /// What a bar's axis must hold so that the bar for `value` has a length.
    pub(super) fn base(&self, value: f64) -> f64 {
        if self.is_log { value / 2.0 } else { 0.0 }
    }
}

/// An axis with its range.
pub(super) struct Scale {
    is_log: bool,
    /// At least two, rising, after the logarithm if there is one. The outer two end the range.
    ticks: Vec<f64>,
}

impl Scale {
    /// Where `value` falls, from 0 to 1, if it can be shown.
    pub(super) fn place(&self, value: f64) -> Option<f64> {
        transform(value, self.is_log).map(|x| self.fraction(x))
    }

    /// Each tick's place and label.
    pub(super) fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        self.ticks
            .iter()
            .map(|&x| (self.fraction(x), number(if self.is_log { libm::exp10(x) } else { x }, 7)))
    }

    fn fraction(&self, x: f64) -> f64 {
        let (low, high) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        ((x - low) / (high - low)).clamp(0.0, 1.0)
    }
}

fn transform(value: f64, is_log: bool) -> Option<f64> {
    Some(if is_log { libm::log10(value) } else { value }).filter(|x| x.abs() < 1e300)
}

/// Multiples of 1, 2 or 5 times a power of ten, at least `least_step` apart, around the range.
fn round_ticks(low: f64, high: f64, least_step: f64) -> Vec<f64> {
    let rough = ((high - low) / 6.0).max(least_step);
    let power = libm::exp10(libm::log10(rough).floor());
    let step = [1.0, 2.0, 5.0].into_iter().find(|k| k * power >= rough).unwrap_or(10.0) * power;
    let first = (low / step + 1e-9).floor() as i64;
    let last = ((high / step - 1e-9).ceil() as i64).max(first + 1);
    (first..=last).map(|k| k as f64 * step).collect()
}

/// Decades or, over a short range, 1, 2 and 5 in each.
fn log_ticks(low: f64, high: f64) -> Vec<f64> {
    if high - low > 2.0 {
        return round_ticks(low, high, 1.0);
    }
    let decades = low.floor() as i32 - 1..=high.ceil() as i32 + 1;
    let marks = decades.flat_map(|k| [1.0, 2.0, 5.0].map(|x| f64::from(k) + libm::log10(x)));
    let marks: Vec<f64> = marks.collect();
    let first = marks.partition_point(|&x| x <= low + 1e-9) - 1;
    let last = marks.partition_point(|&x| x < high - 1e-9).max(first + 1);
    marks[first..=last].to_vec()
}

/// `value` to at most `digits` significant digits, with an exponent if it is large or small.
pub(super) fn number(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-3..1e5).contains(&rounded.abs());
    if is_plain { format!("{}", rounded + 0.0) } else { format!("{rounded:e}") }.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: [f64; 2]) -> String {
        axis.fit(values).ticks().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_cover_the_data() {
        assert_eq!(labels(Axis::linear(""), [32.0, 512.0]), "0 100 200 300 400 500 600");
        assert_eq!(labels(Axis::linear(""), [-0.1, 0.3]), "−0.1 0 0.1 0.2 0.3");
        assert_eq!(labels(Axis::log(""), [30.0, 900.0]), "20 50 100 200 500 1000");
        assert_eq!(labels(Axis::log(""), [3.0, 2e9]), "1 100 10000 1e6 1e8 1e10");
    }
}
