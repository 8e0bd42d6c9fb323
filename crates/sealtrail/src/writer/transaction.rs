//! One turn under the store's lock: add records, sign, commit.

use std::sync::Arc;

use sealtrail_event::{Event, Json, Timestamp};
use sealtrail_proof::{Class, Header};
use sealtrail_redact::Redactor;
use serde_json::json;

use super::identity::duplicates::Known;
use super::identity::lookups::Lookups;
use super::identity::overlap::Recent;
use super::prepared::{Form, Sealed};
use super::supervise::{Stage, fault_point};
use super::{Head, Naming, Prepared, Preparer, Receipt, Writer};
use crate::index::{Content, Indexed};
use crate::parallel::lock;
use crate::store::{Quarantined, Records, Writing};
use crate::view::{Keyring, View};
use crate::{Error, Result};

const MOST_SPARE_BYTES: usize = 8 << 20;

pub(crate) struct Transaction<'a> {
    writer: &'a Writer,
    pub(super) head: Head,
    pub(super) records: Arc<dyn Records>,
    /// The new records, and where each starts.
    pub(super) lines: Vec<u8>,
    pub(super) starts: Vec<usize>,
    pub(super) lookups: Lookups,
    pub(super) recent: Recent,
    now: Timestamp,
    recorded: [u8; 24],
    must_flush: bool,
}

