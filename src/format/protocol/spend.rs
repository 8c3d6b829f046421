//! Spending a key that lies in a file, so that no crash and no race lets it serve two inputs.
//!
//! Under a lock, a record that holds the message is appended and forced to the disk. Then the key
//! is overwritten, and only then is the message released. The file is changed in place, not
//! replaced, so every link to it sees the change.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;

use super::{Kind, MAX_BYTES};
use crate::error::ensure;
use crate::protocol::psm::{Key, Message};
use crate::protocol::secret::Secret;
use crate::{Error, Result};

/// Where the record of spending starts in a key's file, which may be in any encoding before it.
pub(super) fn find_record(bytes: &[u8]) -> Option<usize> {
    let marker = Kind::SpentKey.marker("BEGIN");
    // Base64 has no dash, so the search does not compare the key's characters.
    (0..bytes.len()).find(|&at| bytes[at] == b'-' && bytes[at..].starts_with(marker.as_bytes()))
}

impl Key {
    /// [`Key::encode`] with the key in the file at `path`, which it spends for good.
    ///
    /// Of several processes with different inputs, one succeeds. After a crash the file is either
    /// unspent, and no message has left it, or spent, and gives the same message again. A copy of
    /// the file made beforehand is beyond its reach.
    pub fn encode_file(path: impl AsRef<Path>, input: &str) -> Result<Message> {
        spend(path.as_ref(), input).map_err(|error| error.at(path.as_ref().display()))
    }
}

fn spend(path: &Path, input: &str) -> Result<Message> {
    let metadata = path.metadata()?;
    ensure!(metadata.is_file(), "a key must be an ordinary file, since it is spent in place");
    ensure!(metadata.len() <= MAX_BYTES, "this is too large to be a PSM key");
    let unspendable = |cause: std::io::Error| {
        let remedy = "a key is spent in place, so move it where it can be locked and written";
        Error::Io(std::io::Error::new(cause.kind(), format!("{cause}: {remedy}")))
    };
    let mut file = File::options().read(true).write(true).open(path).map_err(unspendable)?;
    file.lock().map_err(unspendable)?;
    let mut bytes = Secret::new(Vec::with_capacity(file.metadata()?.len() as usize + 1));
    file.read_to_end(&mut bytes)?;

    let mut key = Key::from_bytes(&bytes)?;
    let was_spent = key.is_spent();
    let message = key.encode(input)?;
    let record = find_record(&bytes);
    let start = record.unwrap_or(if was_spent { 0 } else { bytes.len() });
    if !was_spent {
        append(&mut file, start as u64, &key.text())?;
    }
    // Also for a spent key: the process that wrote its record may have died before this.
    file.sync_data()?;
    let mut blank = vec![b' '; start];
    blank.last_mut().into_iter().for_each(|last| *last = b'\n');
    file.rewind()?;
    file.write_all(&blank)?;
    Ok(message)
}

/// Writes `record` at `start`. A full disk leaves the key as it was.
fn append(file: &mut File, start: u64, record: &[u8]) -> std::io::Result<()> {
    file.set_len(start)?;
    file.seek(SeekFrom::Start(start))?;
    file.write_all(record).or_else(|cause| file.set_len(start).and(Err(cause)))
}
