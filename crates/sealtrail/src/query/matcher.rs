//! A filter, compiled: judges a record, and what the index knows of many.

use std::collections::HashSet;
use std::sync::Arc;

use regex::bytes::Regex;
use sealtrail_activity::Mention;
use sealtrail_event::json::{Kind, push_escaped};
use sealtrail_event::{Json, JsonRef, Outcome, Severity, Timestamp};
use sealtrail_proof::{Class, Peek};

use super::mentions::Mentions;
use super::reach::Reach;
use super::spellings;
use crate::entry::parse_event;
use crate::filter::{Filter, wildcard_matches};
use crate::index::Facet;
use crate::store::{lines, seq_of};
use crate::{Entry, Error, Result};
use sealtrail_event::stored::{Field, Picked};

const HOUR_NANOS: i128 = 3_600_000_000_000;

/// With more values than this, searching for them costs more than it saves.
const MOST_NEEDLES: usize = 64;

/// How many of a facet's events match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Share {
    None,
    Some,
    All,
}

#[derive(Clone)]
enum Needle {
    One(Box<memchr::memmem::Finder<'static>>),
    Any(Regex),
}

#[derive(Clone)]
pub(super) struct Matcher {
    pub(super) filter: Filter,
    runs: HashSet<String>,
    /// The runs in which an event names one of the filter's sessions.
    pub(super) session_runs: HashSet<String>,
    /// What its projects, statuses and actions allow. Until that is set, they allow all.
    pub(super) reach: Arc<Reach>,
    shows_system: bool,
    text: Option<Regex>,
    /// Is in the line of every match, so that most lines need not be parsed.
    needle: Option<Needle>,
}

fn any_of<'a>(texts: impl Iterator<Item = &'a str>) -> Result<Regex> {
    let pattern = texts.map(regex::escape).collect::<Vec<_>>().join("|");
    Regex::new(&pattern).map_err(|_| Error::Invalid("the text to search for is too long".into()))
}

fn escaped(text: &str) -> String {
    let mut out = String::new();
    push_escaped(&mut out, text);
    out
}

impl Matcher {
    pub(super) fn new(filter: &Filter) -> Result<Matcher> {
        let Filter { texts, classes, kinds, runs, .. } = filter;
        let text = (!texts.is_empty()).then(|| spellings::of_any(texts)).transpose()?;
        let needle = text.clone().map(Needle::Any).or_else(|| literal_needle(filter));
        Ok(Matcher {
            filter: filter.clone(),
            runs: runs.iter().cloned().collect(),
            session_runs: HashSet::new(),
            reach: Arc::default(),
            shows_system: classes.contains(&Class::System)
                || kinds.iter().any(|kind| kind.starts_with("sealtrail.")),
            text,
            needle,
        })
    }

    pub(super) fn set_reach(&mut self, reach: Reach) {
        if !reach.credited.is_empty() && self.text.is_none() {
            self.needle = literal_needle(&self.filter.without_actors());
        }
        self.reach = Arc::new(reach);
    }

    /// Lets it pass over the lines that have none of `signs`, unless it knows a text of its own.
    pub(super) fn skip_lines_without(&mut self, signs: &[&str]) -> Result<()> {
        if self.needle.is_none() {
            self.needle = Some(Needle::Any(any_of(signs.iter().copied())?));
        }
        Ok(())
    }

    /// Whether facets alone decide.
    pub(super) fn needs_only_facets(&self) -> bool {
        let Filter {
            runs, sessions, traces, requests, actors, resources, texts, conditions, ..
        } = &self.filter;
        [runs, sessions, traces, requests, actors, resources, texts]
            .iter()
            .all(|list| list.is_empty())
            && conditions.is_empty()
            && !self.filter.looks_at_others()
    }

    /// Whether facets can rule out more than system records and removed ones.
    pub(super) fn uses_facets(&self) -> bool {
        let Filter { kinds, outcomes, classes, severity, since, until, .. } = &self.filter;
        !(kinds.is_empty() && outcomes.is_empty() && classes.is_empty())
            || severity.is_some()
            || since.or(*until).is_some()
    }

