//! The tools that give single events.

use schemars::JsonSchema;
use sealtrail::{Entry, Filter, Json, Log, Scan};
use serde::Deserialize;

use super::ToolError;
use super::arguments::{Arguments, page_size};
use super::reply::{Page, Reply, WHOLE_BYTES, shortened};

/// The summary says most of the rest.
const GIST: [&str; 6] = ["summary", "time", "type", "severity", "outcome", "run_id"];

#[derive(Deserialize, JsonSchema)]
pub(super) struct Search {
    /// Most items to return, up to 200
    limit: Option<u64>,
    /// The cursor of the previous reply
    cursor: Option<u64>,
    /// Every field and the payload, not just the gist
    #[serde(default)]
    full: bool,
}

#[derive(Deserialize, JsonSchema)]
pub(super) struct Get {
    /// The event's seq, from another tool
    seq: u64,
    /// Only this part, such as data.output
    path: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
pub(super) struct Stream {
    #[serde(flatten)]
    search: Search,
    /// Wait up to 30 seconds if nothing is new
    pub(super) wait_seconds: Option<u64>,
}

pub(super) fn search(log: &Log, arguments: &Arguments) -> Result<Reply, ToolError> {
    let filter = arguments.filter()?;
    let search: Search = arguments.own()?;
    let scan = Scan::new().reverse();
    let scan = scan.before(search.cursor.unwrap_or(u64::MAX));
    let Found { page, last, has_more } = find(log, &filter, scan, &search)?;
    let (shown, total) = (page.len(), log.count(&filter)?);
    let more = if has_more { " Pass the cursor for older ones." } else { "" };
    let summary = format!("{shown} of {total} matching events, newest first.{more}");
    Ok(Reply::untrusted(summary, page.into_json()).cursor(last.filter(|_| has_more)))
}

pub(super) fn get(log: &Log, arguments: &Arguments) -> Result<Reply, ToolError> {
    let Get { seq, path } = arguments.own()?;
    let only = Scan::new().after(seq.saturating_sub(1)).before(seq.saturating_add(1));
    let Some(entry) = log.scan(&Filter::new(), only)?.next().transpose()? else {
        return Err(ToolError(format!("record {seq} holds no event; it may have been removed")));
    };
    let event = match path {
        None => item(&entry, true)?,
        Some(path) => {
            let part = entry.json()?.root().at(&path).map(|part| part.to_json());
            part.ok_or_else(|| ToolError(format!("event {seq} has nothing at that path")))?
        }
    };
    Ok(Reply::untrusted(format!("Event {seq}."), shortened(&event, WHOLE_BYTES)))
}

pub(super) fn stream(log: &Log, arguments: &Arguments) -> Result<Reply, ToolError> {
    let filter = arguments.filter()?;
    let Stream { search, .. } = arguments.own()?;
    if !log.exists()? {
        let summary = "Nothing has been recorded yet. Pass the cursor later.".to_owned();
        return Ok(Reply::untrusted(summary, Page::new(0).into_json()).cursor(Some(0)));
    }
    // Taken first, so that a cursor never skips what is written while we read.
    let newest = newest_seq(log)?;
    let known = Scan::new().before(newest + 1);
    let cursor = search.cursor;
    if cursor.is_some_and(|cursor| cursor > newest) {
        return Err(ToolError("that cursor lies past the end of this log; leave it out".into()));
    }
    let found = if cursor.is_none() && !arguments.has("since") {
        let mut latest = find(log, &filter, known.reverse(), &search)?;
        latest.page.reverse();
        Found { has_more: false, ..latest }
    } else {
        find(log, &filter, known.after(cursor.unwrap_or(0)), &search)?
    };
    let next = if found.has_more { "for the rest" } else { "later for what is new" };
    let summary = format!("{} events, oldest first. Pass the cursor {next}.", found.page.len());
    let cursor = found.last.filter(|_| found.has_more).unwrap_or(newest);
    Ok(Reply::untrusted(summary, found.page.into_json()).cursor(Some(cursor)))
}

fn newest_seq(log: &Log) -> Result<u64, ToolError> {
    Ok(log.scan(&Filter::new(), Scan::new().before(0))?.log_size().saturating_sub(1))
}

struct Found {
    page: Page,
    last: Option<u64>,
    has_more: bool,
}

fn find(log: &Log, filter: &Filter, scan: Scan, search: &Search) -> Result<Found, ToolError> {
    let mut found =
        Found { page: Page::new(page_size(search.limit, 20)), last: None, has_more: false };
    for entry in log.scan(filter, scan)? {
        let entry = entry?;
        if !found.page.offer(&item(&entry, search.full)?) {
            found.has_more = true;
            break;
        }
        found.last = Some(entry.seq());
    }
    Ok(found)
}

fn item(entry: &Entry, is_full: bool) -> Result<Json, ToolError> {
    let event = entry.json()?;
    Ok(Json::build(|out| {
        out.object(|out| {
            out.key("seq").integer(entry.seq());
            for key in GIST {
                event.get(key).into_iter().for_each(|value| out.key(key).value(value));
            }
            for (key, value) in event.root().entries().filter(|_| is_full) {
                let key = key.to_text();
                if key != "salt" && !GIST.contains(&&*key) {
                    out.key(&key).value(value);
                }
            }
        });
    }))
}
