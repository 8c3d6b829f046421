//! `planted basis`.

use super::Context;
use crate::Result;

#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Context) -> Result<()> {
    Err(crate::error::invalid!("this command is not built yet"))
}
