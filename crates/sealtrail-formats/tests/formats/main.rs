//! Reading, checking and writing, through the public interface.
#![cfg(test)]

mod agent_telemetry;
mod agent_truths;
mod assertions;
mod bookmarks;
mod chats;
mod checking;
mod claude_code;
mod codex;
mod copilot;
mod exports;
mod gemini_cli;
mod hooks;
mod input;
mod loggers;
mod mapping;
mod opencode;
mod otlp;
mod pages;
mod recordings;
mod samples;
mod tables;
mod transcripts;
mod writing;

use std::io::Read;

use sealtrail_event::Event;
use sealtrail_formats::{Evidence, FileSet, Item, Judgement, Keys, ReadOptions, Reader, Remark};

/// All that a reader made of one input.
#[derive(Debug, Default)]
struct Reading {
    events: Vec<Event>,
    lines: Vec<u64>,
    rejected: Vec<Remark>,
    notices: Vec<Remark>,
    broken: Vec<Remark>,
    evidence: Evidence,
}

fn read_with(source: impl Read + Send, options: &ReadOptions) -> Reading {
    let mut reading = Reading::default();
    let mut reader = Reader::new(source, options);
    for item in &mut reader {
        match item {
            Ok(Item::Event { line, event }) => {
                reading.lines.push(line);
                reading.events.push(event);
            }
            Ok(Item::Rejected(remark)) => reading.rejected.push(remark),
            Ok(Item::Notice(remark)) => reading.notices.push(remark),
            Ok(Item::Broken(remark)) => reading.broken.push(remark),
            Err(error) => assert_eq!(error.kind(), std::io::ErrorKind::WouldBlock),
        }
    }
    reading.evidence = reader.evidence().clone();
    reading
}

fn read(bytes: impl AsRef<[u8]>) -> Reading {
    read_with(bytes.as_ref(), &ReadOptions::default())
}

/// The events of an input that must have no fault.
fn events(bytes: impl AsRef<[u8]>) -> Vec<Event> {
    let reading = read(bytes);
    assert_eq!((reading.rejected, reading.broken), (vec![], vec![]));
    reading.events
}

/// Checks files together; returns the text of every problem, and the judgement.
fn check(files: &[impl AsRef<[u8]>], keys: &Keys) -> (Vec<String>, Judgement) {
    let (mut set, mut problems) = (FileSet::default(), Vec::new());
    for (index, file) in files.iter().enumerate() {
        let reading = read(file);
        let remarks = reading.rejected.iter().chain(&reading.broken);
        problems.extend(remarks.map(|remark| format!("{index}:{}: {}", remark.line, remark.text)));
        set.add(index.to_string(), reading.evidence);
    }
    let judgement = set.judge(keys);
    let findings = judgement.findings.iter().chain(&judgement.strays);
    problems
        .extend(findings.map(|found| format!("{}:{}: {}", found.file, found.line, found.problem)));
    (problems, judgement)
}

/// The value at a dotted path of an event, as text; empty when there is none.
fn field(event: &Event, path: &str) -> String {
    event.to_json().root().at(path).map(|value| value.to_text().into_owned()).unwrap_or_default()
}

/// Asserts `path=value` pairs, separated by spaces.
#[track_caller]
fn assert_fields(event: &Event, expected: &str) {
    for (path, value) in expected.split_whitespace().filter_map(|pair| pair.split_once('=')) {
        assert_eq!(field(event, path), value, "{path} of {}", event.to_json());
    }
}
