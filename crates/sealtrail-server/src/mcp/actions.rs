//! The tool that lists what tool calls touched.

use schemars::JsonSchema;
use sealtrail::Log;
use sealtrail::analysis::ActionKind;
use serde::Deserialize;

use super::ToolError;
use super::arguments::{Arguments, page_size};
use super::reply::{Page, Reply, to_json};

#[derive(Deserialize, JsonSchema)]
pub(super) struct ListActions {
    /// read, write, delete, exec, network or call; or several, as in write,delete
    kind: Option<String>,
    /// Most items to return, up to 200
    limit: Option<u64>,
    /// The cursor of the previous reply
    cursor: Option<u64>,
}

pub(super) fn list_actions(log: &Log, arguments: &Arguments) -> Result<Reply, ToolError> {
    let ListActions { kind, limit, cursor } = arguments.own()?;
    let kinds = ActionKind::parse_list(&kind.unwrap_or_default())
        .map_err(|error| ToolError(format!("kind: {error}")))?;
    let mut actions = log.actions(&arguments.filter()?)?;
    actions.retain(|action| kinds.contains(&action.kind));
    // Counted from the oldest, so that the asking agent's own calls do not move it.
    let end = cursor.and_then(|end| usize::try_from(end).ok()).unwrap_or(usize::MAX);
    let end = end.min(actions.len());
    let mut page = Page::new(page_size(limit, 50));
    let shown = actions[..end].iter().rev().take_while(|it| page.offer(&to_json(it))).count();
    let flagged = actions.iter().filter(|action| !action.flags.is_empty()).count();
    let rest = if shown < end { " Pass the cursor for earlier ones." } else { "" };
    let summary = format!(
        "{shown} of {} actions, latest first; {flagged} of all have a flag.{rest}",
        actions.len()
    );
    let cursor = (shown < end).then(|| (end - shown) as u64);
    Ok(Reply::untrusted(summary, page.into_json()).cursor(cursor))
}
