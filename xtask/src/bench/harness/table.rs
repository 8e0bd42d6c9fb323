//! Results, as rows of a Markdown table.

use std::fmt;
use std::time::Duration;

use super::Measured;

pub(super) const HEADER: &str = "\
| Job | Sealtrail | CPU | Peak memory | Peer | Peer's figure | Ratio | Goal | Result |
|---|--:|--:|--:|---|--:|--:|---|---|";

/// Something measured.
#[derive(Clone, Copy)]
pub(crate) enum Figure {
    /// A whole process, compared by its wall time.
    Process(Measured),
    Time(Duration),
    Bytes(u64),
    /// Any other number, with its unit, such as `requests/s`.
    Other(f64, &'static str),
}

/// What a row should show. A ratio is our figure over the peer's.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    RatioAtMost(f64),
    AtMost(Figure),
    AtLeast(Figure),
    /// Our figure exceeds the peer's by no more than this.
    ExcessAtMost(Figure),
    /// The peak memory of our process, in megabytes.
    MemoryUnder(u64),
}

/// One job, with its peer and goals if it has any.
pub(crate) struct Row {
    job: String,
    ours: Figure,
    peer: Option<(String, Figure)>,
    goals: Vec<Goal>,
}

impl Row {
    pub(crate) fn new(job: impl Into<String>, ours: impl Into<Figure>) -> Row {
        Row { job: job.into(), ours: ours.into(), peer: None, goals: Vec::new() }
    }

    pub(crate) fn beside(self, peer: impl Into<String>, figure: impl Into<Figure>) -> Row {
        Row { peer: Some((peer.into(), figure.into())), ..self }
    }

    pub(crate) fn goal(mut self, goal: Goal) -> Row {
        self.goals.push(goal);
        self
    }

    /// A goal that needs a figure which the row lacks is missed.
    fn meets(&self, goal: Goal) -> bool {
        let ours = self.ours.value();
        let peer = self.peer.as_ref().map_or(f64::NAN, |(_, figure)| figure.value());
        match goal {
            Goal::RatioAtMost(limit) => ours / peer <= limit,
            Goal::AtMost(limit) => ours <= limit.value(),
            Goal::AtLeast(limit) => ours >= limit.value(),
            Goal::ExcessAtMost(limit) => ours - peer <= limit.value(),
            Goal::MemoryUnder(megabytes) => {
                matches!(self.ours, Figure::Process(ours) if ours.peak_memory < megabytes * 1_000_000)
            }
        }
    }
}

impl Figure {
    fn value(self) -> f64 {
        match self {
            Figure::Process(Measured { wall: time, .. }) | Figure::Time(time) => time.as_secs_f64(),
            Figure::Bytes(bytes) => bytes as f64,
            Figure::Other(value, _) => value,
        }
    }
}

impl From<Measured> for Figure {
    fn from(measured: Measured) -> Figure {
        Figure::Process(measured)
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.value();
        let (value, unit) = match self {
            Figure::Process(_) | Figure::Time(_) if value < 1.0 => (value * 1e3, "ms"),
            Figure::Process(_) | Figure::Time(_) => (value, "s"),
            Figure::Bytes(_) => (value / 1e6, "MB"),
            Figure::Other(_, unit) => (value, *unit),
        };
        write!(f, "{} {unit}", rounded(value))
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Goal::RatioAtMost(limit) => write!(f, "ratio ≤ {}", rounded(*limit)),
            Goal::AtMost(limit) => write!(f, "≤ {limit}"),
            Goal::AtLeast(limit) => write!(f, "≥ {limit}"),
            Goal::ExcessAtMost(limit) => write!(f, "≤ peer + {limit}"),
            Goal::MemoryUnder(megabytes) => write!(f, "< {megabytes} MB"),
        }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "| {} | {} ", self.job, self.ours)?;
        match self.ours {
            Figure::Process(ours) => {
                write!(f, "| {} | {} ", Figure::Time(ours.cpu), Figure::Bytes(ours.peak_memory))?;
            }
            _ => f.write_str("| | ")?,
        }
        match &self.peer {
            Some((name, peer)) => {
                write!(f, "| {name} | {peer} | {} ", rounded(self.ours.value() / peer.value()))?;
            }
            None => f.write_str("| | | ")?,
        }
        let each = |text: &dyn Fn(Goal) -> String| {
            self.goals.iter().map(|goal| text(*goal)).collect::<Vec<_>>().join(", ")
        };
        let verdict = |goal| if self.meets(goal) { "met" } else { "**missed**" }.to_owned();
        write!(f, "| {} | {} |", each(&|goal| goal.to_string()), each(&verdict))
    }
}

/// Three significant digits, or the whole number from 100 up.
fn rounded(value: f64) -> String {
    if value >= 100.0 {
        return grouped(value.round() as u64);
    }
    let decimals = (2.0 - value.log10().floor()).clamp(1.0, 6.0) as usize;
    format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// `1,000,000`.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_shows_its_ratio_and_which_goals_it_missed() {
        let wall = Duration::from_millis(2500);
        let ours = Measured { wall, cpu: Duration::from_millis(40), peak_memory: 210_000_000 };
        let row = Row::new("job", ours).beside("peer", Figure::Time(wall * 4));
        assert_eq!(
            row.goal(Goal::RatioAtMost(0.5)).goal(Goal::MemoryUnder(200)).to_string(),
            "| job | 2.5 s | 40 ms | 210 MB | peer | 10 s | 0.25 | ratio ≤ 0.5, < 200 MB | met, **missed** |"
        );
    }

    #[test]
    fn a_ratio_goal_without_a_peer_is_missed() {
        assert!(!Row::new("job", Figure::Bytes(1)).meets(Goal::RatioAtMost(1.0)));
    }
}
