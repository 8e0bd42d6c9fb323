//! `sealtrail alerts`.

use std::io::{self, Write};

use anyhow::ensure;
use sealtrail::Error;
use sealtrail::alerts::{Activity, Alert, AlertQuery, Alerts, Attempt, DeliveryStatus};
use serde_json::json;

use crate::context::Context;
use crate::exit::Exit;
use crate::operator::Operator;
use crate::signals::stop_on_signal;
use crate::terminal::{counted, plain, say};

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
    /// Run the rules, then list the open alerts, newest first (the default)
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
    /// Show no more than this many
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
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
            Action::Watch { once: true, json } => {
                alerts.check_channels()?;
                alerts.check()?.iter().try_for_each(|alert| print(alert, json))?;
                Ok(judge(&alerts.deliver()?))
            }
            Action::Watch { once: false, json } => watch(&alerts, json),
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
        // A copy, or a log without its key, takes no writes but can still be listed.
        match alerts.check() {
            Err(error @ Error::NoLog(_)) => return Err(error.into()),
            Err(error) => say!("The rules could not run: {}", plain(&error.to_string())),
            Ok(_) => {}
        }
        let query = AlertQuery::new().open_only(!self.all).limit(self.limit.unwrap_or(usize::MAX));
        let page = alerts.list(&query)?;
        page.alerts.iter().try_for_each(|alert| print(alert, self.json))?;
        let noun = if self.all { "alert" } else { "open alert" };
        match page.alerts.len() as u64 {
            0 if page.total == 0 => say!("No {noun}s."),
            shown if shown < page.total => say!("{shown} of {}.", counted(page.total, noun)),
            _ => {}
        }
        Ok(Exit::Done)
    }
}

fn watch(alerts: &Alerts, json: bool) -> anyhow::Result<Exit> {
    let stop = stop_on_signal()?;
    alerts.check_channels()?;
    say!("Watching. Stop with Ctrl-C.");
    alerts.watch(&stop, |activity| match activity {
        // The channels matter more than a reader who has gone away.
        Activity::Raised(alert) => drop(print(&alert, json)),
        other => say!("{}", plain(&other.to_string())),
    })?;
    Ok(Exit::Done)
}

fn judge(attempts: &[Attempt]) -> Exit {
    attempts.iter().for_each(|attempt| say!("{}", plain(&attempt.to_string())));
    if attempts.iter().all(|attempt| attempt.error.is_none()) { Exit::Done } else { Exit::Failed }
}

fn print(alert: &Alert, json: bool) -> io::Result<()> {
    if json {
        return writeln!(io::stdout(), "{}", json!(alert));
    }
    let mut marks = vec![alert.rule.clone()];
    marks.extend(alert.historical.then(|| "history".to_owned()));
    marks.extend(alert.deliveries.iter().map(|delivery| match delivery.status {
        DeliveryStatus::Delivered => format!("sent to {}", delivery.channel),
        DeliveryStatus::Pending => format!("waiting for {}", delivery.channel),
        _ => format!("never reached {}", delivery.channel),
    }));
    marks.extend(alert.acknowledged.iter().map(|seen| match &seen.by {
        Some(by) => format!("acknowledged by {by}"),
        None => "acknowledged".to_owned(),
    }));
    let number = alert.seq.map_or("-".to_owned(), |seq| seq.to_string());
    let head = format!("{number:<7} {:<8}  {}  {}", alert.severity, alert.timestamp, alert.title);
    let summary = alert.event_summary.as_deref().unwrap_or_default();
    let body = format!("{} {summary}", alert.description);
    let (head, body, marks) = (plain(&head), plain(body.trim_end()), marks.join(", "));
    writeln!(io::stdout(), "{head} ({})\n        {body}", plain(&marks))
}
