//! What all charts share: the document, its style, text, markers and the legend.

/// In the document's own units. At this width, text is still 9 pixels high on a small phone.
pub(super) const WIDTH: f64 = 480.0;
pub(super) const MARGIN: f64 = 12.0;
pub(super) const LINE: f64 = 17.0;
/// A generous average for the width of a character.
const CHARACTER: f64 = 7.6;

const LIGHT: [&str; 8] =
    ["#0b62b8", "#c8500a", "#0a7d55", "#a83a9c", "#8a6d00", "#00798c", "#c2254b", "#59616b"];
const DARK: [&str; 8] =
    ["#62aef5", "#ff9a52", "#45cc9a", "#e58fdb", "#e0c040", "#52d2e6", "#ff8098", "#b4bcc6"];
const DASHES: [&str; 5] = ["none", "7 3", "2 3", "9 3 2 3", "4 4"];
const MARKERS: [&str; 5] = [
    "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0 -6.4 0",
    "m-3 -3h6v6h-6z",
    "m0 -4l4 7h-8z",
    "m0 -4.2l4.2 4.2l-4.2 4.2l-4.2 -4.2z",
    "m0 4l4 -7h-8z",
];

/// Every rule is scoped to the chart, as an inline chart's style applies to its whole page.
const STYLE: &str = "\
.planted-chart{max-width:100%;height:auto;font:13px system-ui,sans-serif}
.planted-chart text{fill:var(--ink)}
.planted-chart .paper{fill:var(--paper)}
.planted-chart .title{font-weight:600}
.planted-chart .middle{text-anchor:middle}
.planted-chart .end{text-anchor:end}
.planted-chart .on-dark{fill:#fff}
.planted-chart .on-light{fill:#111}
.planted-chart .grid{fill:none;stroke:var(--grid)}
.planted-chart .line{fill:none;stroke-width:1.8;stroke-linejoin:round}
.planted-chart .guide{fill:none;stroke:var(--ink);stroke-dasharray:3 3;opacity:.7}";

/// How a series is drawn, in the chart and in the legend. The number picks colour and shape.
#[derive(Clone, Copy)]
pub(super) enum Pen {
    Line(usize),
    Marker(usize),
    Block(usize),
    Guide,
}

/// An SVG document that grows downwards.
pub(super) struct Canvas {
    title: String,
    body: String,
    /// Where the next part starts.
    pub(super) y: f64,
}

impl Canvas {
    pub(super) fn new(title: &str) -> Self {
        let mut canvas = Self { title: escape(title), body: String::new(), y: 6.0 };
        canvas.paragraph(MARGIN, "title", title);
        canvas
    }

    /// Adds `text` in as many lines as it needs.
    pub(super) fn paragraph(&mut self, x: f64, class: &str, text: &str) {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            match lines.last_mut() {
                Some(line) if width(line) + width(word) < WIDTH - 4.0 * MARGIN => {
                    *line += &format!(" {word}");
                }
                _ => lines.push(shorten(word, WIDTH - 2.0 * MARGIN)),
            }
        }
        for line in lines {
            self.text(x, self.y + LINE / 2.0, class, &line);
            self.y += LINE;
        }
    }

    /// One line of text, whose middle is at height `y`.
    pub(super) fn text(&mut self, x: f64, y: f64, class: &str, text: &str) {
        let (y, text) = (y + 4.5, escape(text));
        self.body += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" class=\"{class}\">{text}</text>\n");
    }

    /// Centred labels along an axis, leaving out evenly those that would touch.
    pub(super) fn labels_across(&mut self, labels: &[(f64, String)]) {
        let widest = labels.iter().map(|(_, label)| width(label)).fold(0.0, f64::max);
        let gap = labels.windows(2).map(|pair| pair[1].0 - pair[0].0).fold(WIDTH, f64::min);
        for (x, label) in labels.iter().step_by((((widest + 4.0) / gap).ceil() as usize).max(1)) {
            self.text(*x, self.y + 3.0 + LINE / 2.0, "middle", label);
        }
        self.y += LINE + 3.0;
    }

    pub(super) fn grid(&mut self, path: &str) {
        self.body += &format!("<path class=\"grid\" d=\"{path}\"/>\n");
    }

    /// A filled rectangle, with a tooltip unless `tip` is empty.
    pub(super) fn block(&mut self, [x, y, width, height]: [f64; 4], fill: &str, tip: &str) {
        let tip =
            if tip.is_empty() { tip.into() } else { format!("<title>{}</title>", escape(tip)) };
        self.body += &format!(
            "<rect x=\"{x:.2}\" y=\"{y:.2}\" width=\"{width:.2}\" height=\"{height:.2}\" \
             style=\"fill:{fill}\" shape-rendering=\"crispEdges\">{tip}</rect>\n"
        );
    }

    pub(super) fn stroke(&mut self, pen: Pen, path: &str) {
        let (series, dashes) = match pen {
            Pen::Line(series) => (series, DASHES[series % DASHES.len()]),
            Pen::Marker(series) | Pen::Block(series) => (series, "none"),
            Pen::Guide => return self.body += &format!("<path class=\"guide\" d=\"{path}\"/>\n"),
        };
        let style = format!("stroke:{};stroke-dasharray:{dashes}", colour(series));
        self.body += &format!("<path class=\"line\" style=\"{style}\" d=\"{path}\"/>\n");
    }

    pub(super) fn marker(&mut self, series: usize, (x, y): (f64, f64)) {
        let (fill, shape) = (colour(series), MARKERS[series % MARKERS.len()]);
        self.body += &format!("<path style=\"fill:{fill}\" d=\"M{x:.1} {y:.1}{shape}\"/>\n");
    }

    /// Lists the named series, as many to a line as fit.
    pub(super) fn legend<'a>(&mut self, entries: impl IntoIterator<Item = (Pen, &'a str)>) {
        const SAMPLE: f64 = 30.0;
        let mut x = WIDTH;
        self.y += 4.0;
        for (pen, name) in entries.into_iter().filter(|(_, name)| !name.is_empty()) {
            let name = shorten(name, WIDTH - 2.0 * MARGIN - SAMPLE);
            if x + SAMPLE + width(&name) > WIDTH - MARGIN {
                (x, self.y) = (MARGIN, self.y + LINE);
            }
            let y = self.y - LINE / 2.0;
            match pen {
                Pen::Line(_) | Pen::Guide => self.stroke(pen, &format!("M{x:.1} {y:.1}h25")),
                Pen::Marker(series) => self.marker(series, (x + 18.0, y)),
                Pen::Block(series) => {
                    self.block([x + 9.0, y - 5.0, 16.0, 10.0], &colour(series), "")
                }
            }
            self.text(x + SAMPLE, y, "", &name);
            x += SAMPLE + width(&name) + 14.0;
        }
    }

    pub(super) fn finish(self) -> String {
        let (height, title, body) = ((self.y + 8.0).ceil(), self.title, self.body);
        let light = scheme("--paper:#fff;--ink:#1c2126;--grid:#d9dde2", LIGHT);
        let dark = scheme("--paper:#14181d;--ink:#e4e8ec;--grid:#39414a", DARK);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"planted-chart\" role=\"img\" \
             viewBox=\"0 0 {WIDTH} {height}\" width=\"{}\" height=\"{}\">\n<title>{title}</title>\n\
             <style>\n{light}\n@media (prefers-color-scheme:dark){{{dark}}}\n{STYLE}\n</style>\n\
             <rect class=\"paper\" width=\"{WIDTH}\" height=\"{height}\"/>\n{body}</svg>\n",
            WIDTH * 1.5,
            height * 1.5
        )
    }
}

fn scheme(base: &str, colours: [&str; 8]) -> String {
    let colours = colours.iter().enumerate().map(|(i, colour)| format!(";--series{i}:{colour}"));
    format!(".planted-chart{{{base}{}}}", colours.collect::<String>())
}

pub(super) fn colour(series: usize) -> String {
    format!("var(--series{})", series % LIGHT.len())
}

pub(super) fn width(text: &str) -> f64 {
    text.chars().count() as f64 * CHARACTER
}

/// `text`, cut short with an ellipsis if it is wider than `room`.
pub(super) fn shorten(text: &str, room: f64) -> String {
    if width(text) <= room {
        return text.into();
    }
    text.chars().take(((room / CHARACTER) as usize).saturating_sub(1)).chain(['…']).collect()
}

fn escape(text: &str) -> String {
    // XML has no way to write most control characters.
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(forbidden, " ")).into_owned()
}
