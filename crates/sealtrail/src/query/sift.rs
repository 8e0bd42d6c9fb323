//! Reading few of many records, with the work on each spread over the cores.

use std::ops::Range;

use sealtrail_activity::Record;

use super::plan::{Job, Plan};
use crate::view::View;
use crate::{Error, Filter, Result, parallel};

impl View {
    /// Gives `consume`, in order, what `pick` makes of the matches among `seqs`.
    ///
    /// `pick` must have no use for a record whose text has none of the `signs`.
    pub(crate) fn sift<T: Send>(
        &self,
        filter: &Filter,
        seqs: Range<u64>,
        signs: &[&str],
        pick: impl Fn(Record<'_>) -> Option<T> + Sync,
        mut consume: impl FnMut(T),
    ) -> Result<()> {
        let mut plan = Plan::new(self.clone(), filter)?;
        plan.matcher.skip_lines_without(signs)?;
        let jobs: Vec<Job> = plan.stretches(seqs).iter().flat_map(|it| plan.jobs(it)).collect();
        let read = |job: &Job| -> Result<Vec<T>> {
            let mut picked = Vec::new();
            plan.for_each_match(job, |_, record, _| {
                let event = record.body.event().and_then(|event| std::str::from_utf8(event).ok());
                let event = event.ok_or_else(|| Error::missing_record(record.seq))?;
                picked.extend(pick(Record::new(record.seq, event)));
                Ok(())
            })?;
            Ok(picked)
        };
        parallel::ordered(&jobs, read, |_, picked| {
            picked?.into_iter().for_each(&mut consume);
            Ok(())
        })
    }
}
