//! Why a run is in a list: the words that were searched for, or the actions.

use maud::{Markup, html};
use sealtrail::analysis::{Flag, Run, relative_path};
use sealtrail::{Filter, Log, Scan};

use super::search::Words;
use super::widgets::{event_link, flags};
use crate::problem::Problem;

/// The matches of one run among which the most telling is picked.
const CANDIDATES: usize = 20;
const LONGEST_TARGET: usize = 200;

/// The types whose matches tell most, first, and what to call them.
const TELLING: [(&str, &str); 3] =
    [("message.", "message"), ("tool.", "tool"), ("model.", "model")];

/// A record that is the reason for showing its run.
pub(super) struct Finding {
    seq: u64,
    /// What the text is, in a word.
    label: String,
    text: String,
    flags: Vec<Flag>,
}

impl Finding {
    /// For a list that shows the flags of the run already.
    pub(super) fn labelled(&self, words: &Words) -> Markup {
        self.after(html! { span.label { (self.label) } }, words)
    }

    pub(super) fn flagged(&self) -> Markup {
        self.after(flags(&self.flags), &Words::default())
    }

    fn after(&self, lead: Markup, words: &Words) -> Markup {
        html! { div.finding { (lead) span.grow { (event_link(self.seq, words.mark(&self.text))) } } }
    }
}

/// A place in `run` that has the words.
pub(super) fn of_words(
    log: &Log,
    filter: &Filter,
    run: &Run,
    words: &Words,
) -> Result<Option<Finding>, Problem> {
    let within = Scan::new().after(run.first_seq.saturating_sub(1)).before(run.last_seq + 1);
    let mut candidates = Vec::new();
    for entry in log.scan(&filter.clone().run(&run.run_id), within.reverse())?.take(CANDIDATES) {
        let entry = entry?;
        let kind = entry.json()?.get("type").map(|kind| kind.to_text().into_owned());
        let kind = kind.unwrap_or_default();
        let rank = TELLING.iter().position(|(start, _)| kind.starts_with(start));
        let label = rank.map_or(kind, |rank| TELLING[rank].1.to_owned());
        candidates.push((rank.unwrap_or(TELLING.len()), label, entry));
    }
    candidates.sort_by_key(|(rank, ..)| *rank);
    Ok(candidates.into_iter().find_map(|(_, label, entry)| {
        Some(Finding { seq: entry.seq(), label, text: words.excerpt(&entry)?, flags: Vec::new() })
    }))
}

/// The first few different actions of `run` that match, one for each call.
pub(super) fn of_actions(
    log: &Log,
    filter: &Filter,
    run: &Run,
    most: usize,
) -> Result<Vec<Finding>, Problem> {
    let mut findings: Vec<Finding> = Vec::new();
    for action in log.actions(&filter.clone().run(&run.run_id))?.into_iter().take(CANDIDATES) {
        let target = relative_path(&action.target, run.folder.as_deref());
        let text: String = target.chars().take(LONGEST_TARGET).collect();
        let label = action.kind.to_string();
        if !findings
            .iter()
            .any(|known| known.seq == action.seq || (known.text == text && known.label == label))
        {
            findings.push(Finding { seq: action.seq, label, text, flags: action.flags });
        }
    }
    findings.truncate(most);
    Ok(findings)
}
