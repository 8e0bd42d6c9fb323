//! The tools, as a model sees them. None of them writes.

use sealtrail::Log;

use super::arguments::{Arguments, Parameters};
use super::reply::Reply;
use super::{ToolError, actions, events, reports, usage};

pub(super) struct Tool {
    pub(super) name: &'static str,
    pub(super) description: &'static str,
    pub(super) parameters: fn() -> Parameters,
    pub(super) answer: fn(&Log, &Arguments) -> Result<Reply, ToolError>,
}

pub(super) const TOOLS: &[Tool] = &[
    Tool {
        name: "describe_schema",
        description: "Lists the event types and the fields that filters can use. With a type or a \
            prefix, describes those types and their fields.",
        parameters: Parameters::of::<reports::DescribeSchema>,
        answer: reports::describe_schema,
    },
    Tool {
        name: "search_events",
        description: "Finds recorded events, newest first, and says how many match. All filters \
            apply at once.",
        parameters: Parameters::filters_and::<events::Search>,
        answer: events::search,
    },
    Tool {
        name: "get_event",
        description: "Gives one event with its payload, such as a tool's whole input and output.",
        parameters: Parameters::of::<events::Get>,
        answer: events::get,
    },
    Tool {
        name: "stream_events",
        description: "Gives what is new, oldest first, and a cursor to pass next time. It starts \
            after the cursor, else at `since`, else with the latest events.",
        parameters: Parameters::filters_and::<events::Stream>,
        answer: events::stream,
    },
    Tool {
        name: "list_runs",
        description: "Lists runs (agent sessions or jobs), latest first, with their duration, tool \
            calls, tokens, cost and failures.",
        parameters: Parameters::filters_and::<reports::ListRuns>,
        answer: reports::list_runs,
    },
    Tool {
        name: "replay_run",
        description: "Tells one run step by step, each call with its result.",
        parameters: Parameters::of::<reports::ReplayRun>,
        answer: reports::replay_run,
    },
    Tool {
        name: "list_actions",
        description: "Lists the files that tool calls read, wrote or deleted, the commands that they \
            ran and the hosts that they contacted, latest first. Give `flag` for the risky ones.",
        parameters: Parameters::filters_and::<actions::ListActions>,
        answer: actions::list_actions,
    },
    Tool {
        name: "summary",
        description: "Reports on the matching events: counts by type, errors, approvals, tokens and \
            cost by model, slowest and most failing tools. Give `since` on a large log.",
        parameters: || Parameters::filters().with_zone(),
        answer: reports::summary,
    },
    Tool {
        name: "usage",
        description: "Sums the tokens and estimated cost in US dollars of the matching model calls, \
            by day, month, model, project, agent or run.",
        parameters: || Parameters::filters_and::<usage::Usage>().with_zone(),
        answer: usage::usage,
    },
    Tool {
        name: "verify",
        description: "Checks that no record was changed, removed or reordered. It reads the whole \
            log.",
        parameters: Parameters::default,
        answer: reports::verify,
    },
];
