//! `sealtrail alerts`.

use std::io::{self, IsTerminal};

use anyhow::ensure;
use sealtrail::Error;
use sealtrail::alerts::{Activity, AlertQuery, Alerts, Attempt};

use crate::context::Context;
use crate::exit::Exit;
use crate::operator::Operator;
use crate::signals::stop_on_signal;
use crate::terminal::{counted, plain, say};
use crate::view::AlertPrinter;
use crate::zone::ZoneArg;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
    sealtrail alerts\n  \
    sealtrail alerts ack 4211 --comment \"Blocked the sender\"\n  \
    sealtrail alerts watch")]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Option<Action>,
    #[command(flatten)]
    list: List,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Record what the rules find, then list the open alerts, newest first (the default)
    #[command(after_help = "Examples:\n  sealtrail alerts list --all --json")]
    List(List),
    /// Record that you have seen alerts
    #[command(alias = "acknowledge")]
    #[command(
        after_help = "Examples:\n  sealtrail alerts ack 4211 4215\n  sealtrail alerts ack --all"
    )]
    Ack {
        /// Each alert's number, as listed, or its id
        #[arg(value_name = "ALERT", required_unless_present = "all", conflicts_with = "all")]
        names: Vec<String>,
        /// Every open alert
        #[arg(long)]
        all: bool,
        /// A remark, for the record
        #[arg(long, value_name = "TEXT")]
        comment: Option<String>,
        #[command(flatten)]
        operator: Operator,
    },
    /// Run the rules and send alerts until stopped; print each new alert
    #[command(after_help = "Examples:\n  sealtrail alerts watch\n  sealtrail alerts watch --once")]
    Watch {
        /// Make one pass, without verifying the log
        #[arg(long)]
        once: bool,
        /// Print one JSON object a line
        #[arg(long)]
        json: bool,
        #[command(flatten)]
        zone: ZoneArg,
    },
    /// Send a test alert on each channel
    #[command(after_help = "Examples:\n  sealtrail alerts test\n  sealtrail alerts test pager")]
    Test {
        /// Only on this one
        channel: Option<String>,
    },
}

#[derive(clap::Args, Default, PartialEq)]
struct List {
    /// Also those that were acknowledged
    #[arg(long)]
    all: bool,
    /// Do not run the rules first, and so write nothing to the log
    #[arg(long)]
    no_check: bool,
    /// Show no more than this many
    #[arg(short = 'n', long, value_name = "N")]
    limit: Option<usize>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    zone: ZoneArg,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        let alerts = context.log()?.alerts()?;
        ensure!(
            self.action.is_none() || self.list == List::default(),
            "options go after the subcommand, as in `sealtrail alerts list --json`"
        );
        match self.action.unwrap_or(Action::List(self.list)) {
            Action::List(list) => list.run(&alerts),
            Action::Ack { mut names, all, comment, operator } => {
                if all {
                    let open = alerts.list(&AlertQuery::new().open_only(true))?.alerts;
                    names.extend(open.into_iter().map(|alert| alert.alert_id));
                }
                let done = alerts.acknowledge(&names, &operator.name(), comment.as_deref())?;
                say!("Acknowledged {}.", counted(done.alerts.len() as u64, "alert"));
                for name in &done.unknown {
                    say!("There is no alert {}; `sealtrail alerts` lists them.", plain(name));
                }
                Ok(if done.unknown.is_empty() { Exit::Done } else { Exit::Failed })
            }
            Action::Watch { once: true, json, zone } => {
                alerts.check_channels()?;
                let printer = AlertPrinter::new(json, zone.get());
                alerts.check()?.iter().try_for_each(|alert| printer.print(alert))?;
                Ok(judge(&alerts.deliver()?))
            }
            Action::Watch { once: false, json, zone } => {
                watch(&alerts, &AlertPrinter::new(json, zone.get()))
            }
            Action::Test { channel } => {
                let attempts = alerts.test_channels(channel.as_deref())?;
                let advice = "add a table such as [alerts.channels.ops] to the configuration";
                ensure!(!attempts.is_empty(), "there is no channel to test; {advice}");
                Ok(judge(&attempts))
            }
        }
    }
}

impl List {
    fn run(self, alerts: &Alerts) -> anyhow::Result<Exit> {
        let raised = if self.no_check { 0 } else { check(alerts)? };
        let query = AlertQuery::new().open_only(!self.all).limit(self.limit.unwrap_or(usize::MAX));
        let page = alerts.list(&query)?;
        let printer = AlertPrinter::new(self.json, self.zone.get());
        page.alerts.iter().try_for_each(|alert| printer.print(alert))?;
        let noun = if self.all { "alert" } else { "open alert" };
        match page.alerts.len() as u64 {
            0 if page.total == 0 => say!("No {noun}s."),
            shown if shown < page.total => say!("{shown} of {}.", counted(page.total, noun)),
            _ => {}
        }
        if raised > 0 && io::stdout().is_terminal() {
            say!("Recorded {} in the log. --no-check only lists.", counted(raised, "new alert"));
        }
        Ok(Exit::Done)
    }
}

/// Runs the rules, and says how many alerts they raised.
fn check(alerts: &Alerts) -> Result<u64, Error> {
    match alerts.check() {
        Ok(raised) => Ok(raised.len() as u64),
        Err(error @ Error::NoLog(_)) => Err(error),
        // A copy, or a log without its key, takes no writes but can still be listed.
        Err(error) => {
            say!("The rules could not run: {}", plain(&error.to_string()));
            Ok(0)
        }
    }
}

fn watch(alerts: &Alerts, printer: &AlertPrinter) -> anyhow::Result<Exit> {
    let stop = stop_on_signal()?;
    alerts.check_channels()?;
    say!("Watching. Stop with Ctrl-C.");
    alerts.watch(&stop, |activity| match activity {
        // The channels matter more than a reader who has gone away.
        Activity::Raised(alert) => drop(printer.print(&alert)),
        other => say!("{}", plain(&other.to_string())),
    })?;
    Ok(Exit::Done)
}

fn judge(attempts: &[Attempt]) -> Exit {
    attempts.iter().for_each(|attempt| say!("{}", plain(&attempt.to_string())));
    if attempts.iter().all(|attempt| attempt.error.is_none()) { Exit::Done } else { Exit::Failed }
}
