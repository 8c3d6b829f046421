//! Lines and scattered points over two axes.

use super::axis::{Axis, Scale};
use super::canvas::{Canvas, MARGIN, Pen, WIDTH, width};

const HEIGHT: f64 = 240.0;

/// A measurement, with the interval that y is known to lie in.
#[derive(Clone, Copy)]
pub(in crate::cli) struct Point {
    pub(in crate::cli) x: f64,
    pub(in crate::cli) y: f64,
    pub(in crate::cli) interval: Option<(f64, f64)>,
}

/// Series of one name share a colour and an entry in the legend. An empty name has no entry.
pub(in crate::cli) struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

struct Series {
    name: String,
    pen: Pen,
    points: Vec<Point>,
}

impl Chart {
    pub(in crate::cli) fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, series: Vec::new() }
    }

    pub(in crate::cli) fn line(
        self,
        name: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.add(name, Pen::Line, points.into_iter().map(exact))
    }

    /// A thin dashed line without a colour, for a threshold or a prediction.
    pub(in crate::cli) fn guide(
        self,
        name: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.add(name, |_| Pen::Guide, points.into_iter().map(exact))
    }

    pub(in crate::cli) fn scatter(
        self,
        name: &str,
        points: impl IntoIterator<Item = Point>,
    ) -> Self {
        self.add(name, Pen::Marker, points.into_iter())
    }

    fn add(
        mut self,
        name: &str,
        pen: fn(usize) -> Pen,
        points: impl Iterator<Item = Point>,
    ) -> Self {
        let coloured = self.named().filter(|series| !matches!(series.pen, Pen::Guide));
        let colour = coloured.take_while(|series| series.name != name).count();
        self.series.push(Series { name: name.into(), pen: pen(colour), points: points.collect() });
        self
    }

    /// The first series of each name.
    fn named(&self) -> impl Iterator<Item = &Series> {
        let is_first = |i: usize| self.series[..i].iter().all(|s| s.name != self.series[i].name);
        (0..self.series.len()).filter(move |&i| is_first(i)).map(|i| &self.series[i])
    }

    pub(in crate::cli) fn svg(&self) -> String {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let ends = points().filter_map(|point| point.interval).flat_map(|(low, high)| [low, high]);
        let x = self.x.fit(points().map(|point| point.x));
        let y = self.y.fit(points().map(|point| point.y).chain(ends));
        let mut canvas = Canvas::new(&self.title);
        canvas.y += 4.0;
        canvas.paragraph(MARGIN, "", &format!("↑ {}", self.y.label));
        let left = MARGIN + 6.0 + y.ticks().map(|(_, label)| width(&label)).fold(0.0, f64::max);
        let frame = Frame { x, y, left, right: WIDTH - 24.0, bottom: canvas.y + 12.0 + HEIGHT };
        frame.draw_axes(&mut canvas);
        self.series.iter().for_each(|series| frame.draw(series, &mut canvas));
        canvas.paragraph(WIDTH / 2.0, "middle", &format!("{} →", self.x.label));
        canvas.legend(self.named().map(|series| (series.pen, series.name.as_str())));
        canvas.finish()
    }
}

fn exact((x, y): (f64, f64)) -> Point {
    Point { x, y, interval: None }
}

struct Frame {
    x: Scale,
    y: Scale,
    left: f64,
    right: f64,
    bottom: f64,
}

impl Frame {
    fn across(&self, place: f64) -> f64 {
        self.left + place * (self.right - self.left)
    }

    fn locate(&self, x: f64, y: f64) -> Option<(f64, f64)> {
        Some((self.across(self.x.place(x)?), self.bottom - self.y.place(y)? * HEIGHT))
    }

    fn draw_axes(&self, canvas: &mut Canvas) {
        for (place, label) in self.y.ticks() {
            let y = self.bottom - place * HEIGHT;
            canvas.grid(&format!("M{:.1} {y:.1}H{}", self.left, self.right));
            canvas.text(self.left - 6.0, y, "end", &label);
        }
        let ticks: Vec<_> = self.x.ticks().map(|(at, label)| (self.across(at), label)).collect();
        for (x, _) in &ticks {
            canvas.grid(&format!("M{x:.1} {:.1}v-{HEIGHT}", self.bottom));
        }
        canvas.y = self.bottom + 2.0;
        canvas.labels_across(&ticks);
    }

    fn draw(&self, series: &Series, canvas: &mut Canvas) {
        let places: Vec<_> = series.points.iter().map(|p| self.locate(p.x, p.y)).collect();
        if let Pen::Marker(colour) = series.pen {
            for (point, place) in series.points.iter().zip(places) {
                let Some((x, y)) = place else { continue };
                if let Some((low, high)) = point.interval {
                    let low = self.locate(point.x, low).map_or(self.bottom, |end| end.1);
                    let high = self.locate(point.x, high).map_or(self.bottom - HEIGHT, |end| end.1);
                    let whisker = format!("M{x:.1} {low:.1}m-3 0h6m-3 0V{high:.1}m-3 0h6");
                    canvas.stroke(series.pen, &whisker);
                }
                canvas.marker(colour, (x, y));
            }
            return;
        }
        let mut path = String::new();
        for run in places.split(Option::is_none) {
            // A point with no neighbour would not show as a line.
            if let (&[Some(alone)], Pen::Line(colour)) = (run, series.pen) {
                canvas.marker(colour, alone);
            }
            for (index, (x, y)) in run.iter().flatten().enumerate() {
                path += &format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' });
            }
        }
        canvas.stroke(series.pen, &path);
    }
}
