//! The sign that tells at a glance how something ended.

use sealtrail::analysis::{Flag, Step};
use sealtrail::{Outcome, Severity};

use super::{Cell, styles};

/// Said of a command line that is past the limits of the parser.
pub(crate) const PARTLY_READ: &str = "partly read";
pub(crate) const PARTLY_READ_MEANING: &str =
    "too long or too deep, so actions and flags may be missing";

/// The sign of a failure, a refusal or a warning, and a space.
pub(super) fn of_trouble(outcome: Option<Outcome>, severity: Severity) -> Option<Cell> {
    match outcome {
        Some(outcome @ Outcome::Failed) => Some(Cell::new("✗ ", styles::of_outcome(outcome))),
        Some(outcome @ (Outcome::Blocked | Outcome::RateLimited)) => {
            Some(Cell::new("⊘ ", styles::of_outcome(outcome)))
        }
        _ if severity >= Severity::Warn => Some(Cell::new("! ", styles::of_severity(severity))),
        _ => None,
    }
}

/// Such as `⚑ secret-file, upload`, or nothing.
pub(super) fn of_flags(flags: &[Flag]) -> Cell {
    if flags.is_empty() {
        return Cell::default();
    }
    let names: Vec<_> = flags.iter().map(|flag| flag.as_str()).collect();
    Cell::new(format!("⚑ {}", names.join(", ")), styles::WARNING.bold())
}

/// The sign of any step, and a space.
pub(super) fn of_step(step: &Step) -> Cell {
    let last = step.last();
    of_trouble(last.outcome, last.severity).unwrap_or_else(|| match last.outcome {
        _ if step.unanswered => Cell::new("? ", styles::WARNING),
        _ if last.kind == "message.sent" => Cell::new("› ", styles::STRONG),
        Some(outcome) if !last.kind.starts_with("model.") => {
            Cell::new("✓ ", styles::of_outcome(outcome))
        }
        _ => Cell::faint("· "),
    })
}
