//! Seeded input. A shorter stream is the start of a longer one.
//!
//! [`LANES`] runs are under way at any time, taking turns; each has [`RUN_LENGTH`] events. Two
//! events in a row of one run share a request id.

use std::io::{self, BufWriter, Write};

use fastrand::Rng;
use sha2::{Digest, Sha256};

const LANES: u64 = 40;
pub(crate) const RUN_LENGTH: u64 = 100;
/// A word that one event in 50,000 holds.
pub(crate) const RARE_WORD: &str = "Zugzwang";
/// Raise this when the events change, so that cached files are made again.
const VERSION: u32 = 1;

const AGENTS: &[&str] = &["development", "research", "marketing", "sales", "learning", "planner"];
const TOOLS: &[&str] =
    &["file_write", "file_read", "web_fetch", "run_tests", "git_commit", "send_email", "sql_query"];
const WORDS: &[&str] = &[
    "account", "banner", "cache", "client", "draft", "export", "filter", "header", "invoice",
    "layout", "market", "notice", "order", "parser", "quote", "report", "search", "theme",
    "upload",
];

/// The format of the events.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    /// ARI events as documented, of about 680 bytes, with a valid chain.
    Ari,
    /// Sealtrail's own events of about the same size. They also have trace ids, which ARI lacks.
    Native,
    /// Own events with a tool's output of about 20 kB, as a coding agent's transcript has them.
    Transcript,
}

impl Shape {
    pub(super) fn cache_key(self, events: u64) -> String {
        let name = match self {
            Shape::Ari => "ari",
            Shape::Native => "native",
            Shape::Transcript => "transcript",
        };
        format!("{name}-{events}-v{VERSION}")
    }
}

/// The run of the event at `index`.
pub(crate) fn run_id(index: u64) -> String {
    format!("sess-{:012x}", Rng::with_seed(run_number(index)).u64(..) >> 16)
}

/// The request of the event at `index`.
pub(crate) fn request_id(index: u64) -> String {
    let request = index / (2 * LANES) * LANES + index % LANES;
    format!("req-{:012x}", Rng::with_seed(!request).u64(..) >> 16)
}

/// The trace of the event at `index`, in [`Shape::Native`]. It spans ten events of a run.
pub(crate) fn trace_id(index: u64) -> String {
    format!("{:032x}", Rng::with_seed(index / (10 * LANES) * LANES + index % LANES).u128(..))
}

fn run_number(index: u64) -> u64 {
    index / (RUN_LENGTH * LANES) * LANES + index % LANES
}

/// Writes the first `events` events, one a line.
pub(crate) fn write(shape: Shape, events: u64, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    let mut previous = "GENESIS".to_owned();
    let mut text = String::new();
    for index in 0..events {
        let mut event = match shape {
            Shape::Ari => ari_event(index),
            Shape::Native => native_event(index),
            Shape::Transcript => transcript_event(index),
        };
        if let Shape::Ari = shape {
            text.clear();
            dump(&event, true, &mut text);
            let hash = Sha256::new().chain_update(&previous).chain_update(":").chain_update(&text);
            let hash = hex::encode(hash.finalize());
            let before = std::mem::replace(&mut previous, hash.clone());
            event.push((
                "chain",
                Object(vec![("hash", Text(hash)), ("previous_hash", Text(before))]),
            ));
        }
        text.clear();
        dump(&event, false, &mut text);
        text.push('\n');
        out.write_all(text.as_bytes())?;
    }
    out.flush()
}