    fn takes_class(&self, class: Class) -> bool {
        let classes = &self.filter.classes;
        (class != Class::System || self.shows_system)
            && (classes.is_empty() || classes.contains(&class))
    }

    pub(super) fn takes_kind(&self, kind: &str) -> bool {
        let kinds = &self.filter.kinds;
        kinds.is_empty() || kinds.iter().any(|pattern| wildcard_matches(pattern, kind))
    }

    fn takes_levels(&self, severity: Severity, outcome: Option<Outcome>) -> bool {
        let outcomes = &self.filter.outcomes;
        Some(severity) >= self.filter.severity
            && (outcomes.is_empty() || outcome.is_some_and(|outcome| outcomes.contains(&outcome)))
    }

    /// `kinds` says, for each type that the facet's table knows, whether it is taken.
    pub(super) fn share(&self, facet: &Facet, kinds: &[bool]) -> Share {
        let Some(takes_kind) = kinds.get(usize::from(facet.kind)) else {
            return if self.takes_class(facet.class) { Share::Some } else { Share::None };
        };
        let (start, end) =
            (i128::from(facet.hour) * HOUR_NANOS, i128::from(facet.hour) * HOUR_NANOS + HOUR_NANOS);
        let since = self.filter.since.map_or(i128::MIN, Timestamp::unix_nanos);
        let until = self.filter.until.map_or(i128::MAX, Timestamp::unix_nanos);
        if !takes_kind
            || !self.takes_class(facet.class)
            || !self.takes_levels(facet.severity, facet.outcome)
            || end <= since
            || until <= start
        {
            Share::None
        } else if since <= start && end <= until {
            Share::All
        } else {
            Share::Some
        }
    }

