//! Grouped bars. They lie on their side, so that long names stay legible when space is narrow.

use std::fmt::Display;

use super::axis::{Axis, number};
use super::canvas::{Canvas, MARGIN, Pen, WIDTH, colour, shorten, width};

const THICKNESS: f64 = 14.0;
const GAP: f64 = 9.0;
/// The axis ends here, which leaves room for the value after the longest bar.
const RIGHT: f64 = WIDTH - 56.0;

/// One group of bars for each name, with one bar in it from each series.
pub(in crate::cli) struct Bars {
    title: String,
    groups: Vec<String>,
    axis: Axis,
    series: Vec<(String, Vec<f64>)>,
}

impl Bars {
    pub(in crate::cli) fn new(
        title: impl Into<String>,
        groups: impl IntoIterator<Item = impl Display>,
        axis: Axis,
    ) -> Self {
        let groups = groups.into_iter().map(|name| name.to_string()).collect();
        Self { title: title.into(), groups, axis, series: Vec::new() }
    }

    /// Adds one value for each group, in their order.
    pub(in crate::cli) fn series(
        mut self,
        name: &str,
        values: impl IntoIterator<Item = f64>,
    ) -> Self {
        self.series.push((name.into(), values.into_iter().collect()));
        self
    }

    pub(in crate::cli) fn svg(&self) -> String {
        let values = self.series.iter().flat_map(|(_, values)| values);
        let scale = self.axis.fit(values.flat_map(|&value| [value, self.axis.base(value)]));
        let room = self.groups.iter().map(|name| width(name)).fold(0.0, f64::max).min(170.0);
        let left = MARGIN + room + 6.0;
        let across = |place: f64| left + place * (RIGHT - left);
        let pitch = THICKNESS * self.series.len() as f64 + GAP;
        let mut canvas = Canvas::new(&self.title);
        let (top, height) = (canvas.y + 8.0, pitch * self.groups.len() as f64);
        let ticks: Vec<_> = scale.ticks().map(|(place, label)| (across(place), label)).collect();
        for (x, _) in &ticks {
            canvas.grid(&format!("M{x:.1} {top:.1}v{height}"));
        }
        let base = across(scale.place(0.0).unwrap_or(0.0));
        for (group, name) in self.groups.iter().enumerate() {
            let start = top + pitch * group as f64;
            canvas.text(left - 6.0, start + pitch / 2.0, "end", &shorten(name, room));
            for (index, (series, values)) in self.series.iter().enumerate() {
                let value = values.get(group).copied().unwrap_or(f64::NAN);
                let Some(end) = scale.place(value).map(across) else { continue };
                let (y, label) = (start + GAP / 2.0 + THICKNESS * index as f64, number(value, 4));
                let bar = [base.min(end), y + 1.0, (end - base).abs(), THICKNESS - 2.0];
                canvas.block(bar, &colour(index), &format!("{name}, {series}: {label}"));
                canvas.text(base.max(end) + 3.0, y + THICKNESS / 2.0, "", &label);
            }
        }
        canvas.y = top + height;
        canvas.labels_across(&ticks);
        canvas.paragraph(WIDTH / 2.0, "middle", &format!("{} →", self.axis.label));
        canvas.legend(self.series.iter().enumerate().map(|(i, s)| (Pen::Block(i), s.0.as_str())));
        canvas.finish()
    }
}
