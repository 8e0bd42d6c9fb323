//! `sealtrail usage`.

use std::io::{self, Write};

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use sealtrail::Zone;
use sealtrail::analysis::{Grouping, UsageBy, UsageGroup};

use crate::context::Context;
use crate::day::DayArg;
use crate::filters::FilterArgs;
use crate::hashed_calls;
use crate::near_misses;
use crate::terminal::{counted, grouped, plain, say};
use crate::view::cost::{cached_share, cost_cell, omissions};
use crate::view::{Cell, Column, Format, Screen, Sheet, Table, styles};

const TERMINAL_LIMIT: usize = 40;

/// The columns of CSV after `group` and `subgroup`.
const FIGURES: [&str; 10] = [
    "calls",
    "input_tokens",
    "output_tokens",
    "cached_input_tokens",
    "cache_write_tokens",
    "reasoning_tokens",
    "cost_usd",
    "unpriced_calls",
    "models",
    "unpriced_models",
];

/// Show tokens and estimated cost by day, month, model, project, agent or run
///
/// A cost that the source states is used as stated. Other calls are priced at the list prices of
/// their day, or by [[prices]] in the configuration. A model without a price is named.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail usage --timezone local
  sealtrail usage --by project --since 30d
  sealtrail usage --by month,model --format csv > usage.csv")]
pub(crate) struct Args {
    /// What to group by; a second one divides each group
    #[arg(long, value_name = "WHAT,…", default_value = "day", value_delimiter = ',')]
    #[arg(ignore_case = true, value_parser = groupings())]
    by: Vec<UsageBy>,

    /// Show only the latest or dearest rows [default: 40 in a table on a terminal, else all]
    #[arg(short = 'n', long, value_name = "N")]
    limit: Option<usize>,

    /// Show all of them, also on a terminal
    #[arg(long, conflicts_with = "limit")]
    all: bool,

    /// How to print [default: table on a terminal, else jsonl]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// The same as --format jsonl
    #[arg(long, conflicts_with = "format")]
    json: bool,

    #[command(flatten)]
    day: DayArg,

    #[command(flatten)]
    filters: FilterArgs,
}

fn groupings() -> impl TypedValueParser<Value = UsageBy> {
    PossibleValuesParser::new(UsageBy::ALL.iter().map(|by| by.as_str())).try_map(|by| by.parse())
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let zone = self.filters.zone();
        let layout = match self.by[..] {
            [by] => Layout { by, then_by: None, zone },
            [by, then_by] => Layout { by, then_by: Some(then_by), zone },
            _ => bail!("--by takes one grouping or two, such as day,model"),
        };
        let log = context.log()?;
        let filter = near_misses::with_whole_run_ids(&log, self.day.narrow(&self.filters)?)?;
        hashed_calls::note_if_unmatched(&log, &filter)?;
        let ledger = log.ledger(&filter)?;
        let groups = ledger.groups(&Grouping::new(layout.by, zone).then_by(layout.then_by));

        let mut screen = Screen::new();
        let format =
            Format::or_default(self.json.then_some(Format::Jsonl).or(self.format), &screen);
        let is_paged = format == Format::Table && screen.is_terminal() && !self.all;
        let limit = self.limit.unwrap_or(if is_paged { TERMINAL_LIMIT } else { usize::MAX });
        let left_out = groups.len().saturating_sub(limit);
        let shown = if layout.by.is_time() {
            &groups[left_out..]
        } else {
            &groups[..groups.len() - left_out]
        };
        match format {
            Format::Jsonl => {
                for group in shown {
                    screen.json_line(&serde_json::to_string(group)?)?;
                }
                screen.flush()?;
            }
            Format::Csv => layout.print_sheet(screen, shown)?,
            Format::Table if groups.is_empty() => say!("No model call matches."),
            Format::Table => {
                let total = UsageGroup::total(&groups);
                layout.print_table(&mut screen, shown, &total)?;
                if left_out > 0 {
                    let count = grouped(shown.len() as u64);
                    let rows = counted(groups.len() as u64, "row");
                    say!("{count} of {rows}; the total is of all. --all shows them.");
                }
                explain(&total);
            }
        }
        Ok(())
    }
}

