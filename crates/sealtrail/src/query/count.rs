//! Counting: from the index where its facets decide, else from the records.

use std::collections::HashMap;

use sealtrail_event::{Json, Timestamp};
use sealtrail_proof::Peek;
use serde::Serialize;

use super::matcher::Share;
use super::plan::{Job, Plan};
use crate::Filter;
use crate::entry::parse_event;
use crate::filter::Path;
use crate::index::{Blocks, Facet, Mark};
use crate::view::View;
use crate::{Error, Result, Zone, parallel};

/// Past this many groups, a count is no summary and would only fill the memory.
const MOST_GROUPS: usize = 500_000;

/// The events that share some values.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// One for each field that was asked for; `None` where the events lack it.
    pub values: Vec<Option<String>>,
    /// How many they are.
    pub count: u64,
}

type Counts = HashMap<Vec<Option<String>>, u64>;

enum Column {
    Hour(Zone),
    Day(Zone),
    Kind,
    Class,
    Severity,
    Outcome,
    Other(Path),
}

impl View {
    /// How many events match for each combination of the values of `fields`.
    pub(crate) fn count_by_all(
        &self,
        filter: &Filter,
        fields: &[&str],
        zone: &Zone,
    ) -> Result<Vec<Group>> {
        let columns =
            fields.iter().map(|field| Column::new(field, zone)).collect::<Result<Vec<_>>>()?;
        let plan = self.plan(filter, 0..u64::MAX)?;
        let is_in_facets = plan.matcher.needs_only_facets()
            && !columns.iter().any(|column| matches!(column, Column::Other(_)));
        let marks = is_in_facets.then(|| plan.view.marks().ok()).flatten();
        let (mut counts, mut jobs) = (Counts::new(), Vec::new());
        for stretch in plan.stretches(0..u64::MAX) {
            match marks.as_ref().zip(stretch.table.as_ref().and_then(|table| table.blocks().ok())) {
                Some((marks, blocks)) => {
                    jobs.extend(count_blocks(&plan, &blocks, marks, &columns, &mut counts))
                }
                None => jobs.extend(plan.jobs(&stretch)),
            }
        }
        parallel::ordered(
            &jobs,
            |job| count_records(&plan, job, &columns),
            |_, part| {
                part?
                    .into_iter()
                    .for_each(|(values, count)| *counts.entry(values).or_default() += count);
                match counts.len() > MOST_GROUPS {
                    true => Err(Error::Invalid(format!(
                        "there are more than {MOST_GROUPS} different values to count; narrow the filter"
                    ))),
                    false => Ok(()),
                }
            },
        )?;
        let mut groups: Vec<_> =
            counts.into_iter().map(|(values, count)| Group { values, count }).collect();
        groups.sort_unstable_by(|left, right| left.values.cmp(&right.values));
        if columns.first().and_then(Column::zone).is_none() {
            groups.sort_by_key(|group| std::cmp::Reverse(group.count));
        }
        Ok(groups)
    }
}

/// Counts the blocks that the index is sure of, and gives those that must be read.
fn count_blocks(
    plan: &Plan,
    blocks: &Blocks,
    marks: &[Mark],
    columns: &[Column],
    counts: &mut Counts,
) -> Vec<Job> {
    let (kinds, mut jobs) = (plan.kinds_taken(blocks), Vec::new());
    let notices: Vec<_> = marks.iter().filter(|mark| !mark.removes.is_empty()).collect();
    let zone = columns.iter().find_map(Column::zone);
    let is_timed = zone.is_some();
    let mut sums: HashMap<Facet, u64> = HashMap::new();
    for block in &blocks.list {
        let shares = || {
            block
                .facets
                .iter()
                .map(|(facet, count)| (plan.matcher.share(facet, &kinds), facet, count))
        };
        let is_outdated = notices.iter().any(|mark| mark.outdates(&block.seqs, block.settled));
        // The index counts by the hours of UTC, which some zones cut in two.
        let is_cut = |facet: &Facet| zone.is_some_and(|zone| !zone.keeps_hour(start_millis(facet)));
        if shares().any(|(share, facet, _)| {
            share == Share::Some || (share == Share::All && (is_outdated || is_cut(facet)))
        }) {
            jobs.push(Job::Range(block.seqs.clone()));
            continue;
        }
        for (_, facet, count) in shares().filter(|(share, ..)| *share == Share::All) {
            *sums
                .entry(Facet { hour: if is_timed { facet.hour } else { 0 }, ..*facet })
                .or_default() += u64::from(*count);
        }
    }
    for (facet, count) in sums {
        *counts
            .entry(columns.iter().map(|column| column.of_facet(&facet, blocks)).collect())
            .or_default() += count;
    }
    jobs
}

