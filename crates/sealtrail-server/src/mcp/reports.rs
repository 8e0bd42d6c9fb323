//! The tools that give reports.

use schemars::JsonSchema;
use sealtrail::{Log, LogReport, catalogue};
use serde::Deserialize;
use serde_json::{Value, json};

use super::ToolError;
use super::arguments::{Arguments, page_size};
use super::reply::{Page, Reply, WHOLE_BYTES, shortened, to_json};

#[derive(Deserialize, JsonSchema)]
pub(super) struct DescribeSchema {
    /// Such as tool.executed or auth.*
    #[serde(rename = "type")]
    kind: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
pub(super) struct ListRuns {
    /// Most items to return, up to 200
    limit: Option<u64>,
}

#[derive(Deserialize, JsonSchema)]
pub(super) struct ReplayRun {
    /// Run id, from list_runs
    run: String,
    /// Most items to return, up to 200
    limit: Option<u64>,
    /// The cursor of the previous reply
    cursor: Option<u64>,
    /// Whole messages, arguments and outputs, not just their starts
    #[serde(default)]
    full: bool,
}

pub(super) fn describe_schema(_: &Log, arguments: &Arguments) -> Result<Reply, ToolError> {
    let DescribeSchema { kind } = arguments.own()?;
    let Some(wanted) = kind else {
        let types: Value = catalogue::types().map(|known| known.name).collect();
        let fields: Value =
            catalogue::fields().iter().map(|field| (field.path, field.description)).collect();
        let summary = "The known event types, and the fields of any event. Sources may use other \
            types too. Pass a type for its own fields.";
        return Ok(Reply::reference(
            summary.into(),
            json!({ "types": types, "fields": fields }).into(),
        ));
    };
    let prefix = wanted.trim_end_matches('*');
    let matching: Vec<_> = match catalogue::find(&wanted) {
        Some(known) => vec![known],
        None => catalogue::types().filter(|known| known.name.starts_with(prefix)).collect(),
    };
    if matching.is_empty() {
        return Err(ToolError(
            "no known type begins like that; leave `type` out to list them".into(),
        ));
    }
    let mut page = Page::new(usize::MAX);
    let shown = matching.iter().take_while(|known| page.offer(&to_json(known))).count();
    Ok(Reply::reference(format!("{shown} of {} matching types.", matching.len()), page.into_json()))
}

pub(super) fn list_runs(log: &Log, arguments: &Arguments) -> Result<Reply, ToolError> {
    let ListRuns { limit } = arguments.own()?;
    let limit = page_size(limit, 10);
    let found = log.runs(&arguments.filter()?, Some(limit))?;
    let mut page = Page::new(limit);
    let all_fit = found.runs.iter().all(|run| page.offer(&to_json(run)));
    let more = if found.more || !all_fit { " There are more; narrow it with `until`." } else { "" };
    Ok(Reply::untrusted(format!("{} runs, latest first.{more}", page.len()), page.into_json()))
}

pub(super) fn replay_run(log: &Log, arguments: &Arguments) -> Result<Reply, ToolError> {
    let ReplayRun { run, limit, cursor, full } = arguments.own()?;
    let skipped = cursor.unwrap_or(0);
    let mut page = Page::new(page_size(limit, 50));
    let steps: Box<dyn Iterator<Item = _>> = if full {
        page = page.of_whole_items();
        Box::new(log.conversation(&run)?)
    } else {
        Box::new(log.replay(&run)?)
    };
    let mut has_more = false;
    for (index, step) in (0..).zip(steps) {
        let step = step?;
        if index >= skipped && !page.offer(&to_json(&step)) {
            has_more = true;
            break;
        }
    }
    if page.len() == 0 {
        return Err(ToolError("no such run, or no more steps; list_runs gives the ids".into()));
    }
    let last = skipped + page.len() as u64;
    let rest = if has_more { "Pass the cursor for the next." } else { "That is the end so far." };
    let summary = format!("Steps {} to {last} of the run. {rest}", skipped + 1);
    Ok(Reply::untrusted(summary, page.into_json()).cursor(has_more.then_some(last)))
}

pub(super) fn summary(log: &Log, arguments: &Arguments) -> Result<Reply, ToolError> {
    let report = log.summary(&arguments.filter()?)?;
    let summary = format!(
        "{} events, with {} errors and {} security events. {} tool calls, of which {} failed.",
        report.events,
        report.errors,
        report.security_events,
        report.tools.calls,
        report.tools.failures
    );
    Ok(Reply::untrusted(summary, shortened(&to_json(&report), WHOLE_BYTES)))
}

pub(super) fn verify(log: &Log, _: &Arguments) -> Result<Reply, ToolError> {
    let LogReport { verdict, records, removed, problems, .. } = log.verify()?.report;
    let summary = format!("Verdict: {verdict}. {records} records, {} problems.", problems.len());
    let report =
        json!({ "verdict": verdict, "records": records, "removed": removed, "problems": problems });
    Ok(Reply::untrusted(summary, shortened(&report.into(), WHOLE_BYTES)))
}