fn explain(total: &UsageGroup) {
    if total.cost_usd.is_some() {
        say!("Cost is an estimate at API prices, also where a subscription paid for the calls.");
    }
    for line in omissions(total.unpriced_calls, &total.unpriced_models) {
        say!("{}", plain(&line));
    }
}

struct Layout<'a> {
    by: UsageBy,
    then_by: Option<UsageBy>,
    zone: &'a Zone,
}

impl Layout<'_> {
    fn print_sheet(&self, screen: Screen, groups: &[UsageGroup]) -> io::Result<()> {
        let mut titles = vec!["group"];
        titles.extend(self.then_by.map(|_| "subgroup"));
        titles.extend(FIGURES);
        let mut sheet = Sheet::new(screen, &titles)?;
        for group in groups {
            let mut row = vec![group.group.clone().unwrap_or_default()];
            row.extend(self.then_by.map(|_| group.subgroup.clone().unwrap_or_default()));
            row.extend([
                group.calls.to_string(),
                group.input_tokens.to_string(),
                group.output_tokens.to_string(),
                group.cached_input_tokens.to_string(),
                group.cache_write_tokens.to_string(),
                group.reasoning_tokens.to_string(),
                group.cost_usd.map(|cost| cost.to_string()).unwrap_or_default(),
                group.unpriced_calls.to_string(),
                group.models.join(" "),
                group.unpriced_models.join(" "),
            ]);
            sheet.row(&row)?;
        }
        sheet.flush()
    }

    fn print_table(
        &self,
        screen: &mut Screen,
        groups: &[UsageGroup],
        total: &UsageGroup,
    ) -> io::Result<()> {
        let names_models = self.by != UsageBy::Model && self.then_by != Some(UsageBy::Model);
        let mut columns = vec![self.column(self.by)];
        columns.extend(self.then_by.map(|by| self.column(by)));
        columns.extend([
            Column::right("CALLS"),
            Column::right("TOKENS IN"),
            Column::right("CACHED").expendable(1),
            Column::right("TOKENS OUT"),
            Column::right("EST. COST"),
        ]);
        columns.extend(names_models.then(|| Column::left("MODELS").cut_to(16).expendable(2)));

        let mut rows = Vec::new();
        let mut previous = None;
        for group in groups {
            let is_repeated = previous.replace(&group.group) == Some(&group.group);
            let mut row = vec![if is_repeated { Cell::default() } else { name(&group.group) }];
            row.extend(self.then_by.map(|_| name(&group.subgroup)));
            row.extend(figures(group, styles::PLAIN));
            row.extend(names_models.then(|| Cell::faint(group.models.join(", "))));
            rows.push(row);
        }
        let mut last = vec![Cell::new("Total", styles::STRONG)];
        last.extend(self.then_by.map(|_| Cell::default()));
        last.extend(figures(total, styles::STRONG));
        rows.push(last);
        Table::new(columns).print(screen, rows)
    }

    fn column(&self, by: UsageBy) -> Column {
        let title = by.as_str().to_uppercase();
        if by.is_time() {
            Column::left(&format!("{title} ({})", self.zone)).cut_to(10)
        } else {
            Column::left(&title).cut_to(16)
        }
    }
}

fn name(group: &Option<String>) -> Cell {
    group.as_ref().map_or_else(|| Cell::faint("(none)"), |name| Cell::new(name, styles::NAME))
}

fn figures(group: &UsageGroup, style: anstyle::Style) -> [Cell; 5] {
    let cached = cached_share(group.cached_input_tokens, group.input_tokens);
    [
        Cell::count(group.calls, style),
        Cell::count(group.input_tokens, style),
        Cell::new(cached.unwrap_or_default(), style),
        Cell::count(group.output_tokens, style),
        cost_cell(group.cost_usd, group.unpriced_calls, style),
    ]
}
