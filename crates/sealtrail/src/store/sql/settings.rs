//! The section `[database]` of the configuration.

use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

use crate::period::Period;
use crate::{Config, Result};

#[derive(Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// How many reads may run at once.
    pub(super) connections: usize,
    timeout: Period,
    /// A table up to this size is written anew after a removal.
    pub(super) rewrite_bytes: i64,
    pub(crate) password_file: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            connections: 8,
            timeout: Period::from_millis(30_000),
            rewrite_bytes: 256_000_000,
            password_file: None,
        }
    }
}

impl Settings {
    pub(crate) fn read(config: &Config) -> Result<Settings> {
        let mut settings: Settings = config.section("database")?;
        if !(2..=1000).contains(&settings.connections) {
            return Err(config.error("[database]: connections must be from 2 to 1000"));
        }
        if !(1..=86_400).contains(&settings.timeout().as_secs()) {
            return Err(config.error("[database]: timeout must be from \"1s\" to \"1d\""));
        }
        settings.password_file = settings.password_file.map(|file| config.resolve(file));
        Ok(settings)
    }

    /// The longest wait for a statement, a lock or a free connection.
    pub(crate) fn timeout(&self) -> Duration {
        self.timeout.duration().unwrap_or(Duration::MAX)
    }
}
