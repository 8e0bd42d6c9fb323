//! Alerts, for a person and for a pipe.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use anstyle::Style;
use sealtrail::Zone;
use sealtrail::alerts::{Alert, AlertSeverity, DeliveryStatus};

use super::{Cell, Paragraph, Screen, styles};
use crate::terminal::plain;

const NUMBER_WIDTH: usize = "1234567 ".len();
const SEVERITY_WIDTH: usize = "SEVERITY  ".len();
const TIME_WIDTH: usize = "2026-01-26 14:32:15".len();

/// A watch prints from several threads, so this holds the screen only for one alert.
pub(crate) struct AlertPrinter {
    is_json: bool,
    zone: Zone,
    has_header: AtomicBool,
}

impl AlertPrinter {
    pub(crate) fn new(is_json: bool, zone: &Zone) -> AlertPrinter {
        AlertPrinter { is_json, zone: zone.clone(), has_header: AtomicBool::new(false) }
    }

    pub(crate) fn print(&self, alert: &Alert) -> io::Result<()> {
        let screen = &mut Screen::in_zone(&self.zone);
        if self.is_json {
            screen.json_line(&serde_json::json!(alert).to_string())?;
        } else if screen.is_terminal() {
            self.print_for_person(screen, alert)?;
        } else {
            print_for_pipe(screen, alert)?;
        }
        screen.flush()
    }

    fn print_for_person(&self, screen: &mut Screen, alert: &Alert) -> io::Result<()> {
        let raised = screen.time_title("RAISED");
        let time_width = TIME_WIDTH.max(raised.len()) + 2;
        if self.has_header.swap(true, Ordering::Relaxed) {
            writeln!(screen)?;
        } else {
            let header = format!("{:NUMBER_WIDTH$}SEVERITY  {raised:time_width$}TITLE", "ALERT");
            screen.line(&[Cell::new(header, styles::STRONG)])?;
        }
        screen.line(&[
            Cell::plain(format!("{:NUMBER_WIDTH$}", number(alert))),
            Cell::new(format!("{:SEVERITY_WIDTH$}", alert.severity), style(alert.severity)),
            Cell::faint(format!("{:time_width$}", screen.moment(Some(alert.timestamp)))),
            Cell::new(&alert.title, styles::STRONG),
        ])?;
        let mut body = Paragraph::indented(NUMBER_WIDTH);
        // The command below says the same as a description that only names the record.
        let only_points = alert.description.starts_with("See record ");
        if !only_points {
            body.print(screen, &plain(&alert.description), styles::PLAIN)?;
        }
        if let Some(summary) = &alert.event_summary {
            body.print(screen, &plain(summary), styles::PLAIN)?;
        }
        let cause = alert.event_seq.map(|seq| format!("sealtrail show {seq}  "));
        let footer = format!("{}({})", cause.unwrap_or_default(), marks(alert));
        body.print(screen, &plain(&footer), styles::FAINT)
    }
}

fn print_for_pipe(screen: &mut Screen, alert: &Alert) -> io::Result<()> {
    let Alert { severity, timestamp, title, .. } = alert;
    let head = format!("{:<7} {severity:<8}  {timestamp}  {title}", number(alert));
    let summary = alert.event_summary.as_deref().unwrap_or_default();
    let body = format!("{} {summary}", alert.description);
    writeln!(screen, "{} ({})", plain(&head), plain(&marks(alert)))?;
    writeln!(screen, "        {}", plain(body.trim_end()))
}

fn number(alert: &Alert) -> String {
    alert.seq.map_or("-".to_owned(), |seq| seq.to_string())
}

fn style(severity: AlertSeverity) -> Style {
    match severity {
        AlertSeverity::Low => styles::FAINT,
        AlertSeverity::Medium => styles::WARNING,
        AlertSeverity::High => styles::BAD,
        AlertSeverity::Critical => styles::BAD.bold(),
    }
}

/// Its rule, and what has become of it.
fn marks(alert: &Alert) -> String {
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
    marks.join(", ")
}
