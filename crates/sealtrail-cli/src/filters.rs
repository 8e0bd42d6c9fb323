//! The options that choose events, the same for every command.

use sealtrail::Filter;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Filters (all apply; one that is repeated takes any of its values)")]
pub(crate) struct FilterArgs {
    /// Events of this run
    #[arg(long, value_name = "ID")]
    run: Vec<String>,

    /// Events of every run that names this session
    #[arg(long, value_name = "ID")]
    session: Vec<String>,

    /// Events of this trace
    #[arg(long, value_name = "ID")]
    trace: Vec<String>,

    /// A request and its answer
    #[arg(long, value_name = "ID")]
    request: Vec<String>,

    /// Events of this type; * stands for any text, as in 'tool.*'
    #[arg(long = "type", value_name = "TYPE")]
    kind: Vec<String>,

    /// Who did it: an actor's id or type
    #[arg(long, value_name = "NAME")]
    actor: Vec<String>,

    /// What was acted on: a tool, model or path, by id or type
    #[arg(long, value_name = "NAME")]
    resource: Vec<String>,

    /// ok, failed, allowed, blocked or rate_limited
    #[arg(long)]
    outcome: Vec<String>,

    /// security, audit, errors, debug, events or system
    #[arg(long)]
    class: Vec<String>,

    /// At least this: debug, info, warn, error or critical
    #[arg(long, value_name = "LEVEL")]
    severity: Vec<String>,

    /// From this time, date (UTC) or span ago, such as 2h
    #[arg(long, value_name = "WHEN")]
    since: Vec<String>,

    /// Before this time, date (UTC) or span ago
    #[arg(long, value_name = "WHEN")]
    until: Vec<String>,

    /// Events that hold this text, in any letter case
    #[arg(long, allow_hyphen_values = true)]
    text: Vec<String>,

    /// A test of any field, such as 'duration_ms>500', with = != < <= > >= or ~; all must hold
    #[arg(long = "where", value_name = "PATH OP VALUE")]
    condition: Vec<String>,
}

impl FilterArgs {
    pub(crate) fn to_filter(&self) -> anyhow::Result<Filter> {
        let given = [
            ("run", &self.run),
            ("session", &self.session),
            ("trace", &self.trace),
            ("request", &self.request),
            ("type", &self.kind),
            ("actor", &self.actor),
            ("resource", &self.resource),
            ("outcome", &self.outcome),
            ("class", &self.class),
            ("severity", &self.severity),
            ("since", &self.since),
            ("until", &self.until),
            ("text", &self.text),
            ("where", &self.condition),
        ];
        let mut filter = Filter::new();
        for (name, values) in given {
            values.iter().try_for_each(|value| filter.add(name, value))?;
        }
        Ok(filter)
    }
}
