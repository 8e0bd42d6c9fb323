//! How loggers say how grave a line is.

use sealtrail_event::{JsonRef, Severity};

use crate::fields::{self, Fields};

/// The level of a line. A name outranks a number, since each logger counts in its own way.
pub(super) fn of(line: JsonRef<'_>) -> Option<Severity> {
    #[rustfmt::skip]
    let [log, record, short, names @ ..] = line.pick([
        "log", "record", "l", "severity", "level", "levelname", "level_name", "log.level",
        "loglevel", "log_level", "lvl", "@l", "@level", "severity_text", "severityText",
    ]);
    // ECS, loguru, and zap in development.
    let others = [log.field("level"), record.field("level").field("name"), short];
    let mut names = names.into_iter().chain(others).flatten();
    names.find_map(|name| by_name(&name.to_text())).or_else(|| by_number(line))
}

pub(crate) fn by_name(text: &str) -> Option<Severity> {
    let name = without_colour(text).trim().to_ascii_lowercase();
    Some(match name.as_str() {
        "silly" | "fine" | "finer" | "finest" | "dbg" | "dbug" | "trc" | "vrb" => Severity::Debug,
        "informational" | "inf" | "default" | "success" | "http" | "config" => Severity::Info,
        "wrn" => Severity::Warn,
        "severe" | "exception" | "eror" => Severity::Error,
        "emerg" | "dpanic" | "ftl" | "pnc" => Severity::Critical,
        _ => return name.parse().ok().or_else(|| between_names(&name)),
    })
}

/// What stands between the colour codes that winston and zap may put around a level.
fn without_colour(text: &str) -> &str {
    let coloured = text.strip_prefix('\u{1b}').and_then(|code| code.split_once('m'));
    coloured.and_then(|(_, rest)| rest.split('\u{1b}').next()).unwrap_or(text)
}

/// Go's slog writes its levels, which are four apart, like `ERROR+4`.
fn between_names(name: &str) -> Option<Severity> {
    let (base, offset) = name.split_at_checked(name.find(['+', '-'])?)?;
    let steps = ["debug", "info", "warn", "error"].iter().position(|known| *known == base)?;
    let level = 4 * steps as i64 + i64::from(offset.parse::<i16>().ok()?);
    Severity::ALL.get(level.clamp(0, 16) as usize / 4).copied()
}

fn by_number(line: JsonRef<'_>) -> Option<Severity> {
    #[rustfmt::skip]
    let [python, telemetry, severity, level, priority, log] = line.pick([
        "levelno", "severityNumber", "severity", "level", "priority", "log",
    ]);
    let number = |value: Option<JsonRef<'_>>| value?.as_u64();
    if let Some(number) = number(python) {
        return Some(on_scale(number, [20, 30, 40, 50]));
    }
    if let Some(number @ 1..=24) = number(telemetry) {
        return Some(on_scale(number, [9, 13, 17, 21]));
    }
    let is_syslog = || {
        let marks = ["facility", "short_message", "__REALTIME_TIMESTAMP", "SYSLOG_IDENTIFIER"];
        line.any(&marks).is_some()
    };
    let has_message = || line.any(&["message", "msg"]).is_some();
    match (number(severity), number(level)) {
        (Some(number @ 0..=7), _) if has_message() || is_syslog() => syslog(number),
        // Google Cloud.
        (Some(number @ 100..=800), _) => Some(on_scale(number, [200, 400, 500, 600])),
        // Elsewhere, the lowest numbers may as well be degrees of verbosity.
        (_, Some(number @ 0..=2)) if is_syslog() => syslog(number),
        (_, Some(number @ 3..=7)) if has_message() || is_syslog() => syslog(number),
        // pino and Bunyan.
        (_, Some(number @ 10..=60)) if has_message() => Some(on_scale(number, [30, 40, 50, 60])),
        _ if priority.is_some() && is_syslog() => {
            // A priority on the wire has the facility in its higher bits.
            by_name(&fields::word(priority)).or_else(|| syslog(number(priority)? % 8))
        }
        _ => syslog(log.field("syslog").field("severity").count("code")?),
    }
}

/// `starts` are the lowest numbers of `info`, `warn`, `error` and `critical`.
fn on_scale(number: u64, starts: [u64; 4]) -> Severity {
    let reached = starts.iter().filter(|start| number >= **start).count();
    Severity::ALL.get(reached).copied().unwrap_or(Severity::Critical)
}

fn syslog(number: u64) -> Option<Severity> {
    match number {
        0..=2 => Some(Severity::Critical),
        3 => Some(Severity::Error),
        4 => Some(Severity::Warn),
        5 | 6 => Some(Severity::Info),
        7 => Some(Severity::Debug),
        _ => None,
    }
}
