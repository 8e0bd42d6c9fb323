//! `--date`, the same for every command that has it.

use anyhow::{Context as _, Result};
use sealtrail::Filter;

use crate::filters::FilterArgs;

#[derive(clap::Args)]
pub(crate) struct DayArg {
    /// One day: 2026-01-26, today or yesterday
    #[arg(long, conflicts_with_all = ["since", "until"])]
    date: Option<String>,
}

impl DayArg {
    /// The filter of `filters`, narrowed to the day in their time zone.
    pub(crate) fn narrow(&self, filters: &FilterArgs) -> Result<Filter> {
        let filter = filters.to_filter()?;
        let Some(date) = &self.date else { return Ok(filter) };
        let day = filters.zone().bounds_of_day(date);
        let day = day.context("--date: write a day like 2026-01-26, or today or yesterday")?;
        Ok(filter.since(day.start).until(day.end))
    }
}