impl<'a> Transaction<'a> {
    pub(super) fn new(writer: &'a Writer, mut head: Head) -> Result<Transaction<'a>> {
        let now = writer.site.now();
        let records = writer.site.store().records(&head.extent())?;
        let time = jiff::Timestamp::from_millisecond(now.unix_millis()).unwrap_or_default();
        let recorded = format!("{time:.3}").into_bytes().try_into();
        let recorded = recorded.map_err(|_| Error::Invalid(format!("the clock says {now}")))?;
        let (lines, (starts, lookups)) = (std::mem::take(&mut head.spare), Default::default());
        Ok(Transaction {
            writer,
            head,
            records,
            lines,
            starts,
            lookups,
            recent: lock(&writer.recent).clone(),
            now,
            recorded,
            must_flush: false,
        })
    }

    /// The log without this transaction's records.
    pub(crate) fn view(&self) -> View {
        self.head.view(self.records.clone())
    }

    /// The `seq` that the next record gets.
    pub(crate) fn next_seq(&self) -> u64 {
        self.head.builder.seqs().end
    }

    pub(crate) fn keys(&self) -> Arc<Keyring> {
        self.head.keys.clone()
    }

    /// Ends the transaction without a commit. The head is of use only if nothing was added.
    pub(crate) fn into_unchanged_head(self) -> Option<Head> {
        self.lines.is_empty().then_some(self.head)
    }

    /// Has the index written out with this commit.
    pub(crate) fn flush_index(&mut self) {
        self.must_flush = true;
    }

    /// Adds an event, unless the log has it or had it erased.
    pub(crate) fn append(&mut self, prepared: &Prepared) -> Result<Receipt> {
        self.append_before(prepared, &[])
    }

    /// As [`append`](Self::append). The `following` events can show that this one begins an overlap.
    pub(super) fn append_before(
        &mut self,
        prepared: &Prepared,
        following: &[&Prepared],
    ) -> Result<Receipt> {
        let mut sealed = match &prepared.form {
            Form::Sealed(sealed) => sealed,
            Form::Skipped => return Ok(prepared.skipped_receipt()),
            Form::Line(_) => {
                return Err(Error::Invalid("the event was prepared for a server".into()));
            }
        };
        fault_point(Stage::Append, || sealed.text.clone())?;
        let resealed;
        if sealed.hasher != self.head.keys.index.hasher {
            resealed = sealed.under(&self.head.keys);
            sealed = &resealed;
        }
        let id = prepared.id.clone();
        let known =
            if sealed.sent.id { self.recognise(&id, sealed, following)? } else { Known::New };
        Ok(match known {
            Known::New => Receipt::new(Some(self.push(sealed)?), id, false),
            Known::Stored(seq) => Receipt::new(Some(seq), id, true),
            Known::Erased => Receipt::new(None, id, true),
        })
    }

    /// Adds an event of the log's own, whatever the configuration passes over.
    pub(crate) fn append_event(&mut self, event: Event) -> Result<Receipt> {
        self.append(&self.preparer(&self.writer.redactor).prepare(event, Naming::Fresh)?)
    }

    /// Adds the free text that belongs to a system record: redacted, of class `audit`, never a
    /// duplicate, and with its `data` under no content policy.
    pub(crate) fn append_note(&mut self, event: Event) -> Result<u64> {
        let mut preparer = self.preparer(self.writer.redactor_for_notes()?);
        let Form::Sealed(sealed) = preparer.prepare(event, Naming::Fresh)?.form else {
            return Err(Error::Internal("a note was not sealed".into()));
        };
        self.push(&Sealed { class: Class::Audit, ..sealed })
    }

    /// Adds a system record. `data` is stored as it is and for ever, so it must be structure alone.
    pub(crate) fn append_system(&mut self, kind: &str, data: Json) -> Result<u64> {
        let seq = self.next_seq();
        self.append(&self.preparer(&self.writer.redactor).system(None, kind, data)?)?;
        Ok(seq)
    }

    fn append_system_once(&mut self, kind: &str, data: Json) -> Result<()> {
        let id = hex::encode(self.head.identity().secret.tag(kind, data.text().as_bytes()));
        self.append(&self.preparer(&self.writer.redactor).system(Some(id), kind, data)?)?;
        Ok(())
    }

    fn preparer(&self, redactor: &'a Redactor) -> Preparer<'a> {
        Preparer::for_log(self.writer.site.config(), redactor, self.keys(), self.now)
    }

    pub(super) fn note_quarantined(&mut self, found: &[Quarantined]) -> Result<()> {
        found.iter().try_for_each(|Quarantined { after, bytes, fingerprint }| {
            let data =
                json!({"after": after, "bytes": bytes, "xxh3": format!("{fingerprint:016x}")});
            self.append_system_once("sealtrail.quarantined", data.into())
        })
    }

    pub(super) fn note_config(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.head.is_config_noted, true) {
            return Ok(());
        }
        let config = self.writer.site.config();
        let classes = config
            .record
            .classes
            .iter()
            .map(|rule| json!({"type": rule.kind, "class": rule.class}));
        let data = json!({
            "least_severity": config.record.least_severity,
            "classes": classes.collect::<Vec<_>>(),
            "redaction": config.redaction.describe(),
        });
        self.append_system_once("sealtrail.configured", data.into())
    }

    fn push(&mut self, sealed: &Sealed) -> Result<u64> {
        let Sealed { text, digest, class, run, facts, .. } = sealed;
        let parent = run.map(|tag| self.find_parent(&tag)).transpose()?.flatten();
        let (seq, start, builder) = (self.next_seq(), self.lines.len(), &mut self.head.builder);
        let (recorded, prev) = (self.recorded, builder.edge.last_leaf);
        let header =
            Header { seq, recorded, class: *class, run: *run, parent, prev, digest: *digest };
        let leaf = header.write_record(text.as_bytes(), &mut self.lines);
        self.starts.push(start);
        builder.push(&Indexed {
            leaf,
            bytes: self.lines.len() - start,
            class: *class,
            run: *run,
            recorded_millis: self.now.unix_millis(),
            content: Content::Event(facts),
            system: (*class == Class::System).then_some(text.as_bytes()),
        });
        Ok(seq)
    }

    /// Signs and commits, leaves the new head in `kept`, and says whether a table was written.
    pub(crate) fn commit(
        self,
        writing: Box<dyn Writing + '_>,
        kept: &mut Option<Head>,
    ) -> Result<bool> {
        let Transaction { writer, mut head, mut lines, recent, must_flush, .. } = self;
        fault_point(Stage::Commit, || String::from_utf8_lossy(&lines).into_owned())?;
        if !lines.is_empty() {
            let tree = &head.builder.edge.tree;
            (head.checkpoint.size, head.checkpoint.root) = (tree.size(), tree.root());
            head.note = head.checkpoint.sign(&head.key);
        }
        let (note, flushes) = (head.note.clone(), must_flush || head.is_due_for_flush());
        let mut head = Some(head);
        writing.commit(&lines, &note, &mut || {
            // The commit stands even so, and the next one tries again.
            if let Some(Err(error)) = head.as_ref().map(|head| head.identity().remember(&note)) {
                tracing::warn!(%error, "the home folder could not remember the checkpoint");
            }
            *kept = if flushes { head.take().and_then(Head::flushed) } else { head.take() };
        })?;
        *lock(&writer.recent) = recent;
        if let Some(head) = kept.as_mut().filter(|_| lines.capacity() <= MOST_SPARE_BYTES) {
            lines.clear();
            head.spare = lines;
        }
        Ok(flushes)
    }
}
