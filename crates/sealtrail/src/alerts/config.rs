//! The `[alerts]` section, as written and as checked.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;

use super::AlertSeverity;
use super::channel::Channel;
use super::rules::{self, Condition, Rule, Schedule};
use super::tracker::Trigger;
use crate::period::{DAY, HOUR, Period};
use crate::{Config, Filter};

const LONGEST_TIMEOUT: Duration = Duration::from_secs(300);

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Section {
    enforce_local: bool,
    local_hosts: Vec<String>,
    history_after: Option<Period>,
    verify_every: Option<Period>,
    timeout: Option<Period>,
    channels: BTreeMap<String, Channel>,
    rules: BTreeMap<String, WrittenRule>,
}

/// A rule of the user's, or changes to the built-in rule of that name.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WrittenRule {
    enabled: Option<bool>,
    filter: Option<Filter>,
    threshold: Option<u64>,
    window: Option<Period>,
    severity: Option<AlertSeverity>,
    deliver: Option<Schedule>,
    #[serde(alias = "channel")]
    channels: Option<Texts>,
    title: Option<String>,
    suggested_action: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a string or a list of strings")]
enum Texts {
    One(String),
    Many(Vec<String>),
}

impl Texts {
    fn into_vec(self) -> Vec<String> {
        match self {
            Texts::One(text) => vec![text],
            Texts::Many(texts) => texts,
        }
    }
}

pub(super) struct Settings {
    pub(super) rules: Vec<Rule>,
    pub(super) channels: BTreeMap<String, Channel>,
    /// An event that reaches the log later than this, in milliseconds, is history.
    pub(super) history_after: Option<i64>,
    pub(super) verify_every: Option<Duration>,
    /// The limit on one try at a delivery.
    pub(super) timeout: Duration,
}

impl Settings {
    /// A rule that is wrong is refused, never skipped: nobody would notice its silence.
    pub(super) fn new(section: Section, config: &Config) -> Result<Settings, String> {
        let Section { mut rules, mut channels, .. } = section;
        channels.values_mut().for_each(|channel| channel.resolve_paths(config));
        rules.keys().chain(channels.keys()).try_for_each(|name| check_name(name))?;
        let remote = rules.entry(rules::REMOTE_MODEL.to_owned()).or_default();
        remote.enabled.get_or_insert(section.enforce_local);

        let mut built_in = rules::built_in(&section.local_hosts);
        let mut active = Vec::new();
        for (name, written) in rules {
            let base = built_in.iter().position(|rule| rule.name == name);
            let enabled = written.enabled.unwrap_or(true);
            let rule = written
                .apply(&name, base.map(|at| built_in.remove(at)), &channels)
                .map_err(|problem| format!("rule {name}: {problem}"))?;
            active.extend(enabled.then_some(rule));
        }
        built_in.append(&mut active);
        let mut rules = built_in;
        if !rules.iter().any(|rule| rule.name == rules::CRITICAL_EVENT) {
            for rule in rules.iter_mut().filter(|rule| rule.name == rules::SECURITY_RISK) {
                rule.condition = Condition::HighRisk { but_critical: false };
            }
        }

        let timeout = (section.timeout.map_or(Some(Duration::from_secs(10)), Period::duration))
            .filter(|timeout| !timeout.is_zero() && *timeout <= LONGEST_TIMEOUT)
            .ok_or("`timeout` must be from \"1s\" to \"5min\"")?;
        let verify_every = section.verify_every.unwrap_or(Period::from_millis(DAY)).duration();
        if verify_every.is_some_and(|period| period.is_zero()) {
            return Err("`verify_every` must be more than nothing, or \"never\"".to_owned());
        }
        let history_after = section.history_after.map_or(Some(HOUR), Period::millis);
        Ok(Settings { rules, channels, history_after, verify_every, timeout })
    }

    pub(super) fn rule(&self, name: &str) -> Option<&Rule> {
        self.rules.iter().find(|rule| rule.name == name)
    }
}

impl WrittenRule {
    fn apply(
        self,
        name: &str,
        built_in: Option<Rule>,
        channels: &BTreeMap<String, Channel>,
    ) -> Result<Rule, String> {
        let mut rule = match built_in {
            Some(rule) => rule,
            None if self.filter.is_none() => {
                let names: Vec<_> = rules::built_in(&[]).into_iter().map(|r| r.name).collect();
                return Err(format!("give a `filter`, or name one of {}", names.join(", ")));
            }
            None => Rule::new(name, vec![Filter::new()], name, "Read the event and its run."),
        };
        let is_tuned = self.filter.is_some() || self.threshold.is_some() || self.window.is_some();
        if rule.filters.is_empty() && is_tuned {
            return Err("it takes no `filter`, `threshold` or `window`".to_owned());
        }
        if let Some(written) = self.filter {
            if written.since.or(written.until).is_some() {
                return Err("a filter cannot have `since` or `until` here; use `window`".into());
            }
            written.refuse_status("a rule").map_err(|error| error.to_string())?;
            for (key, value) in written.pairs() {
                let mut filters = rule.filters.iter_mut();
                filters.try_for_each(|own| own.add(key, &value)).map_err(|e| e.to_string())?;
            }
        }
        rule.trigger = trigger(rule.trigger, self.threshold, self.window)?;
        rule.channels = self.channels.map(Texts::into_vec);
        if let Some(name) = rule.channels.iter().flatten().find(|n| !channels.contains_key(*n)) {
            return Err(format!("there is no [alerts.channels.{name}]"));
        }
        rule.severity = self.severity.unwrap_or(rule.severity);
        rule.schedule = self.deliver.unwrap_or(rule.schedule);
        rule.title = self.title.unwrap_or(rule.title);
        rule.suggested_action = self.suggested_action.unwrap_or(rule.suggested_action);
        Ok(rule)
    }
}

fn trigger(base: Trigger, count: Option<u64>, window: Option<Period>) -> Result<Trigger, String> {
    let window = window.map(|window| window.millis().filter(|&millis| millis > 0));
    let window =
        window.map(|millis| millis.ok_or("`window` must be like \"10min\"")).transpose()?;
    Ok(match (base, count, window) {
        (_, Some(0), _) => return Err("`threshold` must be 1 or more".to_owned()),
        (Trigger::Unanswered { .. }, Some(_), _) => return Err("it takes no `threshold`".into()),
        (Trigger::Unanswered { window }, None, given) => {
            Trigger::Unanswered { window: given.unwrap_or(window) }
        }
        (Trigger::Burst { threshold, window }, count, given) => Trigger::Burst {
            threshold: count.unwrap_or(threshold),
            window: given.unwrap_or(window),
        },
        (Trigger::Each, None | Some(1), None) => Trigger::Each,
        (Trigger::Each, count, window) => {
            Trigger::Burst { threshold: count.unwrap_or(1), window: window.unwrap_or(HOUR) }
        }
    })
}

/// Names stand in system records, which are kept for ever and so hold no free text.
fn check_name(name: &str) -> Result<(), String> {
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    match is_plain && (1..=64).contains(&name.len()) {
        true => Ok(()),
        false => Err(format!("{name:?} is no name; use up to 64 letters, digits, - and _")),
    }
}
