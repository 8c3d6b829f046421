//! The compact scheme against the literal one, and against cheats who know the format.

use std::io::{Cursor, Read, Seek, SeekFrom};

use super::masks::Seeded;
use super::payload::{self, CHUNK};
use super::*;
use crate::estimate::Security;
use crate::graph::Graph;
use crate::protocol::paper::Sharing;
use crate::protocol::wire::hex;
use crate::{Budget, Error, Field, Matrix, Result, Rng, Tensor};

fn graph(parties: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Graph {
    Graph::new((0..parties).map(|party| party.to_string()), edges).unwrap()
}

fn deal(dealer: &Dealer, secret: &[u8]) -> (Vec<u8>, Vec<Share>) {
    let mut public = Vec::new();
    let shares = dealer.share_with(&[1; 32].into(), &mut &*secret, &mut public).unwrap();
    (public, shares)
}

/// The secret, or the error. After an error nothing may have been written.
fn open<'a>(public: &[u8], shares: impl IntoIterator<Item = &'a Share>) -> Result<Vec<u8>> {
    let mut secret = Vec::new();
    let outcome = recover(Cursor::new(public), shares, &mut secret, &Budget::unlimited());
    assert!(outcome.is_ok() || secret.is_empty());
    outcome.map(|_| secret)
}

#[track_caller]
fn assert_fails(outcome: Result<Vec<u8>>, cause: &str) {
    assert!(matches!(&outcome, Err(Error::Invalid(text)) if text.contains(cause)), "{outcome:?}");
}

fn copy(share: &Share) -> Share {
    Share::from_body(&share.body()).unwrap()
}

fn widen(bytes: &[u8]) -> Vec<u32> {
    bytes.iter().map(|&byte| byte.into()).collect()
}

/// The tensor whose slices have `entry(k, i, j)` above the diagonal, asked for in that order.
fn alternating(n: usize, m: usize, mut entry: impl FnMut(usize, usize, usize) -> u8) -> Tensor {
    let field = Field::with_modulus(256, 283).unwrap();
    let slice = |k| {
        let mut upper =
            Matrix::from_fn(&field, n, n, |i, j| if i < j { entry(k, i, j).into() } else { 0 });
        upper.add_scaled(1, &upper.transpose());
        upper
    };
    Tensor::new(&field, n, (0..m).map(slice).collect()).unwrap()
}

fn expanded(tensor: &Seeded) -> Tensor {
    let mut entries = vec![0; tensor.m * tensor.n * (tensor.n - 1) / 2];
    let slices = entries.chunks_mut(tensor.n * (tensor.n - 1) / 2);
    slices.enumerate().for_each(|(k, slice)| tensor.slice(k).bytes(slice));
    let mut entries = entries.into_iter();
    alternating(tensor.n, tensor.m, |_, _, _| entries.next().unwrap())
}

/// A public file as the paper's public information.
fn literal(header: &Header) -> Sharing {
    let (fields, m) = (&header.fields, header.fields.tensor.m);
    let edges: Vec<_> = fields.policy.edges().collect();
    let entry =
        |k, i, j| edges.binary_search(&(i, j)).map_or(0, |at| fields.masked_keys[at * m + k]);
    let masked = alternating(fields.policy.vertex_count(), m, entry);
    Sharing { policy: fields.policy.clone(), tensor: expanded(&fields.tensor), masked }
}

fn is_the_key(header: &Header, x: &[u32]) -> bool {
    header.unlock(&x.iter().map(|&entry| entry as u8).collect::<Vec<_>>()).is_ok()
}

