//! `sealtrail summary`.

use std::cmp::Reverse;
use std::io::{self, Write};

use anyhow::Result;
use sealtrail::catalogue::Elapsed;
use sealtrail::report::{Dollars, Locality, Summary, ToolUse};
use sealtrail::{Timestamp, Zone};

use crate::context::Context;
use crate::day::DayArg;
use crate::filters::FilterArgs;
use crate::hashed_calls;
use crate::near_misses;
use crate::terminal::{counted, grouped};
use crate::view::cost::{cached_share, cost_cell, omissions};
use crate::view::{Cell, Column, Screen, Table, TextOrJson, styles};

/// Longer lists are cut here, and whole in `--json`.
const LISTED: usize = 30;

/// Report on a period: events, errors, approvals, tools, tokens, cost and where model calls went
///
/// Without a date or filters it covers the whole log.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail summary --date today
  sealtrail summary --date 2026-01-26 --json
  sealtrail summary --since 7d --actor billing")]
pub(crate) struct Args {
    #[command(flatten)]
    day: DayArg,

    #[command(flatten)]
    output: TextOrJson,

    #[command(flatten)]
    filters: FilterArgs,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let zone = self.filters.zone();
        let log = context.log()?;
        let filter = near_misses::with_whole_run_ids(&log, self.day.narrow(&self.filters)?)?;
        hashed_calls::note_if_unmatched(&log, &filter)?;
        let summary = log.summary(&filter)?;
        let mut screen = Screen::new();
        if self.output.is_json() {
            return Ok(screen.json(&summary)?);
        }
        overview(&mut screen, &summary, zone)?;
        types(&mut screen, &summary)?;
        approvals(&mut screen, &summary, zone)?;
        for section in [tools, models, sovereignty] {
            section(&mut screen, &summary)?;
        }
        Ok(screen.flush()?)
    }
}

fn heading(screen: &mut Screen, title: &str, figures: &str) -> io::Result<()> {
    writeln!(screen)?;
    let figures = if figures.is_empty() { String::new() } else { format!(": {figures}") };
    screen.line(&[Cell::new(title, styles::STRONG), Cell::plain(figures)])
}

fn list<T, const N: usize>(
    screen: &mut Screen,
    columns: [Column; N],
    items: &[T],
    row: impl Fn(&T) -> [Cell; N],
) -> io::Result<()> {
    Table::new(columns).indented().print(screen, items.iter().take(LISTED).map(row))?;
    if items.len() > LISTED {
        screen.line(&[Cell::faint(format!(
            "  and {} more; --json lists them",
            items.len() - LISTED
        ))])?;
    }
    Ok(())
}

fn moment(time: Option<Timestamp>, zone: &Zone) -> String {
    time.map(|time| zone.moment(time)).unwrap_or_default()
}

fn overview(screen: &mut Screen, summary: &Summary, zone: &Zone) -> io::Result<()> {
    let events = Cell::new(counted(summary.events, "event"), styles::STRONG);
    if summary.events == 0 {
        return screen.line(&[events]);
    }
    let period =
        format!(" from {} to {} {zone}", moment(summary.first, zone), moment(summary.last, zone));
    screen.line(&[events, Cell::plain(period)])?;
    let notable = |count, thing, style| {
        Cell::new(counted(count, thing), if count > 0 { style } else { styles::PLAIN })
    };
    screen.line(&[
        notable(summary.errors, "error", styles::BAD),
        Cell::plain(", "),
        notable(summary.security_events, "security event", styles::WARNING),
    ])
}

fn types(screen: &mut Screen, summary: &Summary) -> io::Result<()> {
    let mut counts: Vec<_> = summary.by_type.iter().collect();
    counts.sort_by_key(|(_, count)| Reverse(**count));
    if !counts.is_empty() {
        heading(screen, "By type", "")?;
    }
    list(screen, [Column::right(""), Column::left("")], &counts, |(kind, count)| {
        [Cell::count(**count, styles::PLAIN), Cell::new(kind, styles::NAME)]
    })
}

fn approvals(
    screen: &mut Screen,
    Summary { approvals, .. }: &Summary,
    zone: &Zone,
) -> io::Result<()> {
    if approvals.requested == 0 && approvals.by_decision.is_empty() {
        return Ok(());
    }
    let decided = approvals.by_decision.iter().map(|(decision, count)| (*count, &**decision));
    let figures = [(approvals.requested, "requested")].into_iter().chain(decided);
    heading(screen, "Approvals", &enumerated(figures.chain([(approvals.open, "still open")])))?;
    let columns = [
        Column::right("SEQ").expendable(1),
        Column::left("OPEN SINCE"),
        Column::left("REQUEST").cut_to(40),
    ];
    list(screen, columns, &approvals.oldest_open, |open| {
        let request = Cell::new(&open.summary, styles::WARNING);
        [Cell::faint(open.seq.to_string()), Cell::faint(moment(open.time, zone)), request]
    })
}

