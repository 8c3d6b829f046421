//! Shares, keys, messages and PSM public files as armoured text.

use std::io::Write;

use super::armour::{self, Armour, Kind, heading};
use super::spend::find_record;
use crate::Result;
use crate::protocol::psm::{Key, Message, Public, Side};
use crate::protocol::secret::Secret;
use crate::protocol::sharing::Share;

pub(super) fn share_heading(party: &str, sharing: &str) -> String {
    heading(&[("Party", party), ("Sharing", sharing)])
}

pub(super) fn public_heading(setup: &str) -> String {
    heading(&[("Setup", setup)])
}

pub(super) fn party_heading(side: Side, setup: &str) -> String {
    heading(&[("Side", &side.to_string()), ("Setup", setup)])
}

impl Share {
    /// Reads a share's file, however it has been wrapped, quoted or encoded.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let armour = Armour::read(bytes, &[Kind::Share])?;
        let share = Self::from_body(armour.body())?;
        armour.check_heading(&share_heading(share.party(), &share.sharing()))?;
        Ok(share)
    }

    /// Writes the share's file, which is UTF-8 text.
    pub fn write(&self, mut output: impl Write) -> Result<()> {
        let heading = share_heading(self.party(), &self.sharing());
        Ok(output.write_all(&armour::write(Kind::Share, &heading, &self.body()))?)
    }
}

impl Public {
    /// Reads a setup's public file, however it has been wrapped, quoted or encoded.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let armour = Armour::read(bytes, &[Kind::Public])?;
        let public = Self::from_body(armour.body())?;
        armour.check_heading(&public_heading(&public.setup()))?;
        Ok(public)
    }

    /// Writes the public file, which is ASCII text.
    pub fn write(&self, mut output: impl Write) -> Result<()> {
        let text = armour::write(Kind::Public, &public_heading(&self.setup()), &self.body());
        Ok(output.write_all(&text)?)
    }
}

impl Message {
    /// Reads a message's file, however it has been wrapped, quoted or encoded.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let armour = Armour::read(bytes, &[Kind::Message])?;
        let message = Self::from_body(armour.body())?;
        armour.check_heading(&party_heading(message.side(), &message.setup()))?;
        Ok(message)
    }

    /// Writes the message's file, which is ASCII text.
    pub fn write(&self, mut output: impl Write) -> Result<()> {
        let heading = party_heading(self.side(), &self.setup());
        Ok(output.write_all(&armour::write(Kind::Message, &heading, &self.body()))?)
    }
}

impl Key {
    /// Reads a key's file, spent or not. Encoding with the result does not spend the file:
    /// [`Key::encode_file`] does.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let Some(start) = find_record(bytes) else { return Self::from_armour(bytes) };
        // A record that a crash cut short stands after an intact key, which no message has left.
        Self::from_armour(&bytes[start..])
            .or_else(|cause| Self::from_armour(&bytes[..start]).map_err(|_| cause))
    }

    fn from_armour(bytes: &[u8]) -> Result<Self> {
        let armour = Armour::read(bytes, &[Kind::Key, Kind::SpentKey])?;
        let key = Self::from_body(armour.body(), armour.kind == Kind::SpentKey)?;
        armour.check_heading(&party_heading(key.side(), &key.setup()))?;
        Ok(key)
    }

    /// Writes the key's file, which is ASCII text.
    pub fn write(&self, mut output: impl Write) -> Result<()> {
        Ok(output.write_all(&self.text())?)
    }

    pub(super) fn text(&self) -> Secret<u8> {
        let kind = if self.is_spent() { Kind::SpentKey } else { Kind::Key };
        armour::write(kind, &party_heading(self.side(), &self.setup()), &self.body())
    }
}
