//! A filter as SQL, which rules out records before they leave the database.
//!
//! It looks at the signed line alone. If it went by the other columns, whoever can edit those could
//! hide an event from a search or a hold while every hash stayed right. It may let too much
//! through, as the caller judges each line again.

use sealtrail_event::json::push_escaped;
use sealtrail_event::{Severity, Timestamp};

use super::{Dialect, Value};
use crate::Filter;

/// With more values than this, searching for them costs more than it saves.
const MOST_VALUES: usize = 16;

/// The letters beyond ASCII that match one within it when case is ignored.
const FOLDING_TO_ASCII: [&str; 2] = ["\u{17F}", "\u{212A}"];

pub(super) struct Selection {
    position: &'static str,
    conditions: Vec<String>,
    /// `$1` and `$2` are left for the range.
    pub(super) parameters: Vec<Value<'static>>,
}

fn escaped(text: &str) -> String {
    let mut out = String::new();
    push_escaped(&mut out, text);
    out
}

impl Selection {
    /// A session is left to the caller, as it also takes events that do not name it.
    pub(super) fn new(filter: &Filter, dialect: &Dialect) -> Selection {
        let (conditions, parameters) = (Vec::new(), vec![Value::Null; 2]);
        let mut selection = Selection { position: dialect.position, conditions, parameters };
        let member = |key: &str, value: &str| format!("\"{key}\":\"{}\"", escaped(value));
        let ids = [
            ("run_id", &filter.runs),
            ("trace_id", &filter.traces),
            ("request_id", &filter.requests),
        ];
        for (key, values) in ids {
            selection.holds_any(values.iter().map(|value| member(key, value)));
        }
        for names in [&filter.actors, &filter.resources] {
            selection.holds_any(names.iter().map(|name| format!("\"{}\"", escaped(name))));
        }
        selection.holds_any(filter.kinds.iter().map(|pattern| match pattern.split_once('*') {
            Some((start, _)) => format!("\"type\":\"{}", escaped(start)),
            None => member("type", pattern),
        }));
        selection.holds_any(filter.classes.iter().map(|class| member("class", class.as_str())));
        selection.holds_any(filter.outcomes.iter().map(|it| member("outcome", it.as_str())));
        if let Some(least) = filter.severity.filter(|least| *least > Severity::default()) {
            let taken = Severity::ALL.into_iter().filter(|severity| *severity >= least);
            selection.holds_any(taken.map(|severity| member("severity", severity.as_str())));
        }
        selection.is_timed(">=", filter.since);
        selection.is_timed("<=", filter.until);
        selection.mentions_any(&filter.texts);
        selection
    }

    /// Gives a row for every record in the range, so that a missing one shows. Its line is empty
    /// where it cannot match.
    pub(super) fn sql(&self) -> String {
        let line = match &*self.conditions.join(" AND ") {
            "" => "line".into(),
            taken => format!("CASE WHEN {taken} THEN line ELSE '' END"),
        };
        format!("SELECT seq, {line} FROM @records WHERE seq >= $1 AND seq < $2 ORDER BY seq")
    }

    /// Whether it can rule out anything.
    pub(super) fn is_selective(&self) -> bool {
        !self.conditions.is_empty()
    }

    fn bind(&mut self, text: String) -> String {
        self.parameters.push(Value::Text(text.into()));
        format!("${}", self.parameters.len())
    }

    fn holds_any(&mut self, needles: impl Iterator<Item = String>) {
        self.search("line", needles.collect());
    }

    fn search(&mut self, text: &str, needles: Vec<String>) {
        if (1..=MOST_VALUES).contains(&needles.len()) {
            let position = self.position;
            let test = |needle| format!("{position}({text}, {}) > 0", self.bind(needle));
            let tests: Vec<_> = needles.into_iter().map(test).collect();
            self.conditions.push(format!("({})", tests.join(" OR ")));
        }
    }

    /// Both databases lower only ASCII here.
    fn mentions_any(&mut self, texts: &[String]) {
        if !texts.is_empty() && texts.iter().all(|text| text.is_ascii() && escaped(text) == *text) {
            let lowered = texts.iter().map(|text| escaped(text).to_ascii_lowercase());
            self.search("lower(line)", lowered.chain(FOLDING_TO_ASCII.map(Into::into)).collect());
        }
    }

    /// The event's time comes before anything nested, in UTC, so whole seconds compare as text.
    fn is_timed(&mut self, comparison: &str, bound: Option<Timestamp>) {
        const SECONDS: usize = "2026-01-26T14:32:15".len();
        let Some(bound) = bound else { return };
        let bound = self.bind(bound.to_string().chars().take(SECONDS).collect());
        let start = format!("{}(line, '\"time\":\"') + 8", self.position);
        self.conditions.push(format!("substr(line, {start}, {SECONDS}) {comparison} {bound}"));
    }
}
