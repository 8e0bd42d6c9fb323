//! The methods of [`Log`] that start a feature. Each is one call, and holds no logic.

#[cfg(feature = "formats")]
use std::io::Write;
#[cfg(feature = "formats")]
use std::path::Path;
use std::sync::atomic::AtomicBool;

use sealtrail_proof::{Bundle, Checkpoint, ConsistencyProof, InclusionProof};

use crate::alerts::{self, Alerts};
use crate::analysis::{self, Runs, Step, Summary, Timeline};
use crate::analysis::{Grouping, Ledger, UsageBy, UsageGroup};
use crate::evidence::{self, BundleOptions, EvidenceError, StoredRecord};
#[cfg(feature = "formats")]
use crate::export::{BundleShape, Export, Target};
#[cfg(feature = "formats")]
use crate::import::{Import, ImportReport};
use crate::lifecycle::{self, Erasure, Hold, MaintainOptions, MaintainReport};
use crate::repair::{self, Repair};
use crate::replication::{self, Copied, Copier, PromoteOptions};
use crate::{Filter, Log, Result, Zone};

impl Log {
    /// Imports a file, or the logs in a folder, in whatever formats they are.
    ///
    /// Bad lines do not make it fail; the report has them. [`Import`] has the options.
    ///
    /// ```no_run
    /// let log = sealtrail::Log::open("audit")?;
    /// let report = log.import("logs/2026-01-26.jsonl")?;
    /// println!("{} stored, {} rejected", report.stored, report.rejected);
    /// # Ok::<(), sealtrail::Error>(())
    /// ```
    #[cfg(feature = "formats")]
    pub fn import(&self, path: impl AsRef<Path>) -> Result<ImportReport> {
        Import::new().path(path).run(self)
    }