fn start_millis(facet: &Facet) -> i64 {
    i64::from(facet.hour) * 3_600_000
}

fn count_records(plan: &Plan, job: &Job, columns: &[Column]) -> Result<Counts> {
    let mut counts = Counts::new();
    plan.for_each_match(job, |_, record, mut event| {
        let mut rows = vec![Vec::new()];
        for column in columns {
            event = event.take().or_else(|| parse_event(record.body.event()?));
            let values = column
                .of_event(record, event.as_ref().ok_or_else(|| Error::missing_record(record.seq))?);
            let extended = |row: &Vec<_>| {
                values
                    .iter()
                    .map(|value| [&row[..], std::slice::from_ref(value)].concat())
                    .collect::<Vec<_>>()
            };
            rows = rows.iter().flat_map(extended).take(MOST_GROUPS + 1).collect();
        }
        rows.into_iter().for_each(|row| *counts.entry(row).or_default() += 1);
        Ok(())
    })?;
    Ok(counts)
}

impl Column {
    fn new(field: &str, zone: &Zone) -> Result<Column> {
        Ok(match field {
            "hour" => Column::Hour(zone.clone()),
            "day" => Column::Day(zone.clone()),
            "type" => Column::Kind,
            "class" => Column::Class,
            "severity" => Column::Severity,
            "outcome" => Column::Outcome,
            // The names of the filters, which is what people try first.
            "run" | "session" | "trace" | "request" => {
                Column::Other(Path::new(&format!("{field}_id"))?)
            }
            "actor" | "resource" => Column::Other(Path::new(&format!("{field}.id"))?),
            path => Column::Other(Path::new(path)?),
        })
    }

    fn zone(&self) -> Option<&Zone> {
        match self {
            Column::Hour(zone) | Column::Day(zone) => Some(zone),
            _ => None,
        }
    }

    fn of_time(&self, time: Timestamp) -> Option<String> {
        match self {
            Column::Hour(zone) => Some(zone.hour(time)),
            Column::Day(zone) => Some(zone.day(time)),
            _ => None,
        }
    }

    fn of_facet(&self, facet: &Facet, blocks: &Blocks) -> Option<String> {
        match self {
            Column::Hour(_) | Column::Day(_) => {
                self.of_time(Timestamp::from_unix_millis(start_millis(facet))?)
            }
            Column::Kind => blocks.kind(facet).map(str::to_owned),
            Column::Class => Some(facet.class.to_string()),
            Column::Severity => Some(facet.severity.to_string()),
            Column::Outcome => facet.outcome.map(|outcome| outcome.to_string()),
            Column::Other(_) => None,
        }
    }

    fn of_event(&self, record: &Peek<'_>, event: &Json) -> Vec<Option<String>> {
        let text = |name: &str| event.get(name).map(|value| value.to_text().into_owned());
        vec![match self {
            Column::Hour(_) | Column::Day(_) => {
                text("time").and_then(|time| self.of_time(time.parse().ok()?))
            }
            Column::Kind => text("type"),
            Column::Class => Some(record.class.to_string()),
            Column::Severity => text("severity"),
            Column::Outcome => text("outcome"),
            Column::Other(path) => match path.values(record, event) {
                values if values.is_empty() => None,
                values => {
                    return values.into_iter().map(|found| Some(found.text.into_owned())).collect();
                }
            },
        }]
    }
}
