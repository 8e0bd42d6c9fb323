//! `sealtrail actions`.

use std::collections::BTreeSet;
use std::io::{self, Write};

use anyhow::Result;
use sealtrail::Zone;
use sealtrail::analysis::{ActionKind, Flag, RecordedAction, relative_path};

use crate::context::Context;
use crate::day::DayArg;
use crate::filters::FilterArgs;
use crate::hashed_calls;
use crate::near_misses;
use crate::terminal::{counted, grouped, say};
use crate::view::{Cell, Column, Format, Screen, Sheet, Table, marks, styles};

const TERMINAL_LIMIT: usize = 50;

const CSV_TITLES: [&str; 10] = [
    "seq",
    "time",
    "run_id",
    "kind",
    "target",
    "outcome",
    "flags",
    "tool",
    "folder",
    "partly_read",
];

/// List the files that agents read, wrote and deleted, their commands and the hosts they contacted
///
/// The oldest comes first. A shell line gives its `exec`, and then what it plainly touches; what a
/// script or a program does inside cannot be seen. The outcome is that of the whole tool call.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail actions --flag any
  sealtrail actions --file 'src/**/*.rs' --kind write --since 7d
  sealtrail actions --command 'git push' --project shop
  sealtrail actions --kind network --format csv > hosts.csv")]
pub(crate) struct Args {
    /// Only actions of this kind
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    #[arg(value_parser = ["read", "write", "delete", "exec", "network", "call"])]
    kind: Vec<String>,

    /// Show only the latest [default: 50 in a table on a terminal, else all]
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

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let log = context.log()?;
        let filter = near_misses::with_whole_run_ids(&log, self.day.narrow(&self.filters)?)?;
        hashed_calls::note_if_unmatched(&log, &filter)?;
        let mut actions = log.actions(&filter)?;
        let kinds = ActionKind::parse_list(&self.kind.join(","))?;
        actions.retain(|action| kinds.contains(&action.kind));
        let mut screen = Screen::new();
        let format =
            Format::or_default(self.json.then_some(Format::Jsonl).or(self.format), &screen);
        let is_paged = format == Format::Table && screen.is_terminal() && !self.all;
        let limit = self.limit.unwrap_or(if is_paged { TERMINAL_LIMIT } else { usize::MAX });
        let shown = &actions[actions.len().saturating_sub(limit)..];
        match format {
            Format::Jsonl => {
                for action in shown {
                    screen.json_line(&serde_json::to_string(action)?)?;
                }
                screen.flush()?;
            }
            Format::Csv => print_sheet(screen, shown)?,
            Format::Table if actions.is_empty() => say!("No action matches."),
            Format::Table => {
                print_table(&mut screen, shown, self.filters.zone())?;
                explain(shown, actions.len());
            }
        }
        Ok(())
    }
}

fn explain(shown: &[RecordedAction], count: usize) {
    let flags: BTreeSet<Flag> = shown.iter().flat_map(|action| action.flags.clone()).collect();
    for flag in flags {
        say!("{flag}: {}.", flag.meaning());
    }
    if shown.iter().any(|action| action.partly_read) {
        say!("{}: {}.", marks::PARTLY_READ, marks::PARTLY_READ_MEANING);
    }
    if shown.len() < count {
        let all = counted(count as u64, "action");
        say!("The latest {} of {all}. --all shows them.", grouped(shown.len() as u64));
    }
}

fn flag_names(action: &RecordedAction) -> String {
    action.flags.iter().map(|flag| flag.as_str()).collect::<Vec<_>>().join(" ")
}

/// Its flags, and whether some may be missing.
fn warnings(action: &RecordedAction) -> String {
    let flags = flag_names(action);
    if action.partly_read {
        format!("{flags} ({})", marks::PARTLY_READ).trim_start().to_owned()
    } else {
        flags
    }
}

fn print_sheet(screen: Screen, actions: &[RecordedAction]) -> io::Result<()> {
    let mut sheet = Sheet::new(screen, &CSV_TITLES)?;
    for action in actions {
        sheet.row(&[
            action.seq.to_string(),
            action.time.map(|time| time.to_string()).unwrap_or_default(),
            action.run_id.clone().unwrap_or_default(),
            action.kind.to_string(),
            action.target.clone(),
            action.outcome.map(|outcome| outcome.to_string()).unwrap_or_default(),
            flag_names(action),
            action.tool.clone().unwrap_or_default(),
            action.folder.clone().unwrap_or_default(),
            action.partly_read.to_string(),
        ])?;
    }
    sheet.flush()
}

fn print_table(screen: &mut Screen, actions: &[RecordedAction], zone: &Zone) -> io::Result<()> {
    let mut table = Table::new([
        Column::right("SEQ"),
        Column::left(&format!("TIME ({zone})")).expendable(3),
        Column::left("RUN").cut_to(9).expendable(2),
        Column::left("PROJECT").cut_to(8).expendable(4),
        Column::left("OUTCOME").expendable(1),
        Column::left("ACTION"),
        Column::left("TARGET").cut_to(30),
        Column::left("FLAGS")
            .expendable(u8::from(actions.iter().all(|it| warnings(it).is_empty()))),
    ]);
    for call in actions.chunk_by(|left, right| left.seq == right.seq) {
        for (at, action) in call.iter().enumerate() {
            // What a call's actions share is said once.
            let mut row =
                if at == 0 { call_cells(action, zone) } else { Default::default() }.to_vec();
            row.extend(action_cells(action));
            table.row(screen, row)?;
        }
    }
    table.flush(screen)
}

fn call_cells(action: &RecordedAction, zone: &Zone) -> [Cell; 5] {
    let project = action.folder.as_deref().and_then(|folder| folder.rsplit(['/', '\\']).next());
    let outcome = action.outcome.map(|it| Cell::new(it.as_str(), styles::of_outcome(it)));
    [
        Cell::faint(action.seq.to_string()),
        Cell::faint(action.time.map(|time| zone.moment(time)).unwrap_or_default()),
        Cell::new(action.run_id.as_deref().unwrap_or_default(), styles::NAME),
        Cell::plain(project.unwrap_or_default()),
        outcome.unwrap_or_default(),
    ]
}

fn action_cells(action: &RecordedAction) -> [Cell; 3] {
    let target: String = match action.kind {
        kind if kind.is_on_file() => relative_path(&action.target, action.folder.as_deref()).into(),
        _ => sealtrail::catalogue::excerpt(&action.target).unwrap_or_default(),
    };
    let style = match action.kind {
        ActionKind::Write | ActionKind::Delete => styles::STRONG,
        ActionKind::Call => styles::FAINT,
        _ => styles::PLAIN,
    };
    [
        Cell::new(action.kind.as_str(), style),
        Cell::plain(target),
        Cell::new(warnings(action), styles::WARNING),
    ]
}
