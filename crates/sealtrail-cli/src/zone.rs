//! `--timezone`, the same for every command that reads a log.

use sealtrail::Zone;

#[derive(Clone, Default, PartialEq, clap::Args)]
pub(crate) struct ZoneArg {
    #[arg(long, value_name = "ZONE", help = Zone::HELP, allow_hyphen_values = true)]
    #[arg(default_value = "UTC", hide_default_value = true)]
    timezone: Zone,
}

impl ZoneArg {
    pub(crate) fn get(&self) -> &Zone {
        &self.timezone
    }
}
