//! The one description of which events are wanted, for the command line, HTTP, MCP and code.

mod actions;
mod condition;
mod glob;
mod parameters;

use sealtrail_activity::{Flag, RunStatus};
use sealtrail_event::{Outcome, Severity, Timestamp};
use sealtrail_proof::Class;
use serde::de::{self, Deserialize, Deserializer};

use self::actions::WantedFlag;
pub(crate) use self::actions::{ActionFilter, ActionTest, is_among_projects};
use self::condition::Condition;
pub(crate) use self::condition::Path;
pub use self::parameters::FilterParameter;
use crate::{Error, Result, Zone};

/// Which events are wanted. The empty filter matches all but the log's own system records.
///
/// Different filters all apply. One that is repeated matches any of its values, except for
/// conditions, which all apply.
///
/// ```
/// use sealtrail::{Filter, Outcome};
///
/// let failures = Filter::new().kind("tool.*").outcome(Outcome::Failed);
/// let slow = failures.condition("duration_ms>500")?;
/// # Ok::<(), sealtrail::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Filter {
    pub(crate) runs: Vec<String>,
    pub(crate) sessions: Vec<String>,
    pub(crate) traces: Vec<String>,
    pub(crate) requests: Vec<String>,
    pub(crate) kinds: Vec<String>,
    pub(crate) actors: Vec<String>,
    pub(crate) resources: Vec<String>,
    pub(crate) outcomes: Vec<Outcome>,
    pub(crate) classes: Vec<Class>,
    pub(crate) severity: Option<Severity>,
    pub(crate) since: Option<Timestamp>,
    pub(crate) until: Option<Timestamp>,
    pub(crate) texts: Vec<String>,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) projects: Vec<String>,
    pub(crate) statuses: Vec<RunStatus>,
    pub(crate) actions: ActionFilter,
    /// An action stands for the whole of its run, and not for its call. No user sets this.
    pub(crate) takes_whole_runs: bool,
}

macro_rules! any_of {
    ($($(#[$doc:meta])* $method:ident => $list:ident,)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $method(mut self, value: impl Into<String>) -> Filter {
            self.$list.push(value.into());
            self
        }
    )*};
}

impl Filter {
    /// The names that [`add`](Self::add) takes.
    pub const NAMES: &[&str] = &parameters::NAMES;

    /// Each of those filters, with its help.
    pub const PARAMETERS: &[FilterParameter] = parameters::PARAMETERS;

    /// The empty filter.
    pub fn new() -> Filter {
        Filter::default()
    }

    any_of! {
        /// Events with this `run_id`.
        run => runs,
        /// Events that name this session, and all events of the runs that those belong to.
        session => sessions,
        /// Events with this `trace_id`.
        trace => traces,
        /// Events with this `request_id`.
        request => requests,
        /// Events whose actor has this id or type, and the spans inside an agent of this name.
        actor => actors,
        /// Events whose resource has this id or type.
        resource => resources,
        /// Events with this text in any value, or in a key of `data`, in any letter case.
        text => texts,
        /// Events of the runs that worked in the folder with this name or whole path.
        project => projects,
    }

    /// Events of this type, in which `*` stands for any text.
    #[must_use]
    pub fn kind(mut self, pattern: impl Into<String>) -> Filter {
        self.kinds.push(pattern.into().to_lowercase());
        self
    }

    /// Events of the tool calls that read, wrote or deleted a file that fits this pattern.
    ///
    /// `*`, `?`, `[a-z]` and `{a,b}` stay within a folder, and `**` crosses folders. A pattern that
    /// starts with neither `/` nor `~` fits the end of a path.
    #[must_use]
    pub fn file(mut self, pattern: impl Into<String>) -> Filter {
        self.actions.files.push(pattern.into());
        self
    }

    /// Events of the tool calls that ran a command line with this text, in any letter case.
    #[must_use]
    pub fn command(mut self, text: impl Into<String>) -> Filter {
        self.actions.commands.push(text.into());
        self
    }

    /// Events of the tool calls that contacted this host or one below it. `*` stands for any text.
    #[must_use]
    pub fn host(mut self, name: impl Into<String>) -> Filter {
        self.actions.hosts.push(name.into().to_lowercase());
        self
    }

    /// Events of the tool calls that have this flag.
    #[must_use]
    pub fn flag(mut self, flag: Flag) -> Filter {
        self.actions.flags.push(WantedFlag::This(flag));
        self
    }

    /// Events of the tool calls that have any flag.
    #[must_use]
    pub fn any_flag(mut self) -> Filter {
        self.actions.flags.push(WantedFlag::Any);
        self
    }

    /// Events of the runs that have this status now. As that changes with time, subscriptions,
    /// holds, erasures and alert rules refuse it.
    #[must_use]
    pub fn status(mut self, status: RunStatus) -> Filter {
        self.statuses.push(status);
        self
    }

    /// Events that ended so.
    #[must_use]
    pub fn outcome(mut self, outcome: Outcome) -> Filter {
        self.outcomes.push(outcome);
        self
    }

    /// Records of this retention class.
    #[must_use]
    pub fn class(mut self, class: Class) -> Filter {
        self.classes.push(class);
        self
    }

