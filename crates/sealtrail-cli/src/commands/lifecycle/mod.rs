//! Commands that expire, erase and warn.

use crate::context::Context;
use crate::exit::Exit;

#[derive(clap::Subcommand)]
pub(crate) enum Command {}

impl Command {
    pub(crate) fn run(self, _context: &Context) -> anyhow::Result<Exit> {
        match self {}
    }
}
