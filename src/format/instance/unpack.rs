//! Compressed input, and the limit that tells a tensor from a bomb.

use std::io::{self, BufRead, ErrorKind, Read};

use flate2::bufread::MultiGzDecoder;

use crate::Error;
use crate::error::invalid;

/// Any file may unpack to this many bytes,
pub(super) const ALLOWANCE: u64 = 256 << 20;
/// and to this many more for each byte of its own. Random bits stored as 64-bit integers reach 50.
const MAX_RATIO: u64 = 200;

pub(super) fn check_ratio(packed: u64, unpacked: u64) -> crate::Result<()> {
    if unpacked <= packed.saturating_mul(MAX_RATIO).saturating_add(ALLOWANCE) {
        return Ok(());
    }
    Err(Error::Limit(format!(
        "the file unpacks past the limit of {} MiB plus {MAX_RATIO} times its size: if it is \
         genuine, store it uncompressed",
        ALLOWANCE >> 20
    )))
}

/// Tells a damaged or oversized stream from a failure to read.
pub(super) fn read_error(error: io::Error) -> Error {
    match error.downcast::<Error>() {
        Ok(own) => own,
        Err(error) => match error.kind() {
            ErrorKind::UnexpectedEof => invalid!("the file is cut off: copy or write it again"),
            ErrorKind::InvalidInput | ErrorKind::InvalidData => {
                invalid!("the file is damaged or cut off ({error}): copy or write it again")
            }
            _ => Error::Io(error),
        },
    }
}

/// Unpacks gzip, within [`check_ratio`].
pub(super) struct Gunzip<R> {
    decoder: MultiGzDecoder<io::Take<R>>,
    unpacked: u64,
}

impl<R: BufRead> Gunzip<R> {
    pub(super) fn new(packed: R) -> Self {
        Self { decoder: MultiGzDecoder::new(packed.take(u64::MAX)), unpacked: 0 }
    }
}

impl<R: BufRead> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer)?;
        self.unpacked += count as u64;
        let packed = u64::MAX - self.decoder.get_ref().limit();
        check_ratio(packed, self.unpacked).map_err(io::Error::other)?;
        Ok(count)
    }
}
