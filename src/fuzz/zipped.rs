//! A zip archive as plain text, so that the fuzzer can change a member without breaking its CRC.
//!
//! Each member is its name, a line feed and its content. [`BOUNDARY`] stands between members.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const BOUNDARY: &[u8] = b"\n====\n";

pub(super) fn pack(mut members: &[u8]) -> Vec<u8> {
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    while !members.is_empty() {
        let end = members.windows(BOUNDARY.len()).position(|window| window == BOUNDARY);
        let (member, rest) = members.split_at(end.unwrap_or(members.len()));
        members = rest.get(BOUNDARY.len()..).unwrap_or_default();
        let mut parts = member.splitn(2, |&byte| byte == b'\n');
        let name = String::from_utf8_lossy(parts.next().unwrap_or_default());
        // A name that is repeated or too long is left out.
        if archive.start_file(name, options).is_ok() {
            archive.write_all(parts.next().unwrap_or_default()).expect("memory takes any bytes");
        }
    }
    archive.finish().map(Cursor::into_inner).unwrap_or_default()
}

/// Undoes [`pack`], for an archive that is known to be sound.
pub(super) fn unpack(archive: &[u8]) -> Vec<u8> {
    let mut archive = ZipArchive::new(Cursor::new(archive)).expect("a seed is an archive");
    let names = Vec::from_iter(archive.file_names().flatten().map(|name| format!("{name}\n")));
    let members = names.into_iter().enumerate().map(|(index, name)| {
        let mut member = name.into_bytes();
        let mut file = archive.by_index(index).expect("a seed's members open");
        file.read_to_end(&mut member).expect("a seed's members are whole");
        member
    });
    members.collect::<Vec<_>>().join(BOUNDARY)
}
