//! One round of upkeep: expire, finish removals, compress, archive.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use sealtrail_proof::{Class, Problem};
use serde::Serialize;

use super::damage::Damage;
use super::expiry::Expiry;
use super::guard::Held;
use super::policy::Policy;
use crate::alerts::Alert;
use crate::writer::Maintenance;
use crate::{Error, Log, Result};

/// How [`Log::maintain`] goes about it.
#[derive(Clone, Default)]
#[must_use]
pub struct MaintainOptions {
    dry_run: bool,
    wait: bool,
    progress: Option<Arc<dyn Fn(u64, u64) + Send + Sync>>,
}

impl MaintainOptions {
    /// Does all that is due, unless another process is at it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only reports what would happen.
    pub fn dry_run(self, dry_run: bool) -> Self {
        Self { dry_run, ..self }
    }

    /// Waits for other maintenance to end, and does not report [`busy`](MaintainReport::busy).
    pub fn wait(self, wait: bool) -> Self {
        Self { wait, ..self }
    }

    /// Tells `progress` how many records of how many each pass over the log has behind it.
    pub fn on_progress(self, progress: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(progress)), ..self }
    }

    fn tell(&self, done: u64, total: u64) {
        self.progress.iter().for_each(|progress| progress(done, total));
    }
}

impl fmt::Debug for MaintainOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut options = f.debug_struct("MaintainOptions");
        options.field("dry_run", &self.dry_run).field("wait", &self.wait).finish_non_exhaustive()
    }
}

/// What [`Log::maintain`] did, or in a dry run would do.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct MaintainReport {
    /// Nothing was changed.
    pub dry_run: bool,
    /// Another process was at it, so this one did nothing.
    pub busy: bool,
    /// How many events expired, for each class in which some did.
    pub expired: BTreeMap<Class, u64>,
    /// The events that were old enough, but held.
    pub held: Held,
    /// How many events an earlier, interrupted removal had left. A dry run does not count them.
    pub finished: u64,
    /// The segments that were compressed, by the names that they had.
    pub compressed: Vec<String>,
    /// The segments that were moved to the archive, likewise.
    pub archived: Vec<String>,
    /// What is wrong with the log, if damage was met. Damaged segments were left alone.
    pub problems: Vec<Problem>,
    /// The alert that this raised, unless the damage was known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alert: Option<Alert>,
}

pub(crate) fn check_retention(log: &Log) -> Result<()> {
    configured_policy(log).map(drop)
}

fn configured_policy(log: &Log) -> Result<Policy> {
    Policy::new(&log.config().section("retention")?)
        .map_err(|problem| log.config().error(&format!("[retention]: {problem}")))
}

pub(crate) fn maintain(log: &Log, options: &MaintainOptions) -> Result<MaintainReport> {
    let policy = configured_policy(log)?;
    let alerts = log.alerts()?;
    let mut report = MaintainReport { dry_run: options.dry_run, ..MaintainReport::default() };
    let limit = (!options.wait).then_some(Duration::ZERO);
    let maintenance = match (!options.dry_run).then(|| log.maintenance(limit)).transpose() {
        Err(Error::Busy(_)) if !options.wait => {
            return Ok(MaintainReport { busy: true, ..report });
        }
        other => other?,
    };

    let mut damage = Damage::default();
    let mut expiry = Expiry::new(log, &policy, options.dry_run);
    expiry.order(&mut damage, &|done, total| options.tell(done, total))?;
    (report.expired, report.held) = (expiry.expired, expiry.held);
    if let Some(maintenance) = &maintenance
        && let Some(removals) = damage.tolerate(maintenance.finish_removals())?
    {
        report.finished = removals.removed.saturating_sub(report.expired.values().sum());
        removals.damaged.into_iter().for_each(|(_, error)| damage.add(error));
    }
    pack_away(log, &policy, (maintenance.as_ref(), options), &mut damage, &mut report)?;
    drop(maintenance);

    report.problems = damage.into_problems(log);
    if !options.dry_run {
        log.writer().finish_index();
        report.alert = alerts.report_problems(&report.problems)?;
    }
    Ok(report)
}

/// Compresses and archives the parts that are old enough; without `maintenance`, only lists them.
fn pack_away(
    log: &Log,
    policy: &Policy,
    (maintenance, options): (Option<&Maintenance<'_>>, &MaintainOptions),
    damage: &mut Damage,
    report: &mut MaintainReport,
) -> Result<()> {
    let Some(survey) = damage.tolerate(log.survey())? else { return Ok(()) };
    let now = log.now().unix_millis();
    let has_archive = log.config().storage.archive.is_some();
    for part in survey.parts()? {
        options.tell(part.seqs.start, survey.view.size());
        let compress_after = policy.compress_after.filter(|_| part.can_compress);
        let archive_after = policy.archive_after.filter(|_| part.can_archive && has_archive);
        if compress_after.or(archive_after).is_none() {
            continue;
        }
        let Some(last) = damage.tolerate(survey.last_recorded(&part))? else { continue };
        let is_due = |age: Option<i64>| age.is_some_and(|age| now - last.unix_millis() >= age);
        let to_archive = is_due(archive_after);
        let is_wanted = to_archive || is_due(compress_after);
        if !is_wanted || damage.tolerate(survey.verify(&part, |_| {}))?.is_none() {
            continue;
        }
        match maintenance {
            Some(maintenance) if to_archive => maintenance.archive(&part)?,
            Some(maintenance) => maintenance.compress(&part)?,
            None => {}
        }
        report.compressed.extend(part.can_compress.then(|| part.name.clone()));
        report.archived.extend(to_archive.then_some(part.name));
    }
    Ok(())
}
