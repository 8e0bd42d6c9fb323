//! The global options, and the log that they name.

use std::path::{Path, PathBuf};

use anyhow::Result;
use sealtrail::{Config, Home, Location, Log, Options};

#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub(crate) struct Context {
    /// The log: a folder, sqlite:FILE or postgres://... [env: SEALTRAIL_LOG]
    #[arg(long, global = true, value_name = "LOCATION")]
    #[arg(value_parser = clap::builder::NonEmptyStringValueParser::new())]
    log: Option<String>,

    /// The configuration [default: config.toml in SEALTRAIL_HOME]
    #[arg(long, global = true, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl Context {
    /// The log. Nothing is created until it is written to.
    pub(crate) fn log(&self) -> Result<Log> {
        Ok(self.options()?.open(self.location()?)?)
    }

    pub(crate) fn options(&self) -> Result<Options> {
        Ok(Log::options().config(self.config()?))
    }

    pub(crate) fn location(&self) -> Result<Location> {
        match &self.log {
            Some(location) => Ok(location.into()),
            None => Ok(Home::from_env()?.default_log()),
        }
    }

    pub(crate) fn config(&self) -> Result<Config> {
        Ok(self.config.as_ref().map_or_else(|| Home::from_env()?.config(), Config::load)?)
    }

    /// `--log`, as it was given.
    pub(crate) fn log_argument(&self) -> Option<&str> {
        self.log.as_deref()
    }

    /// `--config`, as it was given.
    pub(crate) fn config_argument(&self) -> Option<&Path> {
        self.config.as_deref()
    }
}
