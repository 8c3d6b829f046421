//! Reading a document from NumPy's `.npz`: a zip archive with one array a key.

use std::io::{Read, Seek};

use zip::ZipArchive;
use zip::result::ZipError;

use super::array::{Array, Plane};
use super::document::{Document, Key, Kind, Value};
use super::npy::{Header, read_bytes};
use super::unpack::{check_ratio, read_error};
use crate::error::{ensure, invalid};
use crate::{Budget, Error, Result};

/// About this many bytes are converted at a time, which keeps them in the cache.
const BLOCK: usize = 1 << 16;
const MAX_TEXT: usize = 400;

pub(super) fn read(mut source: impl Read + Seek, budget: &Budget) -> Result<Document> {
    let mut document = Document::default();
    let packed = source.seek(std::io::SeekFrom::End(0))?;
    let mut archive = ZipArchive::new(source).map_err(damaged)?;
    let mut members = Vec::new();
    for (index, name) in archive.file_names().enumerate() {
        let name = name.map_err(damaged)?;
        let name = name.strip_suffix(".npy").unwrap_or(&name);
        match Key::named(name) {
            Some(key) => members.push((key, index)),
            None => document.pass_over(name.to_owned()),
        }
    }
    // With q first, entries are reduced as they come.
    members.sort();
    for (key, index) in members {
        let mut member = archive.by_index(index).map_err(damaged)?;
        let size = member.size();
        let header = Header::read(&mut member).map_err(|error| error.at(key))?;
        let mut reader = Reader { source: &mut member, header, key, budget };
        let value = match key.kind() {
            Kind::Text => reader.text().map(Value::Text).map_err(|error| error.at(key))?,
            Kind::Count => key.count(reader.scalar().map_err(|error| error.at(key))?.into())?,
            Kind::Matrix | Kind::Stack => {
                let shape = reader.shape()?;
                check_ratio(packed, size)?;
                let array = reader.array(shape, size, document.prime_for(key));
                Value::Array(array.map_err(|error| error.at(key))?)
            }
        };
        // Reading to the end is what checks the CRC.
        let rest = member.read(&mut [0]).map_err(|error| read_error(error).at(key))?;
        ensure!(rest == 0, "{key}: there is more data than the array's shape holds");
        document.insert(key, value)?;
    }
    Ok(document)
}

fn damaged(cause: ZipError) -> Error {
    invalid!("the .npz archive is damaged or cut off ({cause}): copy or write it again")
}

struct Reader<'a> {
    source: &'a mut dyn Read,
    header: Header,
    key: Key,
    budget: &'a Budget,
}

impl Reader<'_> {
    fn is_single(&self) -> bool {
        self.header.shape.iter().all(|&side| side == 1)
    }

    fn text(&mut self) -> Result<String> {
        let Header { kind, size, .. } = self.header;
        ensure!(self.is_single() && "US".contains(kind) && size <= MAX_TEXT, "expected one text");
        // A format's name is ASCII, so in either byte order the zeros are all padding.
        let mut bytes = read_bytes(self.source, if kind == 'U' { 4 * size } else { size })?;
        bytes.retain(|&byte| byte != 0);
        Ok(String::from_utf8_lossy(&bytes).into())
    }

    fn scalar(&mut self) -> Result<i128> {
        self.header.ensure_numeric()?;
        ensure!(self.is_single(), "expected one integer, but the shape is {:?}", self.header.shape);
        self.header.integer(&read_bytes(self.source, self.header.size)?)
    }

    /// The numbers of planes, rows and columns, within the limits.
    fn shape(&self) -> Result<[usize; 3]> {
        let key = self.key;
        let [planes, rows, columns] = match (key.kind(), &self.header.shape[..]) {
            (Kind::Stack, &[planes, rows, columns]) => [planes, rows, columns],
            (Kind::Matrix, &[rows, columns]) => [1, rows, columns],
            (Kind::Matrix, &[0]) => [1, 0, 0],
            (kind, shape) => {
                let axes = if kind == Kind::Stack { 3 } else { 2 };
                return Err(invalid!("{key}: expected {axes} axes, but the shape is {shape:?}"));
            }
        };
        key.check_shape(planes, rows, columns)?;
        Ok([planes, rows, columns])
    }

    fn array(&mut self, shape: [usize; 3], size: u64, prime: Option<u32>) -> Result<Array> {
        let [count, rows, columns] = shape;
        self.header.ensure_numeric()?;
        ensure!(
            (count * rows * columns) as u64 * self.header.size as u64 <= size,
            "the shape {:?} needs more data than there is: the array is cut off",
            self.header.shape
        );
        let mut planes: Vec<Plane> =
            (0..count).map(|_| Plane::new(prime, rows * columns)).collect();
        let column_major = self.header.fortran_order;
        // In Fortran's order the planes are interleaved, entry by entry.
        let together = if column_major { count.max(1) } else { 1 };
        for (index, group) in planes.chunks_mut(together).enumerate() {
            let report = |budget: &Budget| {
                budget.progress("matrices read", index as u64, Some(count as u64))
            };
            self.fill(group, rows * columns, report)?;
        }
        Ok(Array { rows, columns, planes, column_major })
    }

    /// Reads `entries` entries for each of `planes`, which take them in turn.
    fn fill(
        &mut self,
        planes: &mut [Plane],
        entries: usize,
        report: impl Fn(&Budget) -> Result<()>,
    ) -> Result<()> {
        let (size, stride) = (self.header.size, self.header.size * planes.len());
        let step = (BLOCK / stride).max(64);
        let (mut block, mut own, mut scratch) = (Vec::new(), Vec::new(), Vec::new());
        for start in (0..entries).step_by(step) {
            report(self.budget)?;
            block.resize(step.min(entries - start) * stride, 0);
            self.source.read_exact(&mut block).map_err(read_error)?;
            if let [plane] = planes {
                self.header.append(&block, plane, &mut scratch)?;
                continue;
            }
            for (k, plane) in planes.iter_mut().enumerate() {
                let gather = [gather::<1>, gather::<2>, gather::<4>, gather::<8>];
                gather[size.ilog2() as usize](&block[k * size..], stride, &mut own);
                self.header.append(&own, plane, &mut scratch)?;
            }
        }
        Ok(())
    }
}

/// Sets `own` to the first N bytes of every `stride`.
fn gather<const N: usize>(block: &[u8], stride: usize, own: &mut Vec<u8>) {
    own.clear();
    block.chunks(stride).for_each(|entries| own.extend_from_slice(&entries[..N]));
}
