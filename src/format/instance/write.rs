//! Writing instances and solutions. The same value always gives the same bytes.

use std::io::{BufWriter, Write};
use std::path::Path;
use std::slice;

use flate2::Compression;
use flate2::write::GzEncoder;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::document::{Key, Kind};
use super::npy::Header;
use super::{INSTANCE_FORMAT, SOLUTION_FORMAT};
use crate::{Budget, Field, Instance, Matrix, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Json,
    GzippedJson,
    Npz,
}

impl Container {
    /// `.npz` and `.gz` name their containers; anything else is JSON.
    pub(crate) fn for_name(path: &Path) -> Self {
        match path.extension() {
            Some(extension) if extension.eq_ignore_ascii_case("npz") => Self::Npz,
            Some(extension) if extension.eq_ignore_ascii_case("gz") => Self::GzippedJson,
            _ => Self::Json,
        }
    }
}

/// The keys and values of a file to write.
pub(crate) struct Contents<'a> {
    field: &'a Field,
    items: Vec<(Key, Item<'a>)>,
}

enum Item<'a> {
    Text(&'a str),
    Count(u64),
    /// A stack of matrices or, as its key says, just one.
    Matrices(&'a [Matrix]),
    Known(&'a [(usize, usize, u32)]),
}

impl<'a> Contents<'a> {
    pub(crate) fn instance(instance: &'a Instance) -> Self {
        let (tensor, field) = (instance.tensor(), instance.tensor().field());
        let one = |matrix| Item::Matrices(slice::from_ref(matrix));
        let filled = |matrix: &&Matrix| matrix.rows() > 0;
        let known = instance.known();
        let items = [
            (Key::Format, Some(Item::Text(INSTANCE_FORMAT))),
            (Key::Q, Some(Item::Count(field.order().into()))),
            (Key::Modulus, field.modulus().map(|modulus| Item::Count(modulus.into()))),
            (Key::N, Some(Item::Count(tensor.n() as u64))),
            (Key::M, Some(Item::Count(tensor.m() as u64))),
            (Key::D, Some(Item::Count(instance.d() as u64))),
            (Key::Slices, Some(Item::Matrices(tensor.slices()))),
            (Key::Subtensor, instance.subtensor().map(|block| Item::Matrices(block.slices()))),
            (Key::Hints, instance.hints().filter(filled).map(one)),
            (Key::HintCoordinates, instance.hint_coordinates().filter(filled).map(one)),
            (Key::Known, (!known.is_empty()).then_some(Item::Known(known))),
        ];
        let items = items.into_iter().filter_map(|(key, item)| Some((key, item?))).collect();
        Self { field, items }
    }

    pub(crate) fn solution(basis: &'a Matrix) -> Self {
        let rows = Item::Matrices(slice::from_ref(basis));
        let items = vec![(Key::Format, Item::Text(SOLUTION_FORMAT)), (Key::Basis, rows)];
        Self { field: basis.field(), items }
    }

    pub(crate) fn write(
        &self,
        container: Container,
        output: &mut dyn Write,
        budget: &Budget,
    ) -> Result<()> {
        match container {
            Container::Json => self.write_json(output, budget),
            Container::Npz => self.write_npz(output, budget),
            Container::GzippedJson => {
                let encoder = GzEncoder::new(output, self.compression());
                let mut buffered = BufWriter::with_capacity(1 << 16, encoder);
                self.write_json(&mut buffered, budget)?;
                buffered.into_inner().map_err(|error| error.into_error())?.finish()?;
                Ok(())
            }
        }
    }

    /// A large file gets the quickest level, which also cannot pack even zeros so tightly that
    /// the reader would take them for a bomb.
    fn compression(&self) -> Compression {
        let entries = self.items.iter().map(|(_, item)| match item {
            Item::Matrices(matrices) => shape(matrices).iter().product(),
            _ => 0,
        });
        Compression::new(if entries.sum::<usize>() > 1 << 24 { 1 } else { 3 })
    }

    fn write_json(&self, output: &mut dyn Write, budget: &Budget) -> Result<()> {
        let printer = Printer::new(self.field);
        for (index, (key, item)) in self.items.iter().enumerate() {
            write!(output, "{}\"{key}\":", if index == 0 { "{" } else { "," })?;
            match item {
                Item::Text(text) => write!(output, "\"{text}\"")?,
                Item::Count(count) => write!(output, "{count}")?,
                Item::Known(known) => {
                    serde_json::to_writer(&mut *output, known).map_err(std::io::Error::from)?;
                }
                Item::Matrices([matrix]) if key.kind() == Kind::Matrix => {
                    printer.matrix(matrix, output)?;
                }
                Item::Matrices(matrices) => {
                    output.write_all(b"[")?;
                    for (k, matrix) in matrices.iter().enumerate() {
                        report(budget, k, matrices)?;
                        output.write_all(if k == 0 { b"" } else { b"," })?;
                        printer.matrix(matrix, output)?;
                    }
                    output.write_all(b"]")?;
                }
            }
        }
        Ok(output.write_all(b"}\n")?)
    }

    fn write_npz(&self, output: &mut dyn Write, budget: &Budget) -> Result<()> {
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .last_modified_time(zip::DateTime::default())
            .large_file(true);
        let mut archive = ZipWriter::new_stream(output);
        let written = self.items.iter().try_for_each(|(key, item)| {
            archive.start_file(format!("{key}.npy"), options).map_err(std::io::Error::from)?;
            self.write_npy(*key, item, &mut archive, budget)
        });
        let finished = archive.finish();
        written?;
        finished.map_err(std::io::Error::from)?;
        Ok(())
    }

    fn write_npy(
        &self,
        key: Key,
        item: &Item,
        output: &mut dyn Write,
        budget: &Budget,
    ) -> Result<()> {
        let (dtype, shape, data): (_, &[usize], Vec<u8>) = match item {
            Item::Matrices(matrices) => return self.write_matrices(key, matrices, output, budget),
            Item::Count(count) => ("<i8".into(), &[], count.to_le_bytes().into()),
            Item::Text(text) => {
                let data = text.chars().flat_map(|letter| u32::from(letter).to_le_bytes());
                (format!("<U{}", text.len()), &[], data.collect())
            }
            Item::Known(known) => {
                let data =
                    known.iter().flat_map(|&(i, j, value)| [i as u64, j as u64, value.into()]);
                ("<i8".into(), &[known.len(), 3], data.flat_map(u64::to_le_bytes).collect())
            }
        };
        output.write_all(&Header::encode(&dtype, shape))?;
        Ok(output.write_all(&data)?)
    }

    /// Writes in the narrowest unsigned dtype that holds the field.
    fn write_matrices(
        &self,
        key: Key,
        matrices: &[Matrix],
        output: &mut dyn Write,
        budget: &Budget,
    ) -> Result<()> {
        let (dtype, pack): (_, Pack) = match self.field.order() {
            ..=256 => ("|u1", pack::<1>),
            257..=65536 => ("<u2", pack::<2>),
            _ => ("<u4", pack::<4>),
        };
        let shape = shape(matrices);
        let axes = if key.kind() == Kind::Stack { &shape[..] } else { &shape[1..] };
        output.write_all(&Header::encode(dtype, axes))?;
        let (mut row, mut bytes) = (vec![0; shape[2]], Vec::new());
        for (k, matrix) in matrices.iter().enumerate() {
            report(budget, k, matrices)?;
            for i in 0..matrix.rows() {
                matrix.read_row(i, &mut row);
                pack(&row, &mut bytes);
                output.write_all(&bytes)?;
            }
        }
        Ok(())
    }
}

fn report(budget: &Budget, done: usize, matrices: &[Matrix]) -> Result<()> {
    budget.progress("matrices written", done as u64, Some(matrices.len() as u64))
}

fn shape(matrices: &[Matrix]) -> [usize; 3] {
    matrices.first().map_or([0; 3], |first| [matrices.len(), first.rows(), first.columns()])
}

type Pack = fn(&[u32], &mut Vec<u8>);

fn pack<const N: usize>(row: &[u32], bytes: &mut Vec<u8>) {
    bytes.resize(N * row.len(), 0);
    for (packed, entry) in bytes.as_chunks_mut::<N>().0.iter_mut().zip(row) {
        packed.copy_from_slice(&entry.to_le_bytes()[..N]);
    }
}

/// Prints matrices as JSON, a row a line.
struct Printer {
    /// For each small element, its digits and a comma; the last byte is their length.
    spelt: Vec<[u8; 8]>,
}

impl Printer {
    const SMALL: u32 = 1024;

    fn new(field: &Field) -> Self {
        let spell = |value: u32| {
            let (text, mut bytes) = (format!("{value},"), [0; 8]);
            bytes[..text.len()].copy_from_slice(text.as_bytes());
            bytes[7] = text.len() as u8;
            bytes
        };
        Self { spelt: (0..field.order().min(Self::SMALL)).map(spell).collect() }
    }

    fn matrix(&self, matrix: &Matrix, output: &mut dyn Write) -> Result<()> {
        let mut row = vec![0; matrix.columns()];
        let mut line = vec![0; 11 * row.len() + 16];
        output.write_all(b"[")?;
        for i in 0..matrix.rows() {
            matrix.read_row(i, &mut row);
            let end = row.iter().fold(0, |end, &value| end + self.entry(value, &mut line[end..]));
            output.write_all(if i == 0 { b"\n[" } else { b",\n[" })?;
            output.write_all(&line[..end.saturating_sub(1)])?;
            output.write_all(b"]")?;
        }
        Ok(output.write_all(b"]")?)
    }

    /// Puts `value` and a comma at the start of `line`, and gives their length.
    #[inline]
    fn entry(&self, value: u32, line: &mut [u8]) -> usize {
        if let Some(spelt) = self.spelt.get(value as usize) {
            line[..8].copy_from_slice(spelt);
            return spelt[7].into();
        }
        let length = value.ilog10() as usize + 1;
        line[..length].iter_mut().rev().fold(value, |rest, digit| {
            *digit = b'0' + (rest % 10) as u8;
            rest / 10
        });
        line[length] = b',';
        length + 1
    }
}
