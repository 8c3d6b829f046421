//! A rung's file: a line of JSON, the packed entries, and a checksum.
//!
//! It holds each slice's upper triangle at ⌈log₂ q⌉ bits an entry, which is a half to a third of
//! the smallest instance file. The layout is in docs/challenges.md.

use serde::{Deserialize, Serialize};

use crate::error::{ensure, invalid};
use crate::{Field, Instance, Matrix, Result, Tensor};

const FORMAT: &str = "planted-rung/1";
/// The limit on a rung's file.
pub(super) const MAX_BYTES: u64 = 1 << 28;

/// A rung's parameters.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Header {
    format: String,
    pub(super) q: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    modulus: Option<u32>,
    pub(super) n: usize,
    pub(super) m: usize,
    pub(super) d: usize,
    pub(super) hints: usize,
}

impl Header {
    /// The header of a whole and undamaged file, and the packed entries after it.
    pub(super) fn split(bytes: &[u8]) -> Result<(Self, &[u8])> {
        ensure!(bytes.starts_with(br#"{"format":"planted-rung/"#), "this is not a rung");
        let damaged = || invalid!("the rung is damaged: fetch it again");
        let (body, checksum) = bytes.split_last_chunk::<32>().ok_or_else(damaged)?;
        if blake3::hash(body) != *checksum {
            return Err(damaged());
        }
        ensure!(
            body.starts_with(format!(r#"{{"format":"{FORMAT}""#).as_bytes()),
            "the rung is of a later format: use a newer planted"
        );
        let end = body.iter().position(|&byte| byte == b'\n').ok_or_else(damaged)?;
        let header: Self = serde_json::from_slice(&body[..end]).map_err(|_| damaged())?;
        let packed = &body[end + 1..];
        Tensor::check_size(&header.field()?, header.n, header.m)?;
        let Self { q, n, m, d, hints, .. } = header;
        let fits = n > 0 && hints <= d && d <= n;
        if !fits || packed_bytes(q, n, m, hints) != packed.len() as u64 {
            return Err(damaged());
        }
        Ok((header, packed))
    }

    fn field(&self) -> Result<Field> {
        Field::with_optional_modulus(self.q.into(), self.modulus.map(u64::from))
    }
}

fn width(q: u32) -> usize {
    (q - 1).ilog2() as usize + 1
}

/// The length of the entries of a rung whose tensor is within the size limit.
pub(super) fn packed_bytes(q: u32, n: usize, m: usize, hints: usize) -> u64 {
    let [n, m, hints] = [n, m, hints].map(|size| size as u64);
    ((m * n * n.saturating_sub(1) / 2 + hints * n) * width(q) as u64).div_ceil(8)
}

/// The file of an instance that has no side information but hints.
pub(super) fn encode(instance: &Instance) -> Vec<u8> {
    let (tensor, field) = (instance.tensor(), instance.field());
    let hints = instance.hints().map(Matrix::to_rows).unwrap_or_default();
    let (q, n, m, d) = (field.order(), tensor.n(), tensor.m(), instance.d());
    let header =
        Header { format: FORMAT.into(), q, modulus: field.modulus(), n, m, d, hints: hints.len() };
    let mut packed = vec![0u8; packed_bytes(q, n, m, header.hints) as usize];
    let triangles = tensor
        .slices()
        .iter()
        .flat_map(|slice| (0..n).flat_map(move |row| slice.row(row).into_iter().skip(row + 1)));
    let entries = triangles.chain(hints.into_iter().flatten());
    let bits = entries.flat_map(|entry| (0..width(q)).map(move |bit| (entry >> bit) as u8 & 1));
    bits.enumerate().for_each(|(place, bit)| packed[place / 8] |= bit << (place % 8));

    let mut bytes = serde_json::to_vec(&header).expect("the header is plain data");
    bytes.push(b'\n');
    bytes.append(&mut packed);
    bytes.extend(*blake3::hash(&bytes).as_bytes());
    bytes
}

pub(super) fn decode(bytes: &[u8]) -> Result<Instance> {
    let (header, packed) = Header::split(bytes)?;
    let (field, Header { q, n, m, d, hints, .. }) = (header.field()?, header);
    let mut bits =
        packed.iter().flat_map(|&byte| (0..8).map(move |bit| u32::from(byte >> bit & 1)));
    let mut row = |zeros: usize| -> Vec<u32> {
        let mut entry = || (0..width(q)).zip(&mut bits).map(|(place, bit)| bit << place).sum();
        (0..n).map(|column| if column < zeros { 0 } else { entry() }).collect()
    };
    let mut slices = Vec::with_capacity(m);
    for _ in 0..m {
        let mut slice = Matrix::from_rows(&field, &Vec::from_iter((1..=n).map(&mut row)))?;
        slice.add_scaled(field.neg(1), &slice.transpose());
        slices.push(slice);
    }
    let instance = Instance::new(Tensor::new(&field, n, slices)?, d)?;
    if hints == 0 {
        return Ok(instance);
    }
    instance
        .with_hints(Matrix::from_rows(&field, &Vec::from_iter((0..hints).map(|_| row(0))))?, None)
}
