//! Settings that work, but hardly as they were meant.

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::Result;
use sealtrail::analysis::configured_prices;
use sealtrail::evidence::CommandSigner;
use sealtrail::{Location, Log};
use sealtrail_server::Server;

use crate::context::Context;
use crate::terminal::{explained, plain, say};

const DATABASE_EXTENSIONS: [&str; 3] = ["db", "sqlite", "sqlite3"];

/// Reads every section of the configuration. A command reads only those that it needs.
pub(crate) fn check_configuration(log: &Log) -> Result<()> {
    configured_prices(log.config())?;
    log.alerts()?;
    log.check_retention()?;
    log.configured_mirror()?;
    CommandSigner::from_config(log.config())?;
    Ok(Server::check_config(log)?)
}

/// Before a command, tells a person at a terminal that a folder is no database.
pub(crate) fn warn_of_location(context: &Context) {
    if io::stderr().is_terminal()
        && let Ok(location) = context.location()
        && let Some(name) = new_folder_named_as_database(&location)
    {
        let name = plain(&name.to_string_lossy()).into_owned();
        say!("Note: {name} is taken for a folder. For a SQLite database, write sqlite:{name}");
    }
}

/// After a command that went well, tells a person at a terminal of a section that it did not read.
pub(crate) fn warn_of_configuration(context: &Context) {
    if io::stderr().is_terminal()
        && let Ok(log) = context.log()
        && let Err(error) = check_configuration(&log)
    {
        say!("Warning: {}", plain(&explained(&error)));
    }
}

fn new_folder_named_as_database(location: &Location) -> Option<&Path> {
    let folder = location.folder()?;
    let extension = folder.extension()?.to_str()?;
    (DATABASE_EXTENSIONS.contains(&extension) && !folder.exists()).then_some(folder)
}