#[test]
fn the_masks_are_the_tensors_values_for_every_group_width() {
    let mut rng = Rng::from_seed(1);
    for (parties, n) in [(2, 2), (8, 33), (9, 16), (64, 50), (65, 31), (129, 64), (260, 17)] {
        let seeded = Seeded { n, m: 3, seed: rng.bytes() };
        let vectors: Vec<[u8; 64]> = (0..parties).map(|_| rng.bytes()).collect();
        let vectors: Vec<&[u8]> = vectors.iter().map(|vector| &vector[..n]).collect();
        let edges: Vec<_> = (1..parties).map(|j| (rng.index(j), j)).collect();
        let (masks, tensor) =
            (seeded.masks(&vectors, &edges, &Budget::unlimited()), expanded(&seeded));
        let value = |&(i, j): &(usize, usize)| {
            tensor.evaluate(&widen(vectors[i]), &widen(vectors[j])).unwrap()
        };
        assert_eq!(widen(&masks.unwrap()), edges.iter().flat_map(value).collect::<Vec<_>>());
    }
}

#[test]
fn the_papers_recover_finds_the_key_of_a_compact_sharing() {
    let policy = graph(5, [(0, 1), (0, 4), (1, 2), (2, 4)]);
    let (public, shares) = deal(&Dealer::new(&policy), b"");
    let header = Header::read(&mut &public[..]).unwrap();
    let (sharing, vectors) = (literal(&header), shares.iter().map(|share| widen(&share.vector)));
    let vectors: Vec<_> = vectors.collect();
    assert_eq!(Matrix::from_rows(sharing.tensor.field(), &vectors).unwrap().rank(), 5);
    for (i, j) in policy.edges() {
        assert!(is_the_key(&header, &sharing.recover((i, &vectors[i]), (j, &vectors[j])).unwrap()));
    }
}

#[test]
fn a_coalition_opens_the_papers_parameters_and_not_the_default_ones() {
    let star = graph(12, (1..12).map(|leaf| (0, leaf)));
    let attack = |dealer: Dealer| {
        let (public, shares) = deal(&dealer, b"secret");
        let header = Header::read(&mut &public[..]).unwrap();
        let vectors: Vec<_> = shares.iter().map(|share| widen(&share.vector)).collect();
        let leaves: Vec<_> = (1..12).map(|leaf| (leaf, &vectors[leaf][..])).collect();
        let leak = literal(&header).attack(&leaves).unwrap();
        (leak.equations(), leak.secret().is_some_and(|x| is_the_key(&header, x)))
    };
    assert_eq!(attack(Dealer::new(&star).security(Security::Paper).insecure(true)), (16, true));
    assert_eq!(attack(Dealer::new(&star)), (0, false));
}

#[test]
fn every_length_round_a_chunk_and_a_batch_comes_back() {
    let (policy, mut bytes) = (graph(2, [(0, 1)]), vec![0; 17 * CHUNK]);
    Rng::from_seed(2).fill(&mut bytes);
    for length in [0, 1, CHUNK - 1, CHUNK, CHUNK + 1, 8 * CHUNK - 1, 8 * CHUNK, 17 * CHUNK] {
        let (public, shares) = deal(&Dealer::new(&policy), &bytes[..length]);
        assert!(open(&public, &shares).unwrap() == bytes[..length], "{length}");
        let payload = public.len() - Header::read(&mut &public[..]).unwrap().bytes.len();
        assert_eq!(secret_length(payload as u64), length as u64);
    }
}

#[test]
fn any_changed_or_missing_byte_of_the_public_file_is_an_error() {
    let (public, shares) = deal(&Dealer::new(&graph(3, [(0, 1), (1, 2)])), b"\0\0secret\n");
    for at in 0..public.len() {
        let flipped = [&public[..at], &[public[at] ^ 1 << (at % 8)], &public[at + 1..]].concat();
        for changed in [flipped, [&public[..at], &public[at + 1..]].concat(), public[..at].to_vec()]
        {
            assert_fails(open(&changed, &shares), "damaged");
        }
    }
    assert_fails(open(&[&public[..], &[0]].concat(), &shares), "damaged");
}

