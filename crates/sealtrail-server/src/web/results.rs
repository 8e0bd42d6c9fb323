//! All that the pages keep between visits.

use std::collections::HashMap;
use std::sync::Arc;

use sealtrail::analysis::{Approvals, Roster, Run, Runs, Step, Tools};

use super::findings::Finding;
use super::kept::{Kept, Known, Wait};
use super::spending::Accounts;

#[derive(Default)]
pub(super) struct Results {
    rosters: Kept<Roster>,
    pub(super) accounts: Accounts,
    pub(super) searches: Kept<Search>,
    pub(super) sessions: Kept<Session>,
    pub(super) calls: Kept<Calls>,
    pub(super) flagged: Kept<Vec<Option<Finding>>>,
}

/// The runs that a filter found.
pub(super) struct Search {
    pub(super) found: Runs,
    /// By run.
    pub(super) findings: HashMap<String, Vec<Finding>>,
}

/// One page of a session.
pub(super) struct Session {
    /// All of them, in order.
    pub(super) runs: Vec<Run>,
    /// Those of the page.
    pub(super) turns: Vec<Turn>,
}

pub(super) struct Turn {
    pub(super) messages: Vec<Step>,
    pub(super) goes_on: bool,
}

/// The tool calls and approvals of a period.
#[derive(Clone)]
pub(super) struct Calls {
    pub(super) tools: Tools,
    pub(super) approvals: Approvals,
    /// The size of the log before they were read.
    pub(super) log_size: u64,
}

impl Results {
    pub(super) async fn roster(&self, wait: &Wait) -> Known<Roster> {
        let count = |log: &_, earlier: Option<&Roster>| match earlier {
            Some(earlier) => Ok(earlier.renewed(log)?),
            None => Ok(Roster::of(log)?),
        };
        self.rosters.get(wait, String::new(), count).await
    }

    /// The roster as it was last read, if it has been.
    pub(super) fn earlier_roster(&self, wait: &Wait) -> Option<Arc<Roster>> {
        self.rosters.earlier(wait, String::new())
    }
}
