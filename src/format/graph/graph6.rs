//! nauty's graph6, sparse6 and digraph6: a graph a line, six bits a character, vertices from 0.

use super::{Collector, at_line, lines};
use crate::Result;
use crate::error::{ensure, invalid};
use crate::graph::bits::BitMatrix;

/// The character that stands for six zero bits.
const ZERO: u8 = b'?';
const HEADERS: [&str; 3] = [">>graph6<<", ">>sparse6<<", ">>digraph6<<"];

/// A file with no separator would be an edge list with no edge.
pub(super) fn recognise(text: &str) -> bool {
    let Some((_, first)) = lines(text).next() else { return false };
    if HEADERS.iter().any(|header| first.starts_with(header)) {
        return true;
    }
    let has_separator =
        |line: &str| line.bytes().skip(1).take(4096).any(|byte| b" \t,;".contains(&byte));
    let piped_names =
        first.contains('|') && first.chars().all(|c| "|=".contains(c) || c.is_alphanumeric());
    !first.starts_with(|c: char| c.is_ascii_digit())
        && !lines(text).take(64).any(|(_, line)| has_separator(line))
        && (!piped_names || decode(first).is_some())
}

/// Returns the number of graphs.
pub(super) fn read(text: &str, collector: &mut Collector) -> Result<usize> {
    let mut graphs = 0;
    for (number, line) in lines(text) {
        let line = HEADERS.iter().find_map(|header| line.strip_prefix(header)).unwrap_or(line);
        if line.is_empty() {
            continue;
        }
        if collector.options.selects(graphs) {
            read_line(line, collector).map_err(|error| at_line(number)(error.at("as graph6")))?;
        }
        graphs += 1;
    }
    Ok(graphs)
}

fn read_line(line: &str, collector: &mut Collector) -> Result<()> {
    ensure!(!line.starts_with(';'), "incremental sparse6 is not read: convert it with `copyg -s`");
    let digits = line.strip_prefix([':', '&']).unwrap_or(line);
    check_alphabet(digits)?;
    let (n, body) = order(digits)?;
    let vertices = collector.number_vertices(0, n)?;
    if line.starts_with(':') {
        return sparse(vertices, body, collector);
    }
    collector.directed = line.starts_with('&');
    let expected = if collector.directed { u128::from(n * n) } else { pairs(n) }.div_ceil(6);
    ensure!(
        body.len() as u128 == expected,
        "{n} vertices take {expected} characters after the size, not {}: the line may be cut off \
         or wrapped (an edge list needs two names a line)",
        body.len()
    );
    if !collector.directed {
        collector.set_matrix(triangle(vertices, body));
        return Ok(());
    }
    let mut bits = Bits::new(body);
    for (u, v) in (0..vertices).flat_map(|u| (0..vertices).map(move |v| (u, v))) {
        if bits.take(1) == Some(1) {
            collector.edge(u, v)?;
        }
    }
    Ok(())
}

fn pairs(n: u64) -> u128 {
    u128::from(n) * u128::from(n.saturating_sub(1)) / 2
}

fn check_alphabet(digits: &str) -> Result<()> {
    match digits.bytes().position(|byte| !(ZERO..=b'~').contains(&byte)) {
        None => Ok(()),
        Some(at) => Err(invalid!(
            "{:?} is not a character from ? to ~ (an edge list needs two names a line)",
            digits[at..].chars().next().unwrap_or_default()
        )),
    }
}

/// Splits off the number of vertices.
fn order(digits: &str) -> Result<(u64, &[u8])> {
    let (size, body) = match digits.as_bytes() {
        [b'~', b'~', rest @ ..] => rest.split_at_checked(6),
        [b'~', rest @ ..] => rest.split_at_checked(3),
        all => all.split_at_checked(1),
    }
    .ok_or_else(|| invalid!("the line ends inside the number of vertices"))?;
    Ok((size.iter().fold(0, |n, digit| n << 6 | u64::from(digit - ZERO)), body))
}

fn triangle(vertices: usize, body: &[u8]) -> BitMatrix {
    let (mut matrix, mut bits) = (BitMatrix::zeros(vertices), Bits::new(body));
    for vertex in 1..vertices {
        let row = matrix.row_mut(vertex);
        for start in (0..vertex).step_by(32) {
            let width = (vertex - start).min(32);
            let chunk = bits.take(width as u32).unwrap_or(0);
            row[start / 64] |= chunk.reverse_bits() >> (64 - width) << (start % 64);
        }
    }
    matrix.symmetrise();
    matrix
}

/// Each item is a bit that advances the current vertex, then a vertex to jump to or to join.
fn sparse(vertices: usize, body: &[u8], collector: &mut Collector) -> Result<()> {
    let width = usize::BITS - vertices.saturating_sub(1).leading_zeros();
    let (mut bits, mut current) = (Bits::new(body), 0);
    while let (Some(advance), Some(other)) = (bits.take(1), bits.take(width)) {
        current += advance as usize;
        if other as usize > current {
            current = other as usize;
        } else if current < vertices {
            collector.edge(other as usize, current)?;
        }
    }
    Ok(())
}

/// The matrix of a plain graph6 line.
pub(super) fn decode(line: &str) -> Option<BitMatrix> {
    let (n, body) = check_alphabet(line).and_then(|()| order(line)).ok()?;
    (body.len() as u128 == pairs(n).div_ceil(6)).then(|| triangle(n as usize, body))
}

/// The graph6 line of a symmetric matrix, with its line end.
pub(super) fn encode(matrix: &BitMatrix) -> Vec<u8> {
    let n = matrix.order();
    let mut line = Vec::with_capacity(encoded_length(n as f64) as usize);
    let (mut buffer, mut held) = (0_u64, 0);
    let mut put = |bits: u64, width: usize| {
        (buffer, held) = (buffer << width | bits, held + width);
        while held >= 6 {
            held -= 6;
            line.push(ZERO + (buffer >> held & 63) as u8);
        }
    };
    match n {
        0..63 => put(n as u64, 6),
        63..258_048 => put(63 << 18 | n as u64, 24),
        _ => put(4095 << 36 | n as u64, 48),
    }
    for vertex in 1..n {
        for start in (0..vertex).step_by(32) {
            let width = (vertex - start).min(32);
            let chunk = matrix.row(vertex)[start / 64] >> (start % 64);
            put(chunk.reverse_bits() >> (64 - width), width);
        }
    }
    // Five zeros complete a last character, and are too few to start another.
    put(0, 5);
    line.push(b'\n');
    line
}

/// The length of [`encode`]'s line, for any `n`.
pub(super) fn encoded_length(n: f64) -> f64 {
    let size = if n < 63.0 {
        1.0
    } else if n < 258_048.0 {
        4.0
    } else {
        8.0
    };
    size + (n * (n - 1.0) / 12.0).ceil() + 1.0
}

struct Bits<'a> {
    digits: std::slice::Iter<'a, u8>,
    buffer: u64,
    held: u32,
}

impl<'a> Bits<'a> {
    fn new(digits: &'a [u8]) -> Self {
        Self { digits: digits.iter(), buffer: 0, held: 0 }
    }

    /// The next `width` bits, at most 32, with the first as the highest.
    fn take(&mut self, width: u32) -> Option<u64> {
        while self.held < width {
            self.buffer = self.buffer << 6 | u64::from(self.digits.next()? - ZERO);
            self.held += 6;
        }
        self.held -= width;
        Some(self.buffer >> self.held & ((1 << width) - 1))
    }
}
