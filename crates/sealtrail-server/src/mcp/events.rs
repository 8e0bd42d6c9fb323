//! The tools that give single events.

use schemars::JsonSchema;
use sealtrail::evidence::{EvidenceError, StoredRecord};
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
    /// The cursor of the previous reply, for a long text
    cursor: Option<u64>,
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
    let Get { seq, path, cursor } = arguments.own()?;
    let entry = match log.record_at(seq) {
        Ok(StoredRecord::Present(entry)) => entry,
        Ok(StoredRecord::Removed(removed)) => {
            let notice = removed.notice.seq();
            let text =
                format!("record {seq} holds no event; it was removed, as record {notice} says");
            return Err(ToolError(text));
        }
        Err(EvidenceError::Log(error)) => return Err(error.into()),
        Err(error) => return Err(ToolError(error.to_string())),
    };
    let Some(path) = path else {
        let event = shortened(&item(&entry, true)?, WHOLE_BYTES);
        return Ok(Reply::untrusted(format!("Event {seq}."), event));
    };
    let event = entry.json()?;
    let part = event.root().at(&path);
    let part = part.ok_or_else(|| ToolError(format!("event {seq} has nothing at that path")))?;
    match part.as_str() {
        Some(text) => piece_of(&text, seq, cursor.unwrap_or(0)),
        None => {
            Ok(Reply::untrusted(format!("Event {seq}."), shortened(&part.to_json(), WHOLE_BYTES)))
        }
    }
}

/// As much of a text, from the byte `start` on, as one reply holds.
fn piece_of(text: &str, seq: u64, start: u64) -> Result<Reply, ToolError> {
    let rest = usize::try_from(start).ok().and_then(|start| text.get(start..));
    let rest = rest.ok_or_else(|| ToolError("that is no cursor of this text".into()))?;
    let mut bytes = 0;
    let end = rest.find(|character: char| {
        // As JSON writes it.
        bytes += match character {
            '"' | '\\' | '\n' => 2,
            _ if character.is_control() => "\\u0000".len(),
            _ => character.len_utf8(),
        };
        bytes > WHOLE_BYTES
    });
    let piece = rest.get(..end.unwrap_or(rest.len())).unwrap_or_default();
    let more = if end.is_some() { " The text goes on; pass the cursor for the rest." } else { "" };
    let reply = Reply::untrusted(format!("Event {seq}.{more}"), Json::from(piece.to_owned()));
    Ok(reply.cursor(end.map(|end| start + end as u64)))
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
