//! The global options, and the log that they name.

use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub(crate) struct Context {
    /// The log: a folder, sqlite:FILE or postgres://… [default: logs/default in the home folder]
    #[arg(long, global = true, env = "SEALTRAIL_LOG", hide_env_values = true)]
    #[arg(value_name = "LOCATION")]
    log: Option<String>,

    /// The configuration [default: config.toml in the home folder]
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
}
