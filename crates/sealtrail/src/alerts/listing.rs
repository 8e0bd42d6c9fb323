//! Reading alerts back, and acknowledging them.

use std::collections::{BTreeSet, HashMap};
use std::sync::MutexGuard;

use sealtrail_event::{Event, Timestamp};

use super::ledger::{Change, Ledger, Tracked};
use super::note::{self, Note};
use super::{Acknowledged, Acknowledgement, Alert, AlertPage, AlertQuery, Alerts, lock};
use crate::view::View;
use crate::{Entry, Error, Filter, Result, Scan};

impl Alerts {
    /// The alerts raised so far. One whose own event has expired or was erased is left out.
    pub fn list(&self, query: &AlertQuery) -> Result<AlertPage> {
        let mut page = AlertPage { alerts: Vec::new(), total: 0 };
        let (view, ledger) = match self.current() {
            Err(Error::NoLog(_)) => return Ok(page),
            other => other?,
        };
        let Some((&first, _)) = ledger.alerts.first_key_value() else { return Ok(page) };
        let newest_first = Scan::new().after(first - 1).reverse();
        for entry in view.scan(&Filter::new().kind(note::RAISED), newest_first)? {
            let Some(seq) = unless_damaged(entry)?.map(|entry| entry.seq()) else { continue };
            // Anybody can send an event of this type. The ledger says which are ours.
            let Some(tracked) = ledger.alerts.get(&seq) else { continue };
            if query.open_only && tracked.acknowledged.is_some() {
                continue;
            }
            page.total += 1;
            let has_room = query.limit.is_none_or(|limit| page.alerts.len() < limit);
            if has_room && query.before.is_none_or(|before| seq < before) {
                page.alerts.extend(self.load(&view, tracked)?);
            }
        }
        Ok(page)
    }

    /// Records that `by` has seen these alerts, each named by its id or its `seq`.
    ///
    /// An acknowledged alert is sent no further. Acknowledging it again changes nothing.
    pub fn acknowledge(
        &self,
        names: &[impl AsRef<str>],
        by: &str,
        comment: Option<&str>,
    ) -> Result<Acknowledged> {
        let (_, mut ledger) = self.current()?;
        let by_id: HashMap<_, _> =
            ledger.alerts.iter().map(|(seq, alert)| (alert.raised.id.as_str(), *seq)).collect();
        let (mut seqs, mut unknown) = (BTreeSet::new(), Vec::new());
        for name in names.iter().map(|name| name.as_ref().trim()) {
            let as_seq = name.parse().ok().filter(|seq| ledger.alerts.contains_key(seq));
            match as_seq.or(by_id.get(name.to_ascii_uppercase().as_str()).copied()) {
                Some(seq) => drop(seqs.insert(seq)),
                None => unknown.push(name.to_owned()),
            }
        }
        if !seqs.is_empty() {
            self.log.transact(|tx| {
                ledger.catch_up(&tx.view())?;
                let is_open = |seq: &u64| ledger.alerts.get(seq).is_some_and(Tracked::is_open);
                let alerts: Vec<u64> = seqs.iter().copied().filter(is_open).collect();
                if !alerts.is_empty() {
                    let note = tx.append_note(acknowledgement(&alerts, by, comment))?;
                    Change::Acknowledged { alerts, note }.append(tx)?;
                }
                Ok(())
            })?;
        }
        drop(ledger);
        Ok(Acknowledged { alerts: self.load_all(&Vec::from_iter(seqs))?, unknown })
    }

    /// The log as it is now, and the ledger as of then.
    pub(super) fn current(&self) -> Result<(View, MutexGuard<'_, Ledger>)> {
        let mut ledger = lock(&self.ledger);
        let view = self.log.indexed_view()?;
        ledger.catch_up(&view)?;
        Ok((view, ledger))
    }

    pub(super) fn load_all(&self, seqs: &[u64]) -> Result<Vec<Alert>> {
        let (view, ledger) = self.current()?;
        let tracked = seqs.iter().filter_map(|seq| ledger.alerts.get(seq));
        tracked.filter_map(|tracked| self.load(&view, tracked).transpose()).collect()
    }

    /// Gives `None` when the alert's event is gone.
    pub(super) fn load(&self, view: &View, tracked: &Tracked) -> Result<Option<Alert>> {
        let seq = tracked.raised.note;
        let Some(event) = event_at(view, seq)? else { return Ok(None) };
        let mut alert = Note::from_event(&event).into_alert(event.time.unwrap_or(self.log.now()));
        alert.alert_id.clone_from(&tracked.raised.id);
        alert.seq = Some(seq);
        // A cause in an archive that is out of reach must not hold the alert up.
        if let Some(Ok(Some(cause))) = alert.event_seq.map(|seq| event_at(view, seq)) {
            (alert.event_id, alert.event_summary, alert.run_id) =
                (cause.id, cause.summary, cause.run_id);
        }
        if let Some((note, time)) = tracked.acknowledged {
            let note = event_at(view, note)?.unwrap_or_default();
            let comment = note.data.as_ref().and_then(|data| data.get("comment")?.as_str());
            alert.acknowledged = Some(Acknowledgement {
                comment: comment.map(String::from),
                time: Timestamp::from_unix_millis(time).unwrap_or(alert.timestamp),
                by: note.actor.id,
            });
        }
        alert.deliveries = self.deliveries(tracked);
        Ok(Some(alert))
    }
}

/// `None` if the event is gone, or cannot be read.
pub(super) fn event_at(view: &View, seq: u64) -> Result<Option<Event>> {
    let line = unless_damaged(view.line(seq))?;
    Ok(line.and_then(|line| Entry::parse(line.as_bytes())?.event().ok()))
}

pub(super) fn unless_damaged<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Damaged(_)) => Ok(None),
        other => other.map(Some),
    }
}

fn acknowledgement(alerts: &[u64], by: &str, comment: Option<&str>) -> Event {
    let mut event = Event::new(note::ACKNOWLEDGED).actor("operator", by);
    event.summary = Some(match alerts {
        [seq] => format!("The alert in record {seq} was acknowledged."),
        _ => format!("{} alerts were acknowledged.", alerts.len()),
    });
    comment.into_iter().fold(event, |event, comment| event.with("comment", comment))
}
