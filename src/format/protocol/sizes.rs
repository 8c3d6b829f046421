//! The sizes of the protocols' files in bytes, from the parameters alone.

use super::Kind;
use super::armour::length;
use super::files::{party_heading, public_heading, share_heading};
use crate::estimate::Parameters;
use crate::protocol::psm::{Key, Message, Public, Side};
use crate::protocol::sharing::{Header, Share, TAG};
use crate::protocol::wire::{Id, hex, packed_length};

pub(crate) struct SharingSizes {
    pub(crate) vector: usize,
    pub(crate) share_file: usize,
    /// Around an empty secret.
    pub(crate) public_file: usize,
}

/// For parties named 1, 2, and so on. The share is the last party's.
pub(crate) fn sharing(parameters: &Parameters, edges: usize) -> SharingSizes {
    let (q, d) = (parameters.q(), parameters.d());
    let (vector, last) = (packed_length(q, parameters.n()), d.to_string());
    let names = (1..=d).map(|party| party.ilog10() as usize + 1).sum();
    let heading = share_heading(&last, &hex(&Id::default()));
    SharingSizes {
        vector,
        share_file: length(Kind::Share, &heading, Share::body_length(last.len(), vector)),
        public_file: Header::length(packed_length(q, parameters.m()), d, edges, names) + TAG,
    }
}

pub(crate) struct PsmSizes {
    pub(crate) vector: usize,
    /// The column party's, whose heading is the longer.
    pub(crate) message_file: usize,
    pub(crate) key_files: [usize; 2],
    pub(crate) public_file: usize,
}

/// For a bilinear map whose first input has `rows` coordinates, padding included. The function's
/// name is left out, and a table would add its labels to the keys and its values to the public file.
pub(crate) fn psm(parameters: &Parameters, rows: usize) -> PsmSizes {
    let (q, d, id) = (parameters.q(), parameters.d(), hex(&Id::default()));
    let vector = packed_length(q, parameters.n());
    let blocks = parameters.m() * packed_length(q, d * (d - 1) / 2);
    let key =
        |(side, rows)| length(Kind::Key, &party_heading(side, &id), Key::OVERHEAD + rows * vector);
    let message_heading = party_heading(Side::Column, &id);
    PsmSizes {
        vector,
        message_file: length(Kind::Message, &message_heading, Message::OVERHEAD + vector),
        key_files: [(Side::Row, rows), (Side::Column, d - rows)].map(key),
        public_file: length(Kind::Public, &public_heading(&id), Public::OVERHEAD + blocks),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;
    use crate::protocol::{psm, sharing};
    use crate::{Field, Matrix, Result};

    fn written(write: impl FnOnce(&mut Vec<u8>) -> Result<()>) -> usize {
        let mut bytes = Vec::new();
        write(&mut bytes).unwrap();
        bytes.len()
    }

    #[test]
    fn a_sharing_has_the_predicted_sizes() {
        let policy = Graph::complete((1..=10).map(|party| party.to_string())).unwrap();
        let (dealer, mut public) = (sharing::Dealer::new(&policy), Vec::new());
        let shares = dealer.share(&[][..], &mut public).unwrap();
        let sizes = sharing(&dealer.parameters().unwrap(), 45);
        assert_eq!(sizes.share_file, written(|bytes| shares[9].write(bytes)));
        assert_eq!((sizes.vector, sizes.public_file), (shares[9].vector_length(), public.len()));
        assert!(sizes.vector <= 200 && sizes.public_file < 2000);
    }

    #[test]
    fn a_setup_has_the_predicted_sizes() {
        let slices = vec![Matrix::zeros(&Field::new(9).unwrap(), 2, 5); 3];
        let function = psm::Function::bilinear(&slices).unwrap();
        let dealer = psm::Dealer::new(&function);
        let (mut public, mut keys) = dealer.setup().unwrap();
        public.function.clear();
        keys.iter_mut().for_each(|key| key.function.clear());
        let sizes = psm(&dealer.parameters().unwrap(), 3);
        assert_eq!(sizes.public_file, written(|bytes| public.write(bytes)));
        assert_eq!(sizes.key_files, keys.each_ref().map(|key| written(|bytes| key.write(bytes))));
        let message = keys[1].encode("0,1,2,3,4").unwrap();
        assert_eq!(sizes.message_file, written(|bytes| message.write(bytes)));
        assert_eq!(sizes.vector, message.vector_length());
    }
}
