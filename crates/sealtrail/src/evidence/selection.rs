//! Which records go into a bundle, and in which of their three forms.

use std::collections::BTreeMap;

use sealtrail_proof::{Body, Header, MAX_BUNDLE_RECORDS, Notice, Record, RunClaim, SystemRecord};

use super::{EvidenceError, MAX_BUNDLE_BYTES};
use crate::view::View;
use crate::{Entry, Error, Filter, Result, Scan};

#[derive(Default)]
pub(super) struct Selection {
    /// The chosen records, without their LF.
    pub(super) lines: BTreeMap<u64, String>,
    pub(super) runs: Vec<RunClaim>,
    /// The notices that the chosen records name.
    pub(super) notices: BTreeMap<u64, String>,
    bytes: u64,
}

impl Selection {
    /// Whole runs if `filter` names runs and nothing else; otherwise the events that match.
    pub(super) fn of_filter(view: &View, filter: &Filter) -> Result<Selection, EvidenceError> {
        let mut found = Selection::default();
        for entry in view.scan(filter, Scan::new())? {
            let entry = entry?;
            found.insert(entry.seq(), entry.line().to_owned())?;
        }
        let pairs = filter.pairs();
        if pairs.is_empty() || pairs.iter().any(|(name, _)| *name != "run") {
            return if found.lines.is_empty() {
                Err(EvidenceError::NothingMatches)
            } else {
                Ok(found)
            };
        }
        let mut runs = Selection::default();
        for (_, run) in pairs {
            if runs.runs.iter().all(|claim| claim.id != run) {
                runs.add_run(view, run, &mut found.lines)?;
            }
        }
        Ok(runs)
    }

    pub(super) fn of_record(view: &View, seq: u64) -> Result<Selection> {
        Ok(Selection { lines: [(seq, view.line(seq)?)].into(), ..Selection::default() })
    }

    /// The signed `parent` links decide what belongs to the run. `found` only spares most reads.
    fn add_run(
        &mut self,
        view: &View,
        id: String,
        found: &mut BTreeMap<u64, String>,
    ) -> Result<(), EvidenceError> {
        let Some(last) = view.last_of_run(&id)? else { return Err(EvidenceError::NoSuchRun(id)) };
        let mut next = Some(last);
        while let Some(seq) = next {
            let line = found.remove(&seq).map_or_else(|| view.line(seq), Ok)?;
            next = parse(seq, &line)?.header.parent.filter(|parent| *parent < seq);
            self.insert(seq, line)?;
        }
        self.runs.push(RunClaim { id, last });
        Ok(())
    }

    fn insert(&mut self, seq: u64, line: String) -> Result<(), EvidenceError> {
        self.bytes += line.len() as u64;
        self.lines.insert(seq, line);
        if self.lines.len() > MAX_BUNDLE_RECORDS || self.bytes > MAX_BUNDLE_BYTES {
            return Err(EvidenceError::TooLarge);
        }
        Ok(())
    }

    /// Gathers the notices of removed records. An event whose removal is pending is left out too.
    pub(super) fn apply_notices(&mut self, view: &View) -> Result<()> {
        let first = self.lines.keys().next().copied().unwrap_or(0);
        let entries = view.system_records(first, |kind| {
            matches!(kind, "sealtrail.erased" | "sealtrail.expired")
        })?;
        let notices: Vec<(&Entry, Notice)> = entries
            .iter()
            .filter_map(|entry| {
                Some((
                    entry,
                    SystemRecord::parse(entry.event_text().as_bytes()).ok()?.notice()?.clone(),
                ))
            })
            .collect();
        for (&seq, line) in &mut self.lines {
            let Record { header, body, .. } = parse(seq, line)?;
            let covering = notices
                .iter()
                .find(|(entry, notice)| entry.seq() > seq && notice.covers(seq, header.class));
            match (covering, body) {
                (Some((notice, _)), _) => {
                    *line = written(|out| header.write_removed(notice.seq(), out));
                    self.notices.entry(notice.seq()).or_insert_with(|| notice.line().to_owned());
                }
                (None, Body::Event(_)) => {}
                (None, Body::RemovedBy(notice)) if notice >= view.size() => {
                    let text = format!(
                        "record {seq} was removed just now, or by no notice; try again, then run `sealtrail verify`"
                    );
                    return Err(Error::Invalid(text));
                }
                // Signing this as "withheld" would cover for whoever took the event.
                (None, _) => {
                    return Err(Error::Damaged(format!(
                        "record {seq} has lost its event, and no notice covers it"
                    )));
                }
            }
        }
        Ok(())
    }
}

/// A record's line as its header alone.
pub(super) fn withheld(seq: u64, line: &str) -> Result<String> {
    let header: Header = parse(seq, line)?.header;
    Ok(written(|out| header.write_alone(out)))
}

/// The digest is checked before any event is dropped, so that a changed one cannot pass as withheld.
fn parse(seq: u64, line: &str) -> Result<Record<'_>> {
    let record = Record::parse(line.as_bytes()).map_err(|_| Error::missing_record(seq))?;
    if record.digest_matches() {
        Ok(record)
    } else {
        Err(Error::Damaged(format!("record {seq} was changed")))
    }
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes);
    String::from_utf8_lossy(bytes.trim_ascii_end()).into_owned()
}
