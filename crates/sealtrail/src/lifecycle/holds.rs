//! Legal holds. A system record puts one in force, and names the note that has its filter.

use std::collections::BTreeMap;

use sealtrail_event::{Event, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::view::View;
use crate::{Entry, Error, Filter, Log, Result};

const ADDED: &str = "sealtrail.hold_added";
const RELEASED: &str = "sealtrail.hold_released";

/// Keeps the events that match its filter, present and future, from expiry and erasure.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Hold {
    /// The `seq` of the record that put it in force.
    pub id: u64,
    /// When that was.
    pub added: Timestamp,
    /// Who added it.
    pub by: String,
    /// Why.
    pub reason: String,
    /// What it covers.
    pub filter: Filter,
    #[serde(skip)]
    pub(super) note: u64,
}

#[derive(Deserialize)]
#[serde(tag = "type", content = "data")]
enum Change {
    #[serde(rename = "sealtrail.hold_added")]
    Added { note: u64 },
    #[serde(rename = "sealtrail.hold_released")]
    Released { hold: u64 },
}

#[derive(Deserialize)]
struct Terms {
    reason: String,
    filter: Filter,
}

pub(crate) fn add_hold(log: &Log, filter: &Filter, by: &str, reason: &str) -> Result<Hold> {
    log.view()?;
    filter.refuse_status("a hold")?;
    drop(filter.predicate()?);
    let note = (Event::new("hold.added").actor("operator", by))
        .summary("A legal hold was put in force.")
        .data(json!({ "reason": reason, "filter": filter }));
    let as_stored = log.writer().redactor_for_notes()?.redact(note.clone(), &[0; 32]);
    if terms(as_stored.event()).is_none_or(|terms| terms.filter != *filter) {
        return Err(Error::Invalid(
            "the filter holds a value that redaction keeps out of the log, so the hold could \
                 not be recorded; hold those events by their run or session"
                .into(),
        ));
    }
    let (id, note) = log.transact(|tx| {
        let note = tx.append_note(note.clone())?;
        Ok((tx.append_system(ADDED, json!({ "note": note }).into())?, note))
    })?;
    read(&log.view()?, id, note)
}

pub(crate) fn holds(log: &Log) -> Result<Vec<Hold>> {
    in_force(&log.indexed_view()?)
}

pub(crate) fn release_hold(log: &Log, id: u64, by: &str, reason: &str) -> Result<()> {
    log.view()?;
    let note = (Event::new("hold.released").actor("operator", by))
        .summary(format!("Legal hold {id} was released."))
        .data(json!({ "reason": reason }));
    log.transact(|tx| {
        if !notes_in_force(&tx.view())?.contains_key(&id) {
            let advice = "`sealtrail hold list` shows those that are";
            return Err(Error::Invalid(format!("hold {id} is not in force; {advice}")));
        }
        let note = tx.append_note(note.clone())?;
        tx.append_system(RELEASED, json!({ "hold": id, "note": note }).into()).map(drop)
    })
}

/// Fails if one of them is not as it was signed: nobody may lift a hold by damaging it.
pub(super) fn in_force(view: &View) -> Result<Vec<Hold>> {
    notes_in_force(view)?.into_iter().map(|(id, note)| read(view, id, note)).collect()
}

/// The note of each hold in force, by the hold's id.
pub(super) fn notes_in_force(view: &View) -> Result<BTreeMap<u64, u64>> {
    let mut notes = BTreeMap::new();
    for entry in view.system_records(0, |kind| kind == ADDED || kind == RELEASED)? {
        match serde_json::from_str(entry.event_text()).map_err(|_| unreadable(entry.seq()))? {
            Change::Added { note } => notes.insert(entry.seq(), note),
            Change::Released { hold } => notes.remove(&hold),
        };
    }
    Ok(notes)
}

fn read(view: &View, id: u64, note: u64) -> Result<Hold> {
    let entry = Entry::parse(view.proven_line(note)?.0.as_bytes()).ok_or_else(|| unreadable(id))?;
    let event = entry.event()?;
    let Terms { reason, filter } = terms(&event).ok_or_else(|| unreadable(id))?;
    let by = event.actor.id.unwrap_or_default();
    Ok(Hold { id, added: entry.recorded(), by, reason, filter, note })
}

fn terms(note: &Event) -> Option<Terms> {
    serde_json::from_str(note.data.as_ref()?.text()).ok()
}

fn unreadable(id: u64) -> Error {
    Error::Damaged(format!("the terms of hold {id} cannot be read"))
}
