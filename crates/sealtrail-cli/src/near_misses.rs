//! Filters that nearly match. A program gets exactly what it asked for; a person gets help.

use std::io::{self, IsTerminal};

use anyhow::Result;
use sealtrail::{Filter, Log};

use crate::run_names;
use crate::terminal::{plain, say};

const MOST_SUGGESTED: usize = 3;
/// How many letters of a type may be wrong.
const MOST_SLIPS: usize = 2;

/// On a terminal, the filter with each shortened run id replaced by the whole one.
pub(crate) fn with_whole_run_ids(log: &Log, filter: Filter) -> Result<Filter> {
    if !io::stdout().is_terminal() || values(&filter, "run").is_empty() || !log.exists()? {
        return Ok(filter);
    }
    let mut completed = Filter::new();
    for (name, mut value) in filter.pairs() {
        if name == "run"
            && let [id] = &longer_ids(log, &value)?[..]
        {
            say!("Taking --run {} for {}. A pipe needs the whole id.", plain(&value), plain(id));
            value.clone_from(id);
        }
        completed.add(name, &value)?;
    }
    Ok(completed)
}

/// After an empty answer, names the runs and types of this log that may have been meant.
pub(crate) fn suggest(log: &Log, filter: &Filter) -> Result<()> {
    if !io::stderr().is_terminal() {
        return Ok(());
    }
    for name in values(filter, "run") {
        offer("--run", &name, &longer_ids(log, &name)?);
    }
    for pattern in values(filter, "type") {
        if log.count(&Filter::new().kind(&pattern))? == 0 {
            offer("--type", &pattern, &similar_types(log, &pattern)?);
        }
    }
    Ok(())
}

fn offer(flag: &str, given: &str, meant: &[String]) {
    let options: Vec<_> = meant.iter().take(MOST_SUGGESTED).map(|it| quoted(it)).collect();
    if !options.is_empty() {
        say!("Nothing has {flag} {}. Did you mean {}?", quoted(given), options.join(" or "));
    }
}

fn quoted(value: &str) -> String {
    let value = plain(value);
    shlex::try_quote(&value).map_or_else(|_| value.to_string(), String::from)
}

fn values(filter: &Filter, wanted: &str) -> Vec<String> {
    let pairs = filter.pairs().into_iter();
    pairs.filter(|(name, _)| *name == wanted).map(|(_, value)| value).collect()
}

/// There are none if `name` is a whole id.
fn longer_ids(log: &Log, name: &str) -> Result<Vec<String>> {
    if log.query(&Filter::new().run(name))?.next().is_some() {
        return Ok(Vec::new());
    }
    Ok(run_names::abbreviated(log, name)?.into_iter().map(|run| run.run_id).collect())
}

/// The family of this name, else the types that are spelt nearly so, else those that hold it.
fn similar_types(log: &Log, given: &str) -> Result<Vec<String>> {
    let counts = log.count_by(&Filter::new(), "type")?;
    let types: Vec<_> = counts.into_iter().filter_map(|(kind, _)| kind).collect();
    let family = format!("{}.", given.trim_end_matches('.'));
    if types.iter().any(|kind| kind.starts_with(&family)) {
        return Ok(vec![family + "*"]);
    }
    let mut misspelt: Vec<_> =
        types.iter().filter(|kind| slips(kind, given) <= MOST_SLIPS).collect();
    misspelt.sort_by_key(|kind| slips(kind, given));
    if !misspelt.is_empty() {
        return Ok(misspelt.into_iter().cloned().collect());
    }
    // Another system's name for a type, such as `APPROVAL_REQUEST`, mostly starts as ours does.
    let word = given.split(['_', '.', '-', '*']).find(|word| !word.is_empty()).unwrap_or(given);
    Ok(types.into_iter().filter(|kind| kind.contains(word)).collect())
}

/// Levenshtein's distance, or any number above [`MOST_SLIPS`] where it is larger than that.
fn slips(left: &str, right: &str) -> usize {
    if left.len().abs_diff(right.len()) > MOST_SLIPS {
        return usize::MAX;
    }
    let mut above: Vec<usize> = (0..=right.len()).collect();
    for (row, left_byte) in left.bytes().enumerate() {
        let mut current = vec![row + 1];
        for (column, right_byte) in right.bytes().enumerate() {
            let replaced = above[column] + usize::from(left_byte != right_byte);
            current.push(replaced.min(above[column + 1] + 1).min(current[column] + 1));
        }
        above = current;
    }
    above[right.len()]
}
