//! The report as one HTML page, which loads nothing and runs no script.

use data_encoding::BASE64;
use quick_xml::escape::escape;

use super::Section;
use super::findings::{Claim, Data, Verdict};

const STYLE: &str = include_str!("style.css");

const GUIDE: &str = "The claims are those of “The planted tensor problem over finite fields: \
    algorithms and cryptography”, by Liu, Qiao, Tang and Zhang (arXiv:2609.31256), unless another \
    source is named. Each verdict is computed from the data by the rule beside it, and speaks only \
    of the sizes tried: no experiment proves or refutes an asymptotic conjecture. Every instance \
    follows from the seed. Times are of one thread, and they, and whatever had to finish within a \
    time limit, depend on the machine.";

/// `run` says how the report was made.
pub(super) fn html(run: &str, sections: &[Section]) -> String {
    let contents: String = sections.iter().map(summary).collect();
    let body: String = sections.iter().map(section).collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
         <title>Planted tensors: the paper, measured</title>\n<style>\n{STYLE}</style>\n</head>\n\
         <body>\n<h1>Planted tensors: the paper, measured</h1>\n<p>{GUIDE}</p>\n\
         <p class=\"aside\">{}</p>\n<ol class=\"contents\">\n{contents}</ol>\n{body}</body>\n</html>\n",
        escape(run)
    )
}

fn badge(verdict: Verdict) -> String {
    format!("<span class=\"verdict {0}\">{0}</span>", verdict.word())
}

fn summary(Section { name, title, findings, .. }: &Section) -> String {
    let badges: Vec<String> = findings.claims.iter().map(|claim| badge(claim.verdict)).collect();
    format!("<li><a href=\"#{name}\">{}</a> {}</li>\n", escape(*title), badges.join(" "))
}

fn section(Section { name, title, findings, seconds }: &Section) -> String {
    let claims: String = findings.claims.iter().map(claim).collect();
    let plots = findings.plots.iter().map(|(_, svg)| format!("<figure>{svg}</figure>\n"));
    let data: String = findings.data.iter().map(data).collect();
    format!(
        "<section id=\"{name}\">\n<h2>{}</h2>\n<p>{} <span class=\"aside\">It took {seconds:.1} s.\
         </span></p>\n{claims}<div class=\"plots\">\n{}</div>\n{data}</section>\n",
        escape(*title),
        escape(&findings.method),
        plots.collect::<String>()
    )
}

fn claim(Claim { claim, measured, rule, verdict }: &Claim) -> String {
    format!(
        "<div class=\"claim\"><p><b>Claim.</b> {}</p><p><b>Measured.</b> {}</p>\
         <p>{} <span class=\"aside\">{}</span></p></div>\n",
        escape(claim),
        escape(measured),
        badge(*verdict),
        escape(*rule)
    )
}

fn data(data: &Data) -> String {
    fn line(tag: &str, cells: &[impl AsRef<str>]) -> String {
        let cells = cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell.as_ref())));
        format!("<tr>{}</tr>\n", cells.collect::<String>())
    }
    let rows: String = data.rows.iter().map(|row| line("td", row)).collect();
    format!(
        "<details><summary>Data: <a download=\"{name}.csv\" href=\"data:text/csv;base64,{}\">\
         {name}.csv</a></summary>\n<div class=\"scroll\"><table>\n{}{rows}</table></div></details>\n",
        BASE64.encode(data.csv().as_bytes()),
        line("th", &data.header),
        name = data.name
    )
}