fn tools(screen: &mut Screen, Summary { tools, kernels, .. }: &Summary) -> io::Result<()> {
    if kernels.runs > 0 {
        let (runs, failures) = (counted(kernels.runs, "run"), grouped(kernels.failures));
        heading(screen, "Kernels", &format!("{runs}, {failures} failed"))?;
    }
    if tools.calls == 0 {
        return Ok(());
    }
    let mishaps = enumerated([(tools.failures, "failed"), (tools.blocked, "blocked")]);
    heading(screen, "Tools", &format!("{}, {mishaps}", counted(tools.calls, "call")))?;
    let elapsed =
        |ms: Option<f64>| Cell::plain(ms.map(|ms| Elapsed(ms).to_string()).unwrap_or_default());
    let name = |tool: &ToolUse| Cell::new(&tool.tool, styles::NAME);
    let calls = |tool: &ToolUse| Cell::count(tool.calls, styles::PLAIN);
    let columns = |first, third, fourth| {
        [
            Column::left(first).cut_to(20).at_least(20),
            Column::right("CALLS"),
            Column::right(third).at_least(10),
            Column::right(fourth).at_least(10),
        ]
    };
    list(screen, columns("SLOWEST", "MEAN", "LONGEST"), &tools.slowest, |tool| {
        [name(tool), calls(tool), elapsed(tool.mean_ms), elapsed(tool.max_ms)]
    })?;
    if !tools.slowest.is_empty() && !tools.most_failing.is_empty() {
        writeln!(screen)?;
    }
    list(screen, columns("MOST FAILING", "FAILED", "RATE"), &tools.most_failing, |tool| {
        let rate = Cell::plain(percent(tool.failures as f64 / tool.calls as f64));
        [name(tool), calls(tool), Cell::count(tool.failures, styles::BAD), rate]
    })
}

fn models(screen: &mut Screen, Summary { models, .. }: &Summary) -> io::Result<()> {
    if models.by_model.is_empty() {
        return Ok(());
    }
    let mut figures = vec![counted(models.calls, "call")];
    if models.cache_hits > 0 {
        let rate = percent(models.cache_hit_rate.unwrap_or(0.0));
        figures.push(format!("{} ({rate})", counted(models.cache_hits, "cache hit")));
    }
    if let Some(share) = cached_share(models.cached_input_tokens, models.input_tokens) {
        figures.push(format!("{share} of input from the prompt cache"));
    }
    let at_least = if models.unpriced_calls > 0 { "≥" } else { "" };
    figures.extend(models.cost_usd.map(|cost| format!("an estimated {at_least}{}", Dollars(cost))));
    heading(screen, "Models", &figures.join(", "))?;
    let columns = [
        Column::left("MODEL").cut_to(20),
        Column::right("CALLS"),
        Column::right("TOKENS IN"),
        Column::right("CACHED").expendable(2),
        Column::right("TOKENS OUT"),
        Column::right("REASONING").expendable(3),
        Column::right("EST. COST"),
    ];
    list(screen, columns, &models.by_model, |used| {
        [
            Cell::new(&used.model, styles::NAME),
            Cell::count(used.calls, styles::PLAIN),
            Cell::count(used.input_tokens, styles::PLAIN),
            Cell::count(used.cached_input_tokens, styles::PLAIN),
            Cell::count(used.output_tokens, styles::PLAIN),
            Cell::count(used.reasoning_tokens, styles::PLAIN),
            cost_cell(used.cost_usd, used.unpriced_calls, styles::PLAIN),
        ]
    })?;
    for line in omissions(models.unpriced_calls, &models.unpriced_models) {
        screen.line(&[Cell::faint(format!("  {line}"))])?;
    }
    Ok(())
}

fn sovereignty(
    screen: &mut Screen,
    Summary { models, sovereignty, .. }: &Summary,
) -> io::Result<()> {
    if models.calls == 0 {
        return Ok(());
    }
    let others = [
        (sovereignty.private_network, "on a private network"),
        (sovereignty.remote, "remote"),
        (sovereignty.unstated, "did not say"),
    ];
    let local = format!("of {} local", counted(models.calls, "model call"));
    let others = others.into_iter().filter(|(count, _)| *count > 0);
    heading(
        screen,
        "Sovereignty",
        &enumerated([(sovereignty.local, &*local)].into_iter().chain(others)),
    )?;
    let columns = [
        Column::left("ENDPOINT").cut_to(20),
        Column::left("MODEL").cut_to(14),
        Column::right("CALLS"),
        Column::right("FIRST SEQ").expendable(1),
        Column::left("JUDGED"),
    ];
    list(screen, columns, &sovereignty.not_local, |place| {
        let judged = place.locality.as_str().replace('_', " ");
        let judged = match (place.locality, place.claimed_local) {
            (Locality::Remote, 0) => Cell::new(judged, styles::WARNING),
            (Locality::Remote, _) => Cell::new(format!("{judged}, but claimed local"), styles::BAD),
            _ => Cell::plain(judged),
        };
        [
            place.endpoint.as_ref().map_or_else(|| Cell::faint("none"), Cell::plain),
            Cell::new(&place.model, styles::NAME),
            Cell::count(place.calls, styles::PLAIN),
            Cell::faint(place.first_seq.to_string()),
            judged,
        ]
    })
}

/// `3 requested, 2 approved`.
fn enumerated<'a>(figures: impl IntoIterator<Item = (u64, &'a str)>) -> String {
    let parts = figures.into_iter().map(|(count, what)| format!("{} {what}", grouped(count)));
    parts.collect::<Vec<_>>().join(", ")
}

fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}
