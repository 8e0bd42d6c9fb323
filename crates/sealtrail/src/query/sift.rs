//! Reading few of many records, with the work on each spread over the cores.

use std::ops::Range;

use sealtrail_activity::Record;

use crate::view::View;
use crate::{Filter, Result};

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
        self.plan(filter, seqs.clone())?.sift(seqs, signs, pick, |picked| {
            picked?.into_iter().for_each(&mut consume);
            Ok(())
        })
    }
}
