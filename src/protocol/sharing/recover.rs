//! From shares and the public file back to the secret.

use std::io::{Read, Seek, SeekFrom, Write};

use super::Share;
use super::header::{Header, PayloadKey, damaged};
use super::payload::{self, Trail};
use crate::error::{ensure, invalid};
use crate::{Budget, Error, Result};

/// Which shares [`recover`] used, and which it set aside. Both are places in the list it was given.
#[derive(Debug)]
pub struct Recovery {
    pair: [usize; 2],
    rejected: Vec<(usize, Error)>,
}

impl Recovery {
    /// The two shares that opened the file.
    pub fn pair(&self) -> [usize; 2] {
        self.pair
    }

    /// Each share that is forged, repeated or of another sharing, with the cause.
    pub fn rejected(&self) -> &[(usize, Error)] {
        &self.rejected
    }
}

/// Writes the secret, using any two of `shares` that the policy joins.
///
/// The public file is read twice, so that nothing is written before all of it has been checked.
/// Genuine shares with no edge among them give [`Error::Refuted`].
pub fn recover<'a>(
    mut public: impl Read + Seek,
    shares: impl IntoIterator<Item = &'a Share>,
    mut secret: impl Write,
    budget: &Budget,
) -> Result<Recovery> {
    let shares: Vec<&Share> = shares.into_iter().collect();
    ensure!(shares.len() >= 2, "it takes two shares to recover a secret, not {}", shares.len());
    let header = Header::read(&mut public)?;
    let (genuine, mut rejected) = header.sift(&shares);
    let unlocked = match Unlocked::new(&header, &shares, &genuine, budget) {
        Err(Error::Refuted(_)) if !rejected.is_empty() => {
            let (place, cause) = rejected.swap_remove(0);
            return Err(cause.at(format_args!("share {}", place + 1)));
        }
        other => other?,
    };
    unlocked.check_then_write(&mut public, &mut secret)?;
    Ok(Recovery { pair: unlocked.pair, rejected })
}

impl Header {
    /// The places of the genuine shares, and of the others with what is wrong with them.
    pub(crate) fn sift(&self, shares: &[&Share]) -> (Vec<usize>, Vec<(usize, Error)>) {
        let (mut genuine, mut rejected) = (Vec::<usize>::new(), Vec::new());
        for (place, share) in shares.iter().enumerate() {
            let is_same = |&other: &usize| {
                (shares[other].index, shares[other].digest) == (share.index, share.digest)
            };
            match self.check(share) {
                Err(cause) => rejected.push((place, cause)),
                Ok(()) if genuine.iter().any(is_same) => {
                    let cause = format!("this is the same share twice, that of {:?}", share.party);
                    rejected.push((place, invalid!("{cause}: add another party's")));
                }
                Ok(()) => genuine.push(place),
            }
        }
        (genuine, rejected)
    }
}

/// A header whose key has been recovered.
pub(crate) struct Unlocked<'a> {
    header: &'a Header,
    key: PayloadKey,
    /// Every genuine share has a say on the payload, not only the pair.
    witnesses: Vec<&'a Share>,
    pub(crate) pair: [usize; 2],
    budget: &'a Budget,
}

impl<'a> Unlocked<'a> {
    /// Recovers the key from the first edge among the shares at the places `genuine`.
    pub(crate) fn new(
        header: &'a Header,
        shares: &[&'a Share],
        genuine: &[usize],
        budget: &'a Budget,
    ) -> Result<Self> {
        let fields = &header.fields;
        let witnesses: Vec<&Share> = genuine.iter().map(|&place| shares[place]).collect();
        let mut places = vec![None; fields.policy.vertex_count()];
        genuine.iter().for_each(|&place| places[shares[place].index] = Some(place));
        let held = |(edge, (i, j)): (usize, (usize, usize))| Some((edge, [places[i]?, places[j]?]));
        let Some((edge, pair)) = fields.policy.edges().enumerate().find_map(held) else {
            return Err(Error::Refuted(format!(
                "not authorised: the policy joins no two of {}; `planted info SHARE --public FILE` \
                 lists whom a party can pair with",
                parties(&witnesses)
            )));
        };
        let vectors = pair.map(|place| &shares[place].vector[..]);
        let mut x = fields.tensor.masks(&vectors, &[(0, 1)], budget)?;
        let masked = &fields.masked_keys[edge * fields.tensor.m..];
        x.iter_mut().zip(masked).for_each(|(x, masked)| *x ^= masked);
        Ok(Self { header, key: header.unlock(&x)?, witnesses, pair, budget })
    }

    /// Reads the payload once. Unless this succeeds, all that it wrote must be thrown away.
    pub(crate) fn write_then_check(
        &self,
        payload: &mut dyn Read,
        draft: &mut dyn Write,
    ) -> Result<()> {
        self.check(payload::open(self.header, &self.key, payload, None, draft, self.budget)?)
    }

    /// Reads the payload twice, and writes only bytes of the dealer's secret.
    pub(crate) fn check_then_write(
        &self,
        payload: &mut (impl Read + Seek),
        secret: &mut dyn Write,
    ) -> Result<()> {
        let start = payload.stream_position()?;
        let trail = Trail::of(self.header, payload, self.budget)?;
        self.check(trail.digest())?;
        payload.seek(SeekFrom::Start(start))?;
        payload::open(self.header, &self.key, payload, Some(&trail), secret, self.budget).map(drop)
    }

    /// One dissenter is enough: the others may have replaced the payload together.
    fn check(&self, digest: [u8; 32]) -> Result<()> {
        let (agree, dissent): (Vec<&Share>, Vec<&Share>) =
            self.witnesses.iter().partition(|share| share.digest == digest);
        if agree.is_empty() {
            return Err(damaged("it is not the file whose hash the shares hold"));
        }
        ensure!(
            dissent.is_empty(),
            "someone has tampered: the public file matches the hash held by {}, but not that held \
             by {}. Either its payload was swapped and the former altered to match, or the latter \
             altered; get the public file from the dealer, and leave out the shares that differ",
            parties(&agree),
            parties(&dissent)
        );
        Ok(())
    }
}

fn parties(shares: &[&Share]) -> String {
    shares.iter().map(|share| format!("{:?}", share.party)).collect::<Vec<_>>().join(", ")
}