    /// Events of at least this severity.
    #[must_use]
    pub fn severity(self, least: Severity) -> Filter {
        Filter { severity: Some(self.severity.map_or(least, |other| other.min(least))), ..self }
    }

    /// Events that happened at or after this time.
    #[must_use]
    pub fn since(self, time: impl Into<Timestamp>) -> Filter {
        let time = time.into();
        Filter { since: Some(self.since.map_or(time, |other| other.min(time))), ..self }
    }

    /// Events that happened before this time.
    #[must_use]
    pub fn until(self, time: impl Into<Timestamp>) -> Filter {
        Filter { until: self.until.max(Some(time.into())), ..self }
    }

    /// Events for which `PATH OP VALUE` holds, such as `data.input.path=src/a.rs`.
    ///
    /// The operators are `=`, `!=`, `<`, `<=`, `>`, `>=` and `~` (contains, in any letter case).
    /// A path through a list tries each item. `seq`, `class` and `recorded` are paths too.
    pub fn condition(mut self, condition: &str) -> Result<Filter> {
        self.conditions.push(condition.parse()?);
        Ok(self)
    }

    /// Adds a filter by its name on the command line, such as `since` with `2h`.
    pub fn add(&mut self, name: &str, value: &str) -> Result<()> {
        if value.is_empty() {
            // An unset shell variable must not turn into "everything".
            return Err(Error::Invalid(format!("{name}: the value is empty")));
        }
        let Some(parameter) = Filter::PARAMETERS.iter().find(|known| known.name == name) else {
            let names = Filter::NAMES.join(", ");
            return Err(Error::Invalid(format!("there is no filter {name:?}; there are {names}")));
        };
        *self = (parameter.apply)(self.clone(), value)?;
        Ok(())
    }

    /// As [`add`](Self::add), with dates and times that name no zone taken in `zone`.
    pub fn add_in(&mut self, name: &str, value: &str, zone: &Zone) -> Result<()> {
        let time = || parameters::time(name, value, zone);
        match name {
            "since" if !value.is_empty() => *self = self.clone().since(time()?),
            "until" if !value.is_empty() => *self = self.clone().until(time()?),
            _ => self.add(name, value)?,
        }
        Ok(())
    }

    /// The names and values that [`add`](Self::add) would make this filter from. Times are absolute.
    pub fn pairs(&self) -> Vec<(&'static str, String)> {
        let mut pairs = Vec::new();
        for parameter in Filter::PARAMETERS {
            for value in (parameter.values)(self) {
                pairs.push((parameter.name, value));
            }
        }
        pairs
    }

    /// Whether it takes a record for what other records say.
    pub(crate) fn looks_at_others(&self) -> bool {
        !(self.projects.is_empty() && self.statuses.is_empty() && self.actions.is_empty())
    }

    /// Without the filters that [look at other records](Self::looks_at_others).
    pub(crate) fn of_record_alone(&self) -> Filter {
        let actions = ActionFilter::default();
        Filter { projects: Vec::new(), statuses: Vec::new(), actions, ..self.clone() }
    }

    pub(crate) fn without_actors(&self) -> Filter {
        Filter { actors: Vec::new(), ..self.clone() }
    }

    /// For a `purpose` that needs the same answer later as now.
    pub(crate) fn refuse_status(&self, purpose: &str) -> Result<()> {
        if self.statuses.is_empty() {
            return Ok(());
        }
        Err(Error::Invalid(format!(
            "status: a run's status changes with time, so {purpose} cannot go by it; name the \
             runs that `sealtrail runs --status` lists, or filter by outcome"
        )))
    }

    /// Whether nothing has been added.
    pub fn is_empty(&self) -> bool {
        *self == Filter::default()
    }
}

/// From a map of [names](Filter::NAMES) to a text or a list of texts.
impl<'de> Deserialize<'de> for Filter {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Filter, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(untagged, expecting = "expected a string or a list of strings")]
        enum Values {
            One(String),
            Many(Vec<String>),
        }
        let mut filter = Filter::new();
        for (name, values) in
            std::collections::BTreeMap::<String, Values>::deserialize(deserializer)?
        {
            let values = match values {
                Values::One(value) => vec![value],
                Values::Many(values) if values.is_empty() => vec![String::new()],
                Values::Many(values) => values,
            };
            values
                .iter()
                .try_for_each(|value| filter.add(&name, value))
                .map_err(de::Error::custom)?;
        }
        Ok(filter)
    }
}

/// As a map of names to lists of texts.
impl serde::Serialize for Filter {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let all = Filter::PARAMETERS.iter().map(|known| (known.name, (known.values)(self)));
        serializer.collect_map(all.filter(|(_, values)| !values.is_empty()))
    }
}

/// Whether `text` matches a pattern in which `*` stands for any text.
pub(crate) fn wildcard_matches(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = text.strip_prefix(start).and_then(|text| text.strip_suffix(end));
    inner
        .and_then(|inner| {
            middle.split('*').try_fold(inner, |left, piece| Some(left.split_once(piece)?.1))
        })
        .is_some()
}