type Members = Vec<(&'static str, Value)>;

/// Just enough JSON. Strings come escaped already.
enum Value {
    Word(&'static str),
    Text(String),
    Number(u32),
    Bool(bool),
    Object(Members),
}
use Value::{Bool, Number, Object, Text, Word};

/// Writes as Python's `json.dumps` does, which is what ARI stores and hashes.
fn dump(members: &Members, sort_keys: bool, out: &mut String) {
    let mut members: Vec<_> = members.iter().collect();
    if sort_keys {
        members.sort_by_key(|(key, _)| *key);
    }
    out.push('{');
    for (position, (key, value)) in members.into_iter().enumerate() {
        out.extend([if position == 0 { "\"" } else { ", \"" }, key, "\": "]);
        match value {
            Word(text) => out.extend(["\"", text, "\""]),
            Text(text) => out.extend(["\"", text, "\""]),
            Number(number) => out.push_str(&number.to_string()),
            Bool(flag) => out.push_str(if *flag { "true" } else { "false" }),
            Object(members) => dump(members, sort_keys, out),
        }
    }
    out.push('}');
}

fn ari_event(index: u64) -> Members {
    let rng = &mut Rng::with_seed(index ^ 0x5ea1 << 48);
    let (kind, severity) = match rng.u32(..100) {
        ..62 => ("TOOL_CALL", "INFO"),
        62..72 => ("MEMORY_READ", "DEBUG"),
        72..80 => ("MEMORY_WRITE", "INFO"),
        80..86 => ("DECISION", "INFO"),
        86..90 => ("APPROVAL_REQUEST", "INFO"),
        90..94 => ("APPROVAL_RESPONSE", "INFO"),
        94..97 => ("ERROR", "ERROR"),
        97 => ("SECURITY_EVENT", "WARN"),
        98 => ("CONFIG_CHANGE", "INFO"),
        _ => ("SYSTEM_EVENT", "INFO"),
    };
    let mut event = vec![
        ("event_id", Text(uuid(rng))),
        ("timestamp", Text(timestamp(index))),
        ("event_type", Word(kind)),
        ("severity", Word(severity)),
        ("agent", Word(agent(index))),
        ("action", Word(pick(rng, TOOLS))),
        ("input", Object(vec![("path", Text(path(rng))), ("note", Text(prose(rng, index, 5)))])),
    ];
    event.push(match kind {
        "ERROR" => {
            ("error", Object(vec![("code", Word("TIMEOUT")), ("message", Word("No answer"))]))
        }
        _ => ("output", Object(vec![("success", Bool(rng.u32(..40) > 0))])),
    });
    let ids = vec![("session_id", Text(run_id(index))), ("request_id", Text(request_id(index)))];
    let security = match kind {
        "SECURITY_EVENT" => {
            [("threat_type", Word("PROMPT_INJECTION")), ("risk_level", Word("HIGH"))]
        }
        "APPROVAL_REQUEST" => {
            [("approval_required", Bool(true)), ("approval_status", Word("PENDING"))]
        }
        "APPROVAL_RESPONSE" => {
            [("approver", Word("operator")), ("approval_status", Word("APPROVED"))]
        }
        _ => [("permission_tier", Word("WRITE_SAFE")), ("approval_required", Bool(false))],
    };
    event.extend([
        ("context", Object(ids)),
        ("security", Object(security.into())),
        ("timing", Object(vec![("duration_ms", Number(rng.u32(1..900)))])),
    ]);
    event
}

fn native_event(index: u64) -> Members {
    let rng = &mut Rng::with_seed(index ^ 0x7a11 << 48);
    let is_call = (index / LANES).is_multiple_of(2);
    let tool = TOOLS[((index / (2 * LANES) + index % LANES) % TOOLS.len() as u64) as usize];
    let input = vec![("path", Text(path(rng))), ("note", Text(prose(rng, index, 39)))];
    let mut event = vec![
        ("id", Text(uuid(rng))),
        ("time", Text(timestamp(index))),
        ("type", Word(if is_call { "tool.proposed" } else { "tool.executed" })),
        ("actor", Object(vec![("type", Word("agent")), ("id", Word(agent(index)))])),
        ("resource", Object(vec![("type", Word("tool")), ("id", Word(tool))])),
        ("run_id", Text(run_id(index))),
        ("request_id", Text(request_id(index))),
        ("trace_id", Text(trace_id(index))),
        ("data", Object(vec![("input", Object(input))])),
    ];
    if !is_call {
        event.push(("outcome", Word(if rng.u32(..40) > 0 { "ok" } else { "failed" })));
        event.push(("duration_ms", Number(rng.u32(1..900))));
    }
    event
}

fn transcript_event(index: u64) -> Members {
    let rng = &mut Rng::with_seed(index ^ 0x7c0d << 48);
    let line = |number| {
        let [name, call, argument] = [(); 3].map(|()| pick(rng, WORDS));
        format!("{number:>4}  const {name} = await {call}({argument}, \\\"{}\\\");\\n", path(rng))
    };
    let output = (1..250).map(line).collect();
    let mut event = native_event(index);
    event.retain(|(key, _)| *key != "data");
    event.push(("data", Object(vec![("output", Text(output))])));
    event
}

fn pick(rng: &mut Rng, words: &[&'static str]) -> &'static str {
    words[rng.usize(..words.len())]
}

fn agent(index: u64) -> &'static str {
    AGENTS[(run_number(index) % AGENTS.len() as u64) as usize]
}

fn path(rng: &mut Rng) -> String {
    format!("/workspace/{}/{}_{}.jsx", pick(rng, WORDS), pick(rng, WORDS), rng.u32(..1000))
}

fn prose(rng: &mut Rng, index: u64, length: usize) -> String {
    let mut words: Vec<_> = (0..length).map(|_| pick(rng, WORDS)).collect();
    if index % 50_000 == 777 {
        words.push(RARE_WORD);
    }
    words.join(" ")
}

fn uuid(rng: &mut Rng) -> String {
    let (a, b, c, d) = (rng.u32(..), rng.u16(..), rng.u16(..0x1000), rng.u16(0x8000..0xc000));
    format!("{a:08x}-{b:04x}-4{c:03x}-{d:04x}-{:012x}", rng.u64(..) >> 16)
}

/// A million events a day from 2026-01-01, in months of 28 days.
fn timestamp(index: u64) -> String {
    let (day, millis) = (index / 1_000_000, index % 1_000_000 * 864 / 10);
    let (month, day, seconds) = (day / 28 % 12 + 1, day % 28 + 1, millis / 1000);
    let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    format!("2026-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{:03}Z", millis % 1000)
}

#[cfg(test)]
mod tests {
    use std::process::Stdio;

    use super::*;

    fn text(shape: Shape, events: u64) -> String {
        let mut bytes = Vec::new();
        write(shape, events, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn events_have_the_stated_size_and_grouping() {
        let events = 2 * LANES * RUN_LENGTH;
        for shape in [Shape::Ari, Shape::Native] {
            let text = text(shape, events);
            let size = text.len() as u64 / events;
            assert!((660..700).contains(&size), "{size} bytes an event");
            assert_eq!(text.matches(&run_id(4321)).count() as u64, RUN_LENGTH);
            assert_eq!(text.matches(&request_id(4321)).count(), 2);
            assert_eq!(text.matches(RARE_WORD).count(), 1);
        }
    }

    #[test]
    fn python_accepts_the_chain() {
        let Some(mut python) = sealtrail_testkit::python() else { return };
        let script = "import hashlib, json, sys\nlast = 'GENESIS'\nfor line in sys.stdin:\n \
            event = json.loads(line); chain = event.pop('chain')\n \
            assert chain['previous_hash'] == last\n \
            last = hashlib.sha256(f'{last}:{json.dumps(event, sort_keys=True)}'.encode()).hexdigest()\n \
            assert chain['hash'] == last\nassert last != 'GENESIS'";
        let mut child = python.args(["-c", script]).stdin(Stdio::piped()).spawn().unwrap();
        write(Shape::Ari, 500, child.stdin.take().unwrap()).unwrap();
        assert!(child.wait().unwrap().success());
    }
}
