//! The file itself: ChaCha20-Poly1305 in the STREAM construction, with the chunks on all cores.

use std::io::{ErrorKind, Read, Write};

use aead_stream::{NewStream, StreamBE32, StreamPrimitive};
use chacha20poly1305::ChaCha20Poly1305;
use rayon::prelude::*;

use super::header::{Header, PayloadKey, damaged};
use crate::protocol::secret::{Secret, conceal, reveal};
use crate::{Budget, Error, Result};

/// The bytes of the secret in every chunk but the last, which has fewer.
pub(super) const CHUNK: usize = 1 << 18;
pub(crate) const TAG: usize = 16;
/// Chunks handed to the threads at once. Two batches are in memory.
const BATCH: usize = 8;

type Cipher = StreamBE32<ChaCha20Poly1305>;

/// The length of the secret in a payload of `length` bytes.
pub(crate) fn secret_length(length: u64) -> u64 {
    length.saturating_sub((length / (CHUNK + TAG) as u64 + 1) * TAG as u64)
}

struct Chunk {
    index: u32,
    is_last: bool,
    bytes: Secret<u8>,
}

/// Cuts a stream into batches of chunks.
struct Source<'a> {
    input: &'a mut dyn Read,
    chunk_length: usize,
    next: u32,
    ended: bool,
    bytes_read: u64,
    stage: &'static str,
    budget: &'a Budget,
}

impl<'a> Source<'a> {
    fn new(
        input: &'a mut dyn Read,
        length: usize,
        stage: &'static str,
        budget: &'a Budget,
    ) -> Self {
        Self { input, chunk_length: length, next: 0, ended: false, bytes_read: 0, stage, budget }
    }

    /// Fills `batch`, reusing its buffers. After the last chunk it comes back empty.
    fn refill(&mut self, batch: &mut Vec<Chunk>) -> Result<()> {
        let mut count = 0;
        while count < BATCH && !self.ended {
            if count == batch.len() {
                let bytes = Secret::new(Vec::with_capacity(CHUNK + TAG));
                batch.push(Chunk { index: 0, is_last: false, bytes });
            }
            self.read(&mut batch[count])?;
            count += 1;
        }
        batch.truncate(count);
        // Checked after reading: Ctrl-C also ends a pipe, and that must not pass for the end.
        self.budget.progress(self.stage, self.bytes_read, None)
    }

    fn read(&mut self, chunk: &mut Chunk) -> Result<()> {
        chunk.bytes.resize(self.chunk_length, 0);
        let mut filled = 0;
        while filled < self.chunk_length && !self.ended {
            match self.input.read(&mut chunk.bytes[filled..]) {
                Ok(0) => self.ended = true,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => self.budget.check()?,
                Err(error) => return Err(error.into()),
            }
        }
        chunk.bytes.truncate(filled);
        (chunk.index, chunk.is_last) = (self.next, self.ended);
        self.bytes_read += filled as u64;
        let too_long = || Error::Limit("the file is past the limit of 1 PiB: split it".into());
        self.next = self.next.checked_add(1).ok_or_else(too_long)?;
        Ok(())
    }
}

/// Transforms one batch on the thread pool while this thread drains the one before and fills the
/// one after.
fn pipeline(
    mut fill: impl FnMut(&mut Vec<Chunk>) -> Result<()>,
    transform: impl Fn(&mut Chunk) -> Result<()> + Sync,
    mut drain: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let (mut current, mut other) = (Vec::new(), Vec::<Chunk>::new());
    fill(&mut current)?;
    while !current.is_empty() {
        let mut transformed = Ok(());
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| transformed = current.par_iter_mut().try_for_each(&transform));
            other.iter().try_for_each(|chunk| drain(&chunk.bytes))?;
            fill(&mut other)
        })?;
        transformed?;
        std::mem::swap(&mut current, &mut other);
    }
    other.iter().try_for_each(|chunk| drain(&chunk.bytes))
}

/// Every key is used for one payload, so the nonce is only the chunk's place.
fn cipher(key: &PayloadKey) -> Cipher {
    Cipher::new((&**key).into(), &Default::default())
}