    /// Writes the events that match `filter` as JSON lines of `target`, and says how many.
    ///
    /// [`Export`] has the options.
    ///
    /// ```no_run
    /// use sealtrail::{Filter, Log, export::Target};
    ///
    /// let ari: Target = "ari".parse()?;
    /// Log::open("audit")?.export(ari, &Filter::new().run("r-1"), std::io::stdout())?;
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "formats")]
    pub fn export(&self, target: Target, filter: &Filter, out: impl Write) -> Result<u64> {
        Export::new(target).filter(filter.clone()).write(self, out)
    }

    /// Sums up the events that match `filter`. It reads each of them, in bounded memory.
    pub fn summary(&self, filter: &Filter) -> Result<Summary> {
        analysis::summary(self, filter)
    }

    /// The tokens and estimated cost of the model calls among the events that match `filter`.
    ///
    /// ```no_run
    /// use sealtrail::analysis::{Dollars, UsageBy};
    /// use sealtrail::{Filter, Log, Zone};
    ///
    /// for day in Log::open("audit")?.usage(&Filter::new(), UsageBy::Day, &Zone::UTC)? {
    ///     println!("{:?}: {:?}", day.group, day.cost_usd.map(Dollars));
    /// }
    /// # Ok::<(), sealtrail::Error>(())
    /// ```
    pub fn usage(&self, filter: &Filter, by: UsageBy, zone: &Zone) -> Result<Vec<UsageGroup>> {
        Ok(self.ledger(filter)?.groups(&Grouping::new(by, zone)))
    }

    /// The calls that [`usage`](Self::usage) sums up, to be summed in several ways or kept current.
    pub fn ledger(&self, filter: &Filter) -> Result<Ledger> {
        analysis::ledger(self, filter)
    }

    /// The files, commands and hosts of the tool calls that match `filter`, oldest first.
    ///
    /// A call counts once, however many sources saw it. The filters `file`, `command`, `host` and
    /// `flag` choose among its actions too.
    pub fn actions(&self, filter: &Filter) -> Result<Vec<analysis::RecordedAction>> {
        analysis::actions(self, filter)
    }

    /// The runs that have an event matching `filter`, with figures that cover each whole run.
    ///
    /// With a `limit`, the log is read from its end and only as far as needed. The runs are
    /// those recorded last; under an empty filter, those recorded last of the latest days. Coding
    /// agents' runs are chosen by their own times.
    pub fn runs(&self, filter: &Filter, limit: Option<usize>) -> Result<Runs> {
        analysis::runs(self, filter, limit)
    }

    /// The steps of a run by time, with each span before those inside it and each request joined
    /// with its answer. There are none if no event names the run.
    ///
    /// A very long run is put in order 20,000 events at a time.
    pub fn replay(&self, run: &str) -> Result<impl Iterator<Item = Result<Step>> + use<>> {
        analysis::replay_where(self, &Filter::new().run(run), Timeline::default())
    }

    /// As [`replay`](Self::replay), for any selection of events, such as a session or a trace.
    pub fn replay_where(
        &self,
        filter: &Filter,
    ) -> Result<impl Iterator<Item = Result<Step>> + use<>> {
        analysis::replay_where(self, filter, Timeline::default())
    }

    /// As [`replay`](Self::replay), with each step's uncut [`Content`](analysis::Content).
    pub fn conversation(&self, run: &str) -> Result<impl Iterator<Item = Result<Step>> + use<>> {
        analysis::replay_where(self, &Filter::new().run(run), Timeline::in_full())
    }

    /// As [`conversation`](Self::conversation), for any selection of events.
    pub fn conversation_where(
        &self,
        filter: &Filter,
    ) -> Result<impl Iterator<Item = Result<Step>> + use<>> {
        analysis::replay_where(self, filter, Timeline::in_full())
    }

    /// As [`conversation`](Self::conversation), for these entries alone.
    pub fn conversation_among(&self, entries: &[crate::Entry]) -> Result<Vec<Step>> {
        analysis::conversation_among(self, entries)
    }

    /// The log's alerts, under the rules and channels of the `[alerts]` section.
    pub fn alerts(&self) -> Result<Alerts> {
        alerts::alerts(self)
    }

    /// The record at `seq`, checked against the checkpoint: an event, one of the log's own
    /// records, or what is left of a removed event.
    pub fn record_at(&self, seq: u64) -> Result<StoredRecord, EvidenceError> {
        evidence::record_at(self, seq)
    }

    /// A C2SP `tlog-proof` that record `seq` is in the log, and that record's stored line.
    pub fn prove(&self, seq: u64) -> Result<(InclusionProof, String), EvidenceError> {
        evidence::prove(self, seq)
    }

    /// A proof that the log as it is extends what it was at `old_size` records.
    pub fn prove_consistency(&self, old_size: u64) -> Result<ConsistencyProof, EvidenceError> {
        evidence::prove_consistency(self, old_size)
    }

    /// Signed evidence of the records that match `filter`.
    ///
    /// If the filter names runs and nothing else, the bundle proves each of them whole. Any other
    /// filter gives a selection. Every record is checked against the checkpoint before it is signed.
    pub fn bundle(
        &self,
        filter: &Filter,
        options: &BundleOptions,
    ) -> Result<Bundle, EvidenceError> {
        evidence::bundle(self, filter, options)
    }

    /// The same events as a Veridex evidence bundle, which has no proofs and cannot withhold.
    #[cfg(feature = "formats")]
    pub fn veridex_bundle(
        &self,
        filter: &Filter,
        options: &BundleOptions,
        shape: BundleShape,
    ) -> Result<crate::Json, EvidenceError> {
        evidence::veridex_bundle(self, filter, options, shape)
    }

    /// Applies the `[retention]` section, and finishes any removal that was interrupted.
    ///
    /// It verifies each segment before it changes it, and costs little when nothing is due. The
    /// alert rules and their channels are run by [`Alerts`].
    pub fn maintain(&self, options: &MaintainOptions) -> Result<MaintainReport> {
        lifecycle::maintain(self, options)
    }

    /// Fails if [`maintain`](Self::maintain) would refuse the `[retention]` section.
    pub fn check_retention(&self) -> Result<()> {
        lifecycle::check_retention(self)
    }

    /// Puts a hold in force. The empty filter holds every event.
    pub fn add_hold(&self, filter: &Filter, by: &str, reason: &str) -> Result<Hold> {
        lifecycle::add_hold(self, filter, by, reason)
    }

    /// The holds in force, oldest first.
    pub fn holds(&self) -> Result<Vec<Hold>> {
        lifecycle::holds(self)
    }

    /// Ends a hold.
    pub fn release_hold(&self, id: u64, by: &str, reason: &str) -> Result<()> {
        lifecycle::release_hold(self, id, by, reason)
    }

    /// Counts the events that an erasure would remove. It changes nothing.
    pub fn plan_erasure(&self, filter: &Filter) -> Result<Erasure> {
        lifecycle::plan_erasure(self, filter)
    }

    /// Copies what `copy` lacks, and carries removals along. It can be stopped and run again.
    pub fn copy_to(&self, copy: &Log) -> Result<Copied> {
        Copier::new(self, copy).run()
    }

    /// Makes this copy the one that takes writes, and gives the location that did until now.
    ///
    /// It must verify and hold all that the log has ever signed, so that the history cannot fork.
    pub fn promote(&self) -> Result<Option<String>> {
        replication::promote_with(self, &PromoteOptions::default())
    }

    /// As [`promote`](Self::promote), where the former location needs a password or is gone.
    pub fn promote_with(&self, options: &PromoteOptions) -> Result<Option<String>> {
        replication::promote_with(self, options)
    }

    /// The log that `mirror` in the configuration names, unless that is this one. It connects to
    /// nothing, so it also serves to check the setting.
    pub fn configured_mirror(&self) -> Result<Option<Log>> {
        replication::configured_mirror(self)
    }

    /// Keeps the [configured mirror](Self::configured_mirror) up to date until `stop` is set, and
    /// then once more. It returns at once if there is none.
    pub fn mirror(&self, stop: &AtomicBool) -> Result<()> {
        replication::mirror(self, stop)
    }

    /// Sets aside what a crash left past the checkpoint, restores a lost checkpoint where the
    /// home folder has the same one, and rebuilds the index. It never changes a signed record.
    pub fn repair(&self) -> Result<Repair> {
        repair::repair(self)
    }

    /// Gives up a log that no longer verifies: moves it into quarantine and starts a successor
    /// that names it. Where a successor is recording already, puts the acceptance on its record.
    ///
    /// Gives the last checkpoint of the lost log, or `None` if nothing was lost.
    pub fn accept_loss(&self) -> Result<Option<Checkpoint>> {
        repair::accept_loss(self)
    }
}
