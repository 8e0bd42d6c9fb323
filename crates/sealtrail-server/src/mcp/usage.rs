//! The tool that gives tokens and cost.

use schemars::JsonSchema;
use sealtrail::Log;
use sealtrail::analysis::{Dollars, Grouping, UsageGroup};
use serde::Deserialize;

use super::ToolError;
use super::arguments::{Arguments, page_size};
use super::reply::{Page, Reply, to_json};

#[derive(Deserialize, JsonSchema)]
pub(super) struct Usage {
    /// day (the default), month, model, project, agent or run; or two of them, as in day,model
    by: Option<String>,
    /// Most items to return, up to 200
    limit: Option<u64>,
}

pub(super) fn usage(log: &Log, arguments: &Arguments) -> Result<Reply, ToolError> {
    let Usage { by, limit } = arguments.own()?;
    let grouping = Grouping::parse(&by.unwrap_or_default(), &arguments.zone()?)?;
    let mut groups = log.ledger(&arguments.filter()?)?.groups(&grouping);
    let total = UsageGroup::total(&groups);
    let is_by_time = grouping.by().is_time();
    if is_by_time {
        groups.reverse();
    }
    let mut page = Page::new(page_size(limit, 31));
    let shown = groups.iter().take_while(|group| page.offer(&to_json(group))).count();
    let cost = total.cost_usd.map_or("unknown".to_owned(), |cost| Dollars(cost).to_string());
    let summary = format!(
        "In all: {} model calls, {} tokens in, {} out. Estimated cost: {cost}, which leaves out {} \
         calls that have no price. {shown} of {} groups, the {} first.",
        total.calls,
        total.input_tokens,
        total.output_tokens,
        total.unpriced_calls,
        groups.len(),
        if is_by_time { "latest" } else { "dearest" },
    );
    Ok(Reply::untrusted(summary, page.into_json()))
}
