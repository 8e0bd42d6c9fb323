//! `mirror = …` in the configuration: the copy that a server keeps up to date.

use std::sync::atomic::AtomicBool;

use super::Copier;
use crate::{Location, Log, Result};

pub(crate) fn configured_mirror(log: &Log) -> Result<Option<Log>> {
    let config = log.config();
    // The parser's own message would quote the value, and so a password.
    let text: Option<String> = config.section("mirror").map_err(|_| {
        config.error("`mirror` must be one location in quotes, above the first [section]")
    })?;
    let Some(text) = text.filter(|text| !text.is_empty()) else { return Ok(None) };
    let location = Location::from(text).with_path(|path| config.resolve(path));
    let options = Log::options().home(log.home().folder()).config(config.clone());
    let mirror = options.open(location).map_err(|it| config.error(&format!("`mirror`: {it}")))?;
    Ok((mirror.location().to_string() != log.location().to_string()).then_some(mirror))
}

pub(crate) fn mirror(log: &Log, stop: &AtomicBool) -> Result<()> {
    let Some(mirror) = log.configured_mirror()? else { return Ok(()) };
    Copier::new(log, &mirror).follow(stop).map(drop)
}