fn hasher(header: &Header) -> blake3::Hasher {
    let mut hasher = blake3::Hasher::new();
    hasher.update(&header.bytes);
    hasher
}

/// Writes the whole public file, and returns its hash.
pub(super) fn seal(
    header: &Header,
    key: &PayloadKey,
    secret: &mut dyn Read,
    public: &mut dyn Write,
    budget: &Budget,
) -> Result<[u8; 32]> {
    let (cipher, mut hasher) = (cipher(key), hasher(header));
    let mut source = Source::new(secret, CHUNK, "bytes encrypted", budget);
    public.write_all(&header.bytes)?;
    let encrypt = |chunk: &mut Chunk| {
        conceal(&chunk.bytes);
        let sealed = cipher.encrypt_in_place(chunk.index, chunk.is_last, &[], &mut *chunk.bytes);
        sealed.expect("a chunk is far below the cipher's limit");
        reveal(&chunk.bytes);
        Ok(())
    };
    let write = |bytes: &[u8]| {
        hasher.update(bytes);
        Ok(public.write_all(bytes)?)
    };
    pipeline(|batch| source.refill(batch), encrypt, write)?;
    public.flush()?;
    Ok(hasher.finalize().into())
}

/// The hash of the public file up to the end of each batch. The last is that of the whole file.
pub(super) struct Trail(Vec<blake3::Hash>);

impl Trail {
    /// Reads a payload without decrypting it.
    pub(super) fn of(header: &Header, payload: &mut dyn Read, budget: &Budget) -> Result<Self> {
        let (mut hasher, mut batch, mut trail) = (hasher(header), Vec::new(), Vec::new());
        let mut source = Source::new(payload, CHUNK + TAG, "bytes checked", budget);
        while !source.ended {
            source.refill(&mut batch)?;
            trail.push(absorb(&mut hasher, &batch));
        }
        Ok(Self(trail))
    }

    pub(super) fn digest(&self) -> [u8; 32] {
        (*self.0.last().expect("even an empty payload is a batch")).into()
    }
}

fn absorb(hasher: &mut blake3::Hasher, batch: &[Chunk]) -> blake3::Hash {
    batch.iter().fold(hasher, |hasher, chunk| hasher.update(&chunk.bytes)).finalize()
}

/// Decrypts a payload, and returns the hash of the public file. Whoever knows the key can forge
/// the tags, so what is written can be trusted only after that hash is checked, or if `trail` was:
/// then nothing is written that differs from the first reading.
pub(super) fn open(
    header: &Header,
    key: &PayloadKey,
    payload: &mut dyn Read,
    trail: Option<&Trail>,
    secret: &mut dyn Write,
    budget: &Budget,
) -> Result<[u8; 32]> {
    let (cipher, mut hasher) = (cipher(key), hasher(header));
    let mut source = Source::new(payload, CHUNK + TAG, "bytes decrypted", budget);
    let mut expected = trail.map(|trail| trail.0.iter());
    let read = |batch: &mut Vec<Chunk>| {
        source.refill(batch)?;
        let hash = absorb(&mut hasher, batch);
        if !batch.is_empty() && expected.as_mut().is_some_and(|rest| rest.next() != Some(&hash)) {
            return Err(damaged("it changed while it was being read"));
        }
        Ok(())
    };
    let decrypt = |chunk: &mut Chunk| {
        if !tag_holds(&cipher, chunk) {
            let start = header.bytes.len() as u64 + u64::from(chunk.index) * (CHUNK + TAG) as u64;
            return Err(damaged(format!("the chunk at byte {start} is changed, moved or cut off")));
        }
        reveal(&chunk.bytes);
        Ok(())
    };
    pipeline(read, decrypt, |bytes| Ok(secret.write_all(bytes)?))?;
    secret.flush()?;
    Ok(hasher.finalize().into())
}

/// Decrypts in place. It stays a function so that the constant-time check can name its one branch
/// on a secret, which is whether the tag was right.
#[inline(never)]
fn tag_holds(cipher: &Cipher, chunk: &mut Chunk) -> bool {
    cipher.decrypt_in_place(chunk.index, chunk.is_last, &[], &mut *chunk.bytes).is_ok()
}
