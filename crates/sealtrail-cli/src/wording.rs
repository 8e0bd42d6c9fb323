//! Phrases that several of these commands print.

use sealtrail::Problem;
use sealtrail::lifecycle::Held;

use crate::terminal::{counted, plain, say};

/// Such as "3 events under holds 12, 40".
pub(crate) fn held(held: &Held) -> String {
    let ids: Vec<_> = held.holds.iter().map(u64::to_string).collect();
    let noun = if ids.len() == 1 { "hold" } else { "holds" };
    format!("{} under {noun} {}", counted(held.events, "event"), ids.join(", "))
}

pub(crate) fn say_damage(problems: &[Problem]) {
    const SHOWN: usize = 10;
    for problem in problems.iter().take(SHOWN) {
        say!("{}", plain(&problem.to_string()));
    }
    if !problems.is_empty() {
        let count = counted(problems.len() as u64, "problem");
        say!("The log is damaged ({count}), and was left alone there. Run `sealtrail verify`.");
    }
}
