//! A log in memory, written without the real writer so that a test can also sign what is false.

use std::convert::Infallible;

use sealtrail_proof::*;
use serde_json::{Value, json};

pub(crate) const ORIGIN: &str = "sealtrail/test";

pub(crate) fn key(seed: u8) -> SigningKey {
    SigningKey::from_seed(ORIGIN, &[seed; 32]).unwrap()
}

/// Trusts the first key of [`Forge::new`].
pub(crate) fn trusted() -> Trust {
    Trust::new([key(1).verifier().clone()])
}

#[derive(Clone)]
pub(crate) struct Forge {
    pub(crate) key: SigningKey,
    /// Each with its LF.
    pub(crate) lines: Vec<String>,
    leaves: Vec<Hash>,
}

impl Forge {
    pub(crate) fn new() -> Self {
        Self::created(key(1), json!({}))
    }

    /// A log named after `key`, with `more` in its first record's data.
    pub(crate) fn created(key: SigningKey, more: Value) -> Self {
        let mut data = json!({"format": 1, "origin": key.name(), "key": key.verifier()});
        data.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        let mut log = Self { key, lines: Vec::new(), leaves: Vec::new() };
        log.system("sealtrail.created", data);
        log
    }

    /// Run `a` in records 1, 3, 4, 6 and 7, and run `b` in 2 and 5.
    pub(crate) fn two_runs() -> Self {
        Self::new().with_two_runs()
    }

    pub(crate) fn with_two_runs(mut self) -> Self {
        for (run, kind) in [
            ("a", "run.started"),
            ("b", "run.started"),
            ("a", "tool.proposed"),
            ("a", "policy.decision"),
            ("b", "tool.executed"),
            ("a", "approval.resolved"),
            ("a", "run.completed"),
        ] {
            self.event(run, kind);
        }
        self
    }

    pub(crate) fn size(&self) -> u64 {
        self.leaves.len() as u64
    }

    pub(crate) fn header(&self, seq: u64) -> Header {
        Record::parse(self.lines[seq as usize].as_bytes()).unwrap().header
    }

    pub(crate) fn event(&mut self, run: &str, kind: &str) {
        let event =
            json!({"type": kind, "run_id": run, "data": {"city": "Zürich \u{1f980}\u{7f}\n"}});
        self.push(Class::Audit, Some(Secret::new(&[7; 32]).tag("run", run.as_bytes())), &event);
    }

    pub(crate) fn system(&mut self, kind: &str, data: Value) {
        self.push(Class::System, None, &json!({"type": kind, "data": data}));
    }

    fn push(&mut self, class: Class, run: Option<Tag>, event: &Value) {
        let event = event.to_string();
        let header = Header {
            seq: self.size(),
            recorded: *b"2026-01-26T14:32:15.123Z",
            class,
            run,
            parent: (0..self.size()).rfind(|seq| run.is_some() && self.header(*seq).run == run),
            prev: self.leaves.last().copied().unwrap_or_default(),
            digest: event_digest(event.as_bytes()),
        };
        let mut line = Vec::new();
        self.leaves.push(header.write_record(event.as_bytes(), &mut line));
        self.lines.push(String::from_utf8(line).unwrap());
    }

    pub(crate) fn rotate(&mut self, new: SigningKey) -> Endorsement {
        let endorsement =
            Endorsement { origin: ORIGIN.into(), seq: self.size(), key: new.verifier().clone() };
        let data = json!({"key": new.verifier(), "endorsement": endorsement.sign(&self.key)});
        self.system("sealtrail.key_rotated", data);
        self.key = new;
        endorsement
    }

    pub(crate) fn erase(&mut self, seq: u64) {
        self.mark_removed(seq, self.size());
        self.system("sealtrail.erased", json!({"ranges": [[seq, seq]]}));
    }

    pub(crate) fn mark_removed(&mut self, seq: u64, notice: u64) {
        let mut line = Vec::new();
        self.header(seq).write_removed(notice, &mut line);
        self.lines[seq as usize] = String::from_utf8(line).unwrap();
    }

    pub(crate) fn nodes(&self) -> impl Fn(u8, u64) -> Result<Hash, Infallible> {
        nodes_over(&self.leaves)
    }

    pub(crate) fn checkpoint(&self) -> String {
        let root = root_at(self.size(), self.nodes()).unwrap();
        Checkpoint { origin: self.key.name().into(), size: self.size(), root }.sign(&self.key)
    }

    pub(crate) fn proven(&self, seq: u64) -> ProvenRecord {
        let proof = inclusion_proof(seq, self.size(), self.nodes()).unwrap();
        ProvenRecord { line: self.lines[seq as usize].trim_end().into(), proof }
    }

    pub(crate) fn inclusion(&self, index: u64) -> InclusionProof {
        let hashes = self.proven(index).proof;
        InclusionProof { extra: None, index, hashes, checkpoint: self.checkpoint() }
    }

    pub(crate) fn consistency(&self, old_size: u64) -> ConsistencyProof {
        let hashes = consistency_proof(old_size, self.size(), self.nodes()).unwrap();
        ConsistencyProof { old_size, hashes, checkpoint: self.checkpoint() }
    }

    pub(crate) fn check(&self, trust: Trust) -> LogReport {
        check_log(&self.checkpoint(), self.lines.concat().as_bytes(), trust).unwrap()
    }
}

pub(crate) fn nodes_over(leaves: &[Hash]) -> impl Fn(u8, u64) -> Result<Hash, Infallible> {
    fn node(leaves: &[Hash], level: u8, index: u64) -> Hash {
        let Some(below) = level.checked_sub(1) else { return leaves[index as usize] };
        node_hash(&node(leaves, below, 2 * index), &node(leaves, below, 2 * index + 1))
    }
    |level, index| Ok(node(leaves, level, index))
}

pub(crate) fn check_log(
    checkpoint: &str,
    bytes: &[u8],
    trust: Trust,
) -> Result<LogReport, UpgradeNeeded> {
    let mut checker = LogChecker::new(Some(checkpoint), trust);
    feed(&mut checker, bytes);
    checker.finish()
}

pub(crate) fn feed(checker: &mut LogChecker, bytes: &[u8]) {
    for (line, number) in bytes.split_inclusive(|byte| *byte == b'\n').zip(1..) {
        checker.push(CheckedLine::new(line), "segment", number);
    }
}

#[track_caller]
pub(crate) fn assert_problem(problems: &[Problem], words: &str) {
    assert!(
        problems.iter().any(|found| found.problem.contains(words)),
        "{words:?} in {problems:#?}"
    );
}
