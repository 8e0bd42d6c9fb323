//! Under the `hashes` content policy a tool call has no files, commands, hosts or flags. A filter
//! for those then finds nothing, which must not pass for "nothing happened".

use anyhow::Result;
use sealtrail::{Filter, Log};

use crate::terminal::say;

const ACTION_FILTERS: [&str; 4] = ["file", "command", "host", "flag"];

/// Says so if `filter` asks for what the policy does not keep.
pub(crate) fn note(log: &Log, filter: &Filter) {
    if let Some(name) = blind_filter(log, filter) {
        say!(
            "Note: --{name} cannot match a tool call that is recorded under the content policy \
             \"hashes\", which keeps no arguments. Choose by --run, --resource or time instead."
        );
    }
}

/// As [`note`], where no event matches.
pub(crate) fn note_if_unmatched(log: &Log, filter: &Filter) -> Result<()> {
    if blind_filter(log, filter).is_some() && log.exists()? && log.count(filter)? == 0 {
        note(log, filter);
    }
    Ok(())
}

fn blind_filter(log: &Log, filter: &Filter) -> Option<&'static str> {
    let mut names = filter.pairs().into_iter().map(|(name, _)| name);
    names.find(|name| ACTION_FILTERS.contains(name)).filter(|_| log.config().hashes_tool_calls())
}
