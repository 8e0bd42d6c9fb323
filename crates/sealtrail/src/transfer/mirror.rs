//! `mirror = …` in the configuration: the copy that a server keeps up to date.

use std::sync::atomic::AtomicBool;

use super::Copier;
use crate::{Location, Log, Result};

impl Log {
    /// The log that `mirror` in the configuration names, unless that is this one. It connects to
    /// nothing, so it also serves to check the setting.
    pub fn configured_mirror(&self) -> Result<Option<Log>> {
        let config = self.config();
        // The parser's own message would quote the value, and so a password.
        let text: Option<String> = config.section("mirror").map_err(|_| {
            config.error("`mirror` must be one location in quotes, above the first [section]")
        })?;
        let Some(text) = text.filter(|text| !text.is_empty()) else { return Ok(None) };
        let location = Location::from(text).with_path(|path| config.resolve(path));
        let options = Log::options().home(self.home().folder()).config(config.clone());
        let mirror =
            options.open(location).map_err(|it| config.error(&format!("`mirror`: {it}")))?;
        Ok((mirror.location().to_string() != self.location().to_string()).then_some(mirror))
    }

    /// Keeps the [configured mirror](Self::configured_mirror) up to date until `stop` is set, and
    /// then once more. It returns at once if there is none.
    pub fn mirror(&self, stop: &AtomicBool) -> Result<()> {
        let Some(mirror) = self.configured_mirror()? else { return Ok(()) };
        Copier::new(self, &mirror).follow(stop).map(drop)
    }
}
