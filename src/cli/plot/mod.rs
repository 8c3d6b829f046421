//! Charts as self-contained SVG text, fit for a file or for the inside of a page.
//!
//! They follow the reader's light or dark scheme, shrink to a phone's width, and tell series apart
//! by shape as well as colour. A value that an axis cannot show, such as NaN, leaves a gap.

mod axis;
mod bars;
mod canvas;
mod chart;
mod heat;

pub(super) use axis::Axis;
pub(super) use bars::Bars;
pub(super) use chart::{Chart, Point};
pub(super) use heat::HeatMap;

#[cfg(test)]
mod tests {
    use quick_xml::events::Event;

    use super::*;

    const HOSTILE: &str = "</text><script>&\"\u{1}";

    /// The names of the elements, of a document that must be well formed and free of NaN.
    fn elements(svg: &str) -> Vec<String> {
        assert!(!svg.contains("NaN") && !svg.contains("inf") && !svg.contains('\u{1}'), "{svg}");
        let (mut reader, mut names) = (quick_xml::Reader::from_str(svg), Vec::new());
        loop {
            match reader.read_event().unwrap() {
                Event::Start(tag) | Event::Empty(tag) => names.push(format!("{:?}", tag.name())),
                Event::Eof => return names,
                _ => {}
            }
        }
    }

    fn all_kinds(text: &str, values: &[f64], axis: fn(&str) -> Axis) -> [String; 3] {
        let points = values.iter().map(|&y| Point { x: y, y, interval: Some((y / 2.0, y * 2.0)) });
        let chart = Chart::new(text, axis(text), axis(text))
            .line(text, values.iter().map(|&y| (y, y)))
            .guide(text, [(1.0, 1.0), (2.0, 2.0)])
            .scatter(text, points);
        let names = || values.iter().map(|_| text);
        let bars = Bars::new(text, names(), axis(text)).series(text, values.iter().copied());
        let heat = HeatMap::new(text, text, names(), text, axis(text)).row(text, values.to_vec());
        [chart.svg(), bars.svg(), heat.svg()]
    }

    #[test]
    fn text_stays_text() {
        for svg in all_kinds(HOSTILE, &[1.0, 2.0], |label| Axis::linear(label)) {
            assert!(!elements(&svg).iter().any(|name| name.contains("script")));
            assert!(svg.contains("&lt;script&gt;&amp;"));
        }
    }

    #[test]
    fn awkward_values_give_sound_documents() {
        let awkward = [f64::NAN, f64::INFINITY, -3.0, 0.0, 1e-30, 1e200];
        for values in [&[][..], &[5.0], &[0.0, 0.0], &[f64::NAN], &[1e9, 1e9 + 1e-6], &awkward] {
            let linear = all_kinds("a", values, |label| Axis::linear(label));
            for svg in linear.into_iter().chain(all_kinds("a", values, |label| Axis::log(label))) {
                assert!(elements(&svg).len() > 3);
            }
        }
    }

    #[test]
    fn a_missing_value_breaks_a_line() {
        let points = [(0.0, 1.0), (1.0, 2.0), (2.0, f64::NAN), (3.0, 1.0), (4.0, 2.0)];
        let svg = Chart::new("t", Axis::linear("x"), Axis::linear("y")).line("a", points).svg();
        let path = svg.lines().find(|line| line.contains("class=\"line")).unwrap();
        assert_eq!((path.matches('M').count(), path.matches('L').count()), (2, 2));
    }
}
