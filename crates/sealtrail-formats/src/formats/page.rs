//! An API's page of events. The object around the list is dropped, so it must surely hold no data.

use sealtrail_event::JsonRef;
use sealtrail_event::json::Kind;

use super::generic::{TIME_KEYS, TYPE_KEYS};
use super::{exports, forgekeeper};
use crate::context::Context;
use crate::fields::{self, Fields};

const LIST_KEYS: [&str; 8] =
    ["events", "rows", "items", "records", "logs", "entries", "results", "data"];

/// Where the records of a tracing service are.
const EXPORT_KEYS: [&str; 6] = ["trace", "traces", "observations", "runs", "data", "items"];

/// Keys that count a list or lead to its neighbours, in lower case and without punctuation.
#[rustfmt::skip]
const PAGING_KEYS: &[&str] = &[
    "count", "total", "totalcount", "totalitems", "totalresults", "totalrecords", "totalrows",
    "totalentries", "totalevents", "totalelements", "totalsize", "totalpages", "resultcount",
    "eventcount", "returned", "size", "limit", "offset", "skip", "startat", "startindex",
    "maxresults", "page", "pages", "pagenumber", "pagecount", "pagesize", "perpage", "currentpage",
    "lastpage", "pagination", "paging", "pageinfo", "links", "cursor", "cursors", "after", "before",
    "next", "nextcursor", "nextpage", "nextoffset", "nexttoken", "nextpagetoken", "nextlink",
    "nexturl", "nextmarker", "nextforwardtoken", "nextbackwardtoken", "continuationtoken",
    "scrollid", "prev", "prevcursor", "prevpage", "previous", "previouscursor", "previouspage",
    "firstid", "lastid", "more", "hasmore", "hasnext", "hasnextpage", "hasprevious", "islast",
    "truncated", "istruncated", "odatacontext", "odatacount", "odatanextlink", "apiversion",
    "searchcursors", "totaliscapped",
];

/// If `object` is a page and no event itself, has its events read next.
pub(super) fn unwrap(object: JsonRef<'_>, context: &mut Context) -> bool {
    if unwrap_export(object, context) {
        return true;
    }
    let lists =
        object.pick(LIST_KEYS).into_iter().flatten().filter(|list| is_list_of_events(*list));
    // An empty list beside a full one is part of the envelope.
    let Some(list) = lists.min_by_key(|list| is_empty(*list)) else { return false };
    if looks_like_event(object) {
        return false;
    }
    let is_tail = object.has("ok") && object.has("rows");
    let mut others = object.entries().filter(|(_, value)| value.span() != list.span());
    let is_page = others.all(|(key, value)| is_envelope(key, value))
        || (is_tail && is_from_forgekeeper(list));
    if !is_page {
        if !is_empty(list) {
            context.notice(
                "an object with fields beside its list of events was kept whole, as one event",
            );
        }
        return false;
    }
    if is_empty(list) {
        context.notice("a page with an empty list and nothing but paging keys gave no event");
        return true;
    }
    let mut events: Vec<_> = list.items().map(JsonRef::to_json).collect();
    // Forgekeeper's tail lists the newest first.
    if is_tail {
        events.reverse();
    }
    context.notice("only the list of events was read, and not the object around it");
    context.nested.extend(events);
    true
}

/// A page or a download of a tracing service. Whatever else it holds is read as one more value.
fn unwrap_export(object: JsonRef<'_>, context: &mut Context) -> bool {
    let mut keys = Vec::new();
    for (key, value) in EXPORT_KEYS.into_iter().zip(object.pick(EXPORT_KEYS)) {
        let Some(value) = value else { continue };
        let records = || value.items().chain((value.kind() == Kind::Object).then_some(value));
        if records().next().is_some() && records().all(exports::is_record) {
            context.nested.extend(records().map(JsonRef::to_json));
            keys.push(key);
        }
    }
    if keys.is_empty() {
        return false;
    }
    let rest = fields::without(object, &keys);
    if !rest.root().entries().all(|(key, value)| is_envelope(key, value)) {
        context.nested.push_back(rest);
    }
    true
}

fn looks_like_event(value: JsonRef<'_>) -> bool {
    value.any(TIME_KEYS).or(value.any(TYPE_KEYS)).is_some()
}

fn is_list_of_events(list: JsonRef<'_>) -> bool {
    list.kind() == Kind::Array && list.items().all(looks_like_event)
}

fn is_empty(value: JsonRef<'_>) -> bool {
    matches!(value.text(), "null" | "[]" | "{}")
}

fn is_from_forgekeeper(list: JsonRef<'_>) -> bool {
    !is_empty(list) && list.items().all(|item| super::recognises(forgekeeper::NAME, item))
}

/// Whether a member says nothing but how the list was fetched. A failure is data.
fn is_envelope(key: JsonRef<'_>, value: JsonRef<'_>) -> bool {
    let mut name = key.escaped().to_ascii_lowercase();
    name.retain(|character| !character.is_ascii_punctuation());
    match name.as_str() {
        _ if is_empty(value) => true,
        "ok" | "success" => value.as_bool() == Some(true),
        "status" => matches!(&*fields::word(Some(value)), "ok" | "success" | "200"),
        "object" => value.escaped() == "list",
        "meta" | "metadata" | "responsemetadata" => {
            value.kind() == Kind::Object
                && value.entries().all(|(key, value)| is_envelope(key, value))
        }
        name => PAGING_KEYS.contains(&name),
    }
}
