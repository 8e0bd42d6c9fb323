//! Where a record belongs.

use sealtrail_event::Timestamp;
use sealtrail_event::stored::Field;

use crate::observation::Observation;
use crate::origin::Lane;
use crate::record::Record;
use crate::traces;

/// Where a record belongs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The run that it names.
    pub run: Option<String>,
    /// When it happened.
    pub time: Option<Timestamp>,
    /// Whether it is of a coding agent, which other sources may have observed too.
    pub is_of_agent: bool,
    /// Whether it is of another program's trace, in which one call can have several records.
    pub is_of_trace: bool,
    /// Whether it is of a trace and knows nothing of agents, like the span of a health check.
    pub is_plain: bool,
}

impl Record<'_> {
    /// Where it belongs. `None` if its event cannot be read.
    pub fn place(self) -> Option<Place> {
        let head = self.head()?;
        let format = Field::Source.find(&head.json).part("format").string();
        let may_have_lane = format.as_deref().is_some_and(Lane::is_possible_in);
        let seen = may_have_lane.then(|| head.observation());
        Some(Place {
            run: Field::Run.find(&head.json).string().map(String::from),
            time: Field::Time.find(&head.json).time(),
            is_of_agent: seen.as_ref().is_some_and(Observation::is_of_coding_agent),
            is_of_trace: seen.as_ref().is_some_and(Observation::is_of_trace),
            is_plain: seen.is_some_and(|seen| traces::is_plain(self, &head, seen)),
        })
    }
}