    /// Calls `each` for the matches among whole lines, with the event if it had to be parsed.
    pub(super) fn for_each_match(
        &self,
        mut chunk: &[u8],
        mut each: impl FnMut(&[u8], &Peek<'_>, Option<Json>) -> Result<()>,
    ) -> Result<()> {
        loop {
            let start = match &self.needle {
                None => Some(0),
                Some(Needle::One(finder)) => finder.find(chunk),
                Some(Needle::Any(regex)) => regex.find(chunk).map(|found| found.start()),
            };
            let Some(start) = start else { return Ok(()) };
            chunk = &chunk[memchr::memrchr(b'\n', &chunk[..start]).map_or(0, |end| end + 1)..];
            let Some(line) = lines(chunk).next() else { return Ok(()) };
            chunk = &chunk[line.len()..];
            let unreadable = || {
                seq_of(line).map_or_else(
                    || Error::Damaged("a line is no record".into()),
                    Error::missing_record,
                )
            };
            let record = Peek::parse(line).map_err(|_| unreadable())?;
            let Some(event) = record.body.event().filter(|_| self.takes_class(record.class)) else {
                continue;
            };
            if !self.reach.takes_seq(record.seq) {
                continue;
            }
            if self.needs_only_facets() && !self.uses_facets() {
                each(line, &record, None)?;
                continue;
            }
            let event = parse_event(event).ok_or_else(unreadable)?;
            if self.matches(&record, &event) {
                each(line, &record, Some(event))?;
            }
        }
    }

    fn matches(&self, record: &Peek<'_>, event: &Json) -> bool {
        let filter = &self.filter;
        (self.runs.is_empty() || self.runs.contains(&*Field::Run.find(event).text()))
            && (filter.kinds.is_empty() || self.takes_kind(&Field::Type.find(event).text()))
            && (filter.severity.is_none() && filter.outcomes.is_empty()
                || self.takes_levels(
                    Field::Severity.find(event).severity(),
                    Field::Outcome.find(event).outcome(),
                ))
            && (filter.since.or(filter.until).is_none() || self.is_in_time(event))
            && (is_among(event, Field::Session, &filter.sessions)
                || self.session_runs.contains(&*Field::Run.find(event).text()))
            && (self.reach.runs.is_none()
                || self.reach.takes_run(record.seq, Field::Run.find(event).string().as_deref()))
            && is_among(event, Field::Trace, &filter.traces)
            && is_among(event, Field::Request, &filter.requests)
            && (has_id_or_type(event, Field::Actor, &filter.actors)
                || self.reach.credited.contains(&record.seq))
            && has_id_or_type(event, Field::Resource, &filter.resources)
            && filter.conditions.iter().all(|condition| condition.holds(record, event))
            && self.text.as_ref().is_none_or(|wanted| has_text(event.root(), wanted))
    }

    fn is_in_time(&self, event: &Json) -> bool {
        let Some(time) = Field::Time.find(event).time() else { return false };
        Some(time) >= self.filter.since && self.filter.until.is_none_or(|until| time < until)
    }
}

/// An empty list takes every event.
fn is_among(event: &Json, field: Field, wanted: &[String]) -> bool {
    wanted.is_empty() || is_listed(field.find(event), wanted)
}

/// An empty list takes every event.
fn has_id_or_type(event: &Json, field: Field, wanted: &[String]) -> bool {
    if wanted.is_empty() {
        return true;
    }
    let party = field.find(event);
    let names = ["id", "type"].into_iter().map(|key| party.part(key));
    names.filter(|name| name.json().is_some()).any(|name| is_listed(name, wanted))
}

fn is_listed(value: Picked<'_>, wanted: &[String]) -> bool {
    let text = value.text();
    wanted.iter().any(|one| *one == text)
}

/// Our own field names and the salt are not the event's words.
fn has_text(event: JsonRef<'_>, wanted: &Regex) -> bool {
    fn in_values(value: JsonRef<'_>, wanted: &Regex, takes_keys: bool) -> bool {
        match value.kind() {
            Kind::Array => value.items().any(|item| in_values(item, wanted, takes_keys)),
            Kind::Object => value.entries().any(|(key, value)| {
                (takes_keys && in_values(key, wanted, true)) || in_values(value, wanted, takes_keys)
            }),
            _ => wanted.is_match(value.to_text().as_bytes()),
        }
    }
    event.entries().any(|(key, value)| {
        key.escaped() != "salt" && in_values(value, wanted, key.escaped() == "data")
    })
}

fn literal_needle(filter: &Filter) -> Option<Needle> {
    let quoted = |list: &[String]| {
        list.iter().map(|value| format!("\"{}\"", escaped(value))).collect::<Vec<_>>()
    };
    let kind_start = |pattern: &String| {
        format!("\"type\":\"{}", escaped(pattern.split('*').next().unwrap_or_default()))
    };
    let by_rarity = [
        quoted(&filter.requests),
        quoted(&filter.runs),
        quoted(&filter.traces),
        filter
            .conditions
            .iter()
            .filter_map(|condition| condition.literal())
            .take(1)
            .map(escaped)
            .collect(),
        quoted(&filter.resources),
        quoted(&filter.actors),
        filter.kinds.iter().map(kind_start).collect(),
    ];
    match &*by_rarity.into_iter().find(|needles| (1..=MOST_NEEDLES).contains(&needles.len()))? {
        [one] => Some(Needle::One(Box::new(memchr::memmem::Finder::new(one).into_owned()))),
        several => any_of(several.iter().map(String::as_str)).ok().map(Needle::Any),
    }
}

impl Filter {
    /// A test of single entries. To it, a session or a project takes only the events that name it,
    /// and an action only those that hold its arguments. It refuses a status.
    pub fn predicate(&self) -> Result<impl Fn(&Entry) -> bool + Send + Sync + Clone + use<>> {
        self.refuse_status("a test of single events")?;
        let matcher = Matcher::new(self)?;
        let test = self.actions.compile()?;
        Ok(move |entry: &Entry| {
            if matcher.filter.looks_at_others() {
                let mut mentions = Mentions::default();
                Mention::of(entry.as_record()).into_iter().for_each(|it| mentions.add(it));
                if !mentions.into_reach(&matcher.filter, &test).takes(entry) {
                    return false;
                }
            }
            let mut is_match = false;
            let _ = matcher.for_each_match(entry.line().as_bytes(), |_, _, _| {
                is_match = true;
                Ok(())
            });
            is_match
        })
    }
}
