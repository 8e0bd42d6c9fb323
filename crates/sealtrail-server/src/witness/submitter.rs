//! Sending this log's checkpoints to its witnesses, and keeping their cosignatures.

use std::thread;
use std::time::Duration;

use sealtrail::proof::{Checkpoint, ConsistencyProof, Note};
use sealtrail::{Event, Log, Outcome, Severity};
use ureq::Agent;

use crate::settings::WitnessAddress;

const TIMEOUT: Duration = Duration::from_secs(5);
const MAX_REPLY_BYTES: u64 = 64 << 10;
/// One to learn the size that the witness holds, one to succeed, and one in case another instance
/// of this server came between.
const ATTEMPTS: usize = 3;

pub(crate) struct Submitter {
    witnesses: Vec<Witness>,
}

struct Witness {
    address: WitnessAddress,
    agent: Agent,
    /// The size that we believe it holds.
    size: u64,
    /// The last checkpoint that it cosigned, and its signature line.
    cosigned: Option<(String, String)>,
    /// Whether its present refusal is on the record.
    refusal_recorded: bool,
}

enum Failure {
    /// It holds a history that this log does not extend.
    Refused,
    /// Another instance has given it a newer checkpoint.
    Overtaken,
    Other(String),
}

impl Submitter {
    /// `None` if there are no witnesses.
    pub(crate) fn new(addresses: &[WitnessAddress]) -> Option<Submitter> {
        let witnesses: Vec<_> = addresses.iter().map(Witness::new).collect();
        (!witnesses.is_empty()).then_some(Submitter { witnesses })
    }

    /// Offers the newest checkpoint to each witness that has not cosigned it.
    pub(crate) fn round(&mut self, log: &Log, report: impl Fn(&str) + Sync) {
        if let Err(error) = self.try_round(log, &report) {
            report(&format!("the checkpoint was not witnessed: {error}"));
        }
    }

    fn try_round(&mut self, log: &Log, report: &(impl Fn(&str) + Sync)) -> sealtrail::Result<()> {
        let note = log.checkpoint()?;
        if self.witnesses.iter().all(|witness| witness.line_for(&note).is_some()) {
            return Ok(());
        }
        // Side by side, so that one that is down does not hold up the others.
        thread::scope(|scope| {
            let note = &note;
            for witness in self.witnesses.iter_mut().filter(|one| one.line_for(note).is_none()) {
                scope.spawn(move || witness.update(log, note, report));
            }
        });
        let lines: String = self.witnesses.iter().filter_map(|one| one.line_for(&note)).collect();
        if lines.is_empty() {
            return Ok(());
        }
        // A checkpoint that could not be kept is offered again.
        log.keep_cosigned(&format!("{note}{lines}")).inspect_err(|_| {
            self.witnesses.iter_mut().for_each(|witness| witness.cosigned = None);
        })
    }
}

impl Witness {
    fn new(address: &WitnessAddress) -> Witness {
        Witness {
            address: address.clone(),
            agent: sealtrail::http::agent(&address.url, Some(TIMEOUT)),
            size: 0,
            cosigned: None,
            refusal_recorded: false,
        }
    }

    fn line_for(&self, note: &str) -> Option<&str> {
        self.cosigned.as_ref().filter(|(signed, _)| signed == note).map(|(_, line)| line.as_str())
    }

    fn update(&mut self, log: &Log, note: &str, report: &impl Fn(&str)) {
        let name = self.address.key.name().to_owned();
        match self.submit(log, note) {
            Ok(line) => {
                self.cosigned = Some((note.to_owned(), line));
                self.refusal_recorded = false;
            }
            Err(Failure::Overtaken) => {}
            Err(Failure::Other(why)) => report(&format!("witness {name} did not cosign: {why}")),
            Err(Failure::Refused) => {
                let summary = format!(
                    "Witness {name} refused the checkpoint: this log does not extend the {} \
                     records that it cosigned",
                    self.size
                );
                report(&summary);
                let event = Event::new("security.event").summary(summary).resource("witness", name);
                let event = event.outcome(Outcome::Blocked).severity(Severity::Critical);
                self.refusal_recorded = self.refusal_recorded
                    || log.record(event.risk("history_rewritten", 1.0)).is_ok();
            }
        }
    }

    fn submit(&mut self, log: &Log, note: &str) -> Result<String, Failure> {
        let size = Checkpoint::read_unverified(note).map_err(other)?.size;
        for _ in 0..ATTEMPTS {
            if self.size > size {
                let shortened = self.size > log.size().map_err(other)?;
                return Err(if shortened { Failure::Refused } else { Failure::Overtaken });
            }
            let hashes = log.consistency_proof(self.size, size).map_err(other)?;
            let proof = ConsistencyProof { old_size: self.size, hashes, checkpoint: note.into() };
            match self.post(&proof.to_string()).map_err(other)? {
                (200, lines) => {
                    self.size = size;
                    return self.own_line(note, &lines);
                }
                (409, held) => match held.trim().parse() {
                    // Version 1.0.0 answers so when the sizes are equal and the roots are not.
                    Ok(held) if held == self.size => return Err(Failure::Refused),
                    Ok(held) => self.size = held,
                    Err(_) => return Err(other("its answer 409 holds no size")),
                },
                (422, _) => return Err(Failure::Refused),
                (403, _) => return Err(other("it lacks this log's key; was the key rotated?")),
                (404, _) => return Err(other("it does not know this log; give it the log's key")),
                (status, _) => return Err(other(format!("it answered {status}"))),
            }
        }
        Err(Failure::Overtaken)
    }

    fn post(&self, body: &str) -> Result<(u16, String), ureq::Error> {
        let url = format!("{}/add-checkpoint", self.address.url.trim_end_matches('/'));
        let mut response = self.agent.post(url).send(body)?;
        let text = response.body_mut().with_config().limit(MAX_REPLY_BYTES).read_to_string()?;
        Ok((response.status().as_u16(), text))
    }

    /// The one line of the reply that the configured key really signed.
    fn own_line(&self, note: &str, lines: &str) -> Result<String, Failure> {
        let is_good = |line: &&str| {
            let cosigned = format!("{note}{line}");
            Note::parse(&cosigned).is_ok_and(|note| note.cosigned_at(&self.address.key).is_ok())
        };
        let line = lines.split_inclusive('\n').find(is_good).map(str::to_owned);
        line.ok_or_else(|| other("its answer is not signed by the key in the configuration"))
    }
}

fn other(why: impl ToString) -> Failure {
    Failure::Other(why.to_string())
}