#[test]
fn a_forged_share_is_caught_and_another_pair_serves() {
    let (public, shares) =
        deal(&Dealer::new(&Graph::complete(["a", "b", "c"]).unwrap()), b"secret");
    let forgeries: [fn(&mut Share); 5] = [
        |share| share.vector.fill(0),
        |share| share.vector[0] ^= 1,
        |share| share.vector.truncate(3),
        |share| (share.index, share.party) = (2, "c".into()),
        |share| share.party = "c".into(),
    ];
    for forge in forgeries {
        let mut forged = copy(&shares[0]);
        forge(&mut forged);
        assert_fails(open(&public, [&forged, &shares[1]]), "forged");
        let three = [&shares[2], &forged, &shares[1]];
        let recovery =
            recover(Cursor::new(&public), three, Vec::new(), &Budget::unlimited()).unwrap();
        assert_eq!((recovery.pair(), recovery.rejected()[0].0), ([2, 0], 1));
    }
}

/// The public file with another payload under the right key, as a pair that has recovered can
/// make it, and its hash.
fn swapped(public: &[u8], shares: &[Share], secret: &[u8]) -> (Vec<u8>, [u8; 32]) {
    let (header, mut forged) = (Header::read(&mut &*public).unwrap(), Vec::new());
    let x =
        literal(&header).recover((0, &widen(&shares[0].vector)), (1, &widen(&shares[1].vector)));
    let key = header.unlock(&x.unwrap().iter().map(|&x| x as u8).collect::<Vec<_>>()).unwrap();
    let digest = payload::seal(&header, &key, &mut &*secret, &mut forged, &Budget::unlimited());
    (forged, digest.unwrap())
}

#[test]
fn those_who_know_the_key_cannot_swap_the_payload() {
    let (public, shares) =
        deal(&Dealer::new(&Graph::complete(["a", "b", "c"]).unwrap()), b"pay Ann");
    let (forged, digest) = swapped(&public, &shares, b"pay Eve");
    let [a, b] = [0, 1].map(|party| Share { digest, ..copy(&shares[party]) });
    assert_eq!(open(&forged, [&a, &b]).unwrap(), b"pay Eve", "the forgery itself is sound");
    assert_fails(open(&forged, &shares), "altered");
    assert_fails(open(&forged, [&a, &shares[2]]), "tampered");
    assert_fails(open(&forged, [&a, &b, &shares[2]]), "tampered");

    let (header, budget) = (Header::read(&mut &forged[..]).unwrap(), Budget::unlimited());
    let unlocked = Unlocked::new(&header, &[&a, &shares[2]], &[0, 1], &budget).unwrap();
    assert!(
        unlocked.write_then_check(&mut &forged[header.bytes.len()..], &mut Vec::new()).is_err()
    );
}

/// A file that is replaced when its reader goes back.
struct Shifty(Cursor<Vec<u8>>, Vec<u8>);

impl Read for Shifty {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(buffer)
    }
}

impl Seek for Shifty {
    fn seek(&mut self, to: SeekFrom) -> std::io::Result<u64> {
        if let SeekFrom::Start(_) = to {
            std::mem::swap(self.0.get_mut(), &mut self.1);
        }
        self.0.seek(to)
    }
}

#[test]
fn a_payload_swapped_between_the_two_readings_is_not_written() {
    let (public, shares) = deal(&Dealer::new(&graph(2, [(0, 1)])), b"pay Ann");
    let (forged, mut secret) = (swapped(&public, &shares, b"pay Eve").0, Vec::new());
    let outcome =
        recover(Shifty(Cursor::new(public), forged), &shares, &mut secret, &Budget::unlimited());
    assert_fails(outcome.map(|_| Vec::new()), "changed while");
    assert!(secret.is_empty());
}

/// The specification's vectors. `checks/test_protocols.py` derives them from its text alone.
#[test]
fn fixed_coins_give_the_golden_files() {
    let policy = Graph::new(["Ann", "Bo", "Zoë"], [(0, 1), (1, 2)]).unwrap();
    let (public, shares) = deal(&Dealer::new(&policy), b"attack at dawn\n");
    let golden = |name: &str| {
        std::fs::read(format!("{}/tests/golden/sharing/{name}", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
    };
    assert_eq!(hex(&public), hex(&golden("public.planted")));
    for (share, name) in shares.iter().zip(["ann.share", "bo.share", "zoe.share"]) {
        let mut text = Vec::new();
        share.write(&mut text).unwrap();
        assert_eq!(text, golden(name));
    }
}
