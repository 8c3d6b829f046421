//! A grid of cells coloured by value.

use std::fmt::Display;

use super::axis::{Axis, Scale, number};
use super::canvas::{Canvas, LINE, MARGIN, WIDTH, shorten, width};

const RIGHT: f64 = WIDTH - 24.0;
/// From low to high. Lightness rises throughout, so the order survives any colour blindness.
const RAMP: [[f64; 3]; 4] =
    [[52.0, 38.0, 110.0], [30.0, 105.0, 150.0], [80.0, 185.0, 135.0], [248.0, 228.0, 100.0]];

/// Named columns from left to right, and named rows from the bottom up.
pub(in crate::cli) struct HeatMap {
    title: String,
    x_label: String,
    columns: Vec<String>,
    y_label: String,
    rows: Vec<(String, Vec<f64>)>,
    colours: Axis,
}

impl HeatMap {
    pub(in crate::cli) fn new(
        title: impl Into<String>,
        x_label: &str,
        columns: impl IntoIterator<Item = impl Display>,
        y_label: &str,
        colours: Axis,
    ) -> Self {
        let columns = columns.into_iter().map(|name| name.to_string()).collect();
        let (x_label, y_label) = (x_label.into(), y_label.into());
        Self { title: title.into(), x_label, columns, y_label, rows: Vec::new(), colours }
    }

    /// Adds a row above the others, with one value for each column.
    pub(in crate::cli) fn row(mut self, name: impl Display, values: Vec<f64>) -> Self {
        self.rows.push((name.to_string(), values));
        self
    }

    pub(in crate::cli) fn svg(&self) -> String {
        let scale = self.colours.fit(self.rows.iter().flat_map(|row| row.1.iter().copied()));
        let mut canvas = Canvas::new(&self.title);
        canvas.y += 4.0;
        canvas.paragraph(MARGIN, "", &format!("↑ {}", self.y_label));
        self.draw_cells(&scale, &mut canvas);
        canvas.paragraph(WIDTH / 2.0, "middle", &format!("{} →", self.x_label));
        draw_key(&scale, &mut canvas);
        canvas.paragraph(WIDTH / 2.0, "middle", &self.colours.label);
        canvas.finish()
    }

    fn draw_cells(&self, scale: &Scale, canvas: &mut Canvas) {
        let room = self.rows.iter().map(|row| width(&row.0)).fold(0.0, f64::max).min(140.0);
        let left = MARGIN + room + 6.0;
        let wide = (RIGHT - left) / self.columns.len().max(1) as f64;
        let high = (280.0 / self.rows.len().max(1) as f64).min(28.0);
        let bottom = canvas.y + 8.0 + high * self.rows.len() as f64;
        let values = self.rows.iter().flat_map(|row| &row.1);
        let has_room = high >= LINE && values.into_iter().all(|&v| width(&number(v, 3)) < wide);
        for (index, (name, values)) in self.rows.iter().enumerate() {
            let y = bottom - high * (index as f64 + 0.5);
            if index.is_multiple_of((LINE / high).ceil() as usize) {
                canvas.text(left - 6.0, y, "end", &shorten(name, room));
            }
            for (at, (column, &value)) in self.columns.iter().zip(values).enumerate() {
                let Some(place) = scale.place(value) else { continue };
                let (x, label) = (left + wide * at as f64, number(value, 3));
                let tip = format!("{} {column}, {} {name}: {label}", self.x_label, self.y_label);
                canvas.block([x, y - high / 2.0, wide, high], &shade(place), &tip);
                if has_room {
                    let class = if place < 0.45 { "middle on-dark" } else { "middle on-light" };
                    canvas.text(x + wide / 2.0, y, class, &label);
                }
            }
        }
        let centres = (0..).map(|at| left + wide * (f64::from(at) + 0.5));
        let names = self.columns.iter().map(|name| shorten(name, 120.0));
        canvas.y = bottom;
        canvas.labels_across(&centres.zip(names).collect::<Vec<_>>());
    }
}

fn draw_key(scale: &Scale, canvas: &mut Canvas) {
    const STEPS: f64 = 60.0;
    let (left, length) = (60.0, WIDTH - 120.0);
    for step in (0..STEPS as u32).map(f64::from) {
        let block = [left + length * step / STEPS, canvas.y + 8.0, length / STEPS, 10.0];
        canvas.block(block, &shade((step + 0.5) / STEPS), "");
    }
    canvas.y += 18.0;
    let ticks = scale.ticks().map(|(place, label)| (left + length * place, label));
    canvas.labels_across(&ticks.collect::<Vec<_>>());
}

fn shade(place: f64) -> String {
    let position = place * (RAMP.len() - 1) as f64;
    let below = (position as usize).min(RAMP.len() - 2);
    let mix = |i: usize| {
        (RAMP[below][i] + (RAMP[below + 1][i] - RAMP[below][i]) * (position - below as f64)) as u8
    };
    format!("#{:02x}{:02x}{:02x}", mix(0), mix(1), mix(2))
}
