//! The tools, as a model sees them. None of them writes.

use sealtrail::Log;

use super::arguments::Shape::{Count, Flag, Text};
use super::arguments::{Arguments, FILTERS, Parameter};
use super::reply::Reply;
use super::{ToolError, events, reports};

pub(super) struct Tool {
    pub(super) name: &'static str,
    pub(super) description: &'static str,
    own: &'static [Parameter],
    takes_filters: bool,
    pub(super) answer: fn(&Log, &Arguments) -> Result<Reply, ToolError>,
}

impl Tool {
    pub(super) fn parameters(&self) -> Vec<Parameter> {
        [if self.takes_filters { FILTERS } else { &[] }, self.own].concat()
    }
}

const LIMIT: Parameter = Parameter::new("limit", Count, "Most items to return, up to 200");
const CURSOR: Parameter = Parameter::new("cursor", Count, "The cursor of the previous reply");
const FULL: Parameter =
    Parameter::new("full", Flag, "Every field and the payload, not just the gist");

pub(super) const TOOLS: &[Tool] = &[
    Tool {
        name: "describe_schema",
        description: "Lists the event types and the fields that filters can use. With a type or a \
            prefix, describes those types and their fields.",
        own: &[Parameter::new("type", Text, "Such as tool.executed or auth.*")],
        takes_filters: false,
        answer: reports::describe_schema,
    },
    Tool {
        name: "search_events",
        description: "Finds recorded events, newest first, and says how many match. All filters \
            apply at once.",
        own: &[LIMIT, CURSOR, FULL],
        takes_filters: true,
        answer: events::search,
    },
    Tool {
        name: "get_event",
        description: "Gives one event with its payload, such as a tool's whole input and output.",
        own: &[
            Parameter::new("seq", Count, "The event's seq, from another tool").required(),
            Parameter::new("path", Text, "Only this part, such as data.output"),
        ],
        takes_filters: false,
        answer: events::get,
    },
    Tool {
        name: "stream_events",
        description: "Gives what is new, oldest first, and a cursor to pass next time. It starts \
            after the cursor, else at `since`, else with the latest events.",
        own: &[
            LIMIT,
            CURSOR,
            FULL,
            Parameter::new("wait_seconds", Count, "Wait up to 30 seconds if nothing is new"),
        ],
        takes_filters: true,
        answer: events::stream,
    },
    Tool {
        name: "list_runs",
        description: "Lists runs (agent sessions or jobs), latest first, with their duration, tool \
            calls, tokens and failures.",
        own: &[LIMIT],
        takes_filters: true,
        answer: reports::list_runs,
    },
    Tool {
        name: "replay_run",
        description: "Tells one run step by step, each call with its result.",
        own: &[Parameter::new("run", Text, "Run id, from list_runs").required(), LIMIT, CURSOR],
        takes_filters: false,
        answer: reports::replay_run,
    },
    Tool {
        name: "summary",
        description: "Reports on the matching events: counts by type, errors, approvals, tokens by \
            model, slowest and most failing tools. Give `since` on a large log.",
        own: &[],
        takes_filters: true,
        answer: reports::summary,
    },
    Tool {
        name: "verify",
        description: "Checks that no record was changed, removed or reordered. It reads the whole \
            log.",
        own: &[],
        takes_filters: false,
        answer: reports::verify,
    },
];
