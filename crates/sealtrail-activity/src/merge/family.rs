//! Subagents belong to their parent's run, also where a source files them under their own id.

use std::borrow::Cow;
use std::collections::HashMap;

use super::sighting::Sighting;
use crate::origin::Lane;

/// Subagents start subagents, but not without end. A longer chain is a loop.
const MOST_GENERATIONS: usize = 16;

/// The parent of each subagent's session.
#[derive(Default)]
pub(super) struct Family(HashMap<String, String>);

impl Family {
    pub(super) fn of(sightings: &[Sighting]) -> Family {
        let mut parents = HashMap::new();
        for (session, run) in sightings.iter().filter_map(parentage) {
            if !parents.contains_key(session) {
                parents.insert(session.to_owned(), run.to_owned());
            }
        }
        Family(parents)
    }

    pub(super) fn root_of<'a>(&'a self, run: &'a str) -> &'a str {
        let mut root = run;
        for _ in 0..MOST_GENERATIONS {
            match self.0.get(root) {
                Some(parent) => root = parent,
                None => return root,
            }
        }
        run
    }

    /// Files each subagent's sightings under the run at the top.
    pub(super) fn bring_home(&self, sightings: &mut [Sighting]) {
        for sighting in sightings {
            let Some(run) = sighting.seen.run.as_deref() else { continue };
            let root = self.root_of(run);
            if root != run {
                sighting.seen.run = Some(Cow::Owned(root.to_owned()));
            }
        }
    }
}

/// A name that stands for no run of its own and the run that it belongs to, if the sighting knows
/// both. The name is a subagent's session, or the trace that release 0.1.0 took for a run.
pub(super) fn parentage(sighting: &Sighting) -> Option<(&str, &str)> {
    let run = sighting.seen.run.as_deref()?;
    if let Some(misfiled_in) = &sighting.misfiled_in {
        return Some((misfiled_in, run));
    }
    let session = sighting.seen.session.as_deref()?;
    let knows =
        sighting.lane.is_transcript() || (sighting.lane != Lane::Proxy && sighting.reading > 0);
    (knows && sighting.copied_from.is_none() && session != run).then_some((session, run))
}
