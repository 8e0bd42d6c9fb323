//! The heading, what the evidence covers, and how to check it.

use maud::{Markup, html};
use sealtrail_event::Timestamp;
use sealtrail_event::text::grouped;
use sealtrail_proof::{Algorithm, Trust};

use super::Page;
use super::cells::{day, time_of_day};
use crate::evidence::explain::{counted, ranges};

impl Page<'_> {
    pub(super) fn title(&self) -> String {
        match &self.checked.runs[..] {
            [] => format!("A selection of {}", counted(self.checked.records, "event")),
            [run] => format!("Run {}", run.id),
            runs => format!("A workflow of {} runs", runs.len()),
        }
    }

    pub(super) fn heading(&self) -> Markup {
        let created = &self.bundle.content().manifest.created;
        let created = created.parse().map_or(created.clone(), |time: Timestamp| {
            format!("{}, {} UTC", day(time), time_of_day(time))
        });
        let summary = &self.summary;
        let figures = [
            ("Events", self.checked.events),
            ("Tool calls", summary.tools.calls),
            ("Model calls", summary.models.calls),
            ("Errors", summary.errors),
            ("Withheld", self.checked.withheld.len() as u64),
            ("Removed", self.checked.removed.len() as u64),
        ];
        html! {
            header {
                div.masthead { b { "Sealtrail evidence report" } span { "Made " (created) } }
                h1 { (self.title()) }
                @if let (Some(first), Some(last)) = (summary.first, summary.last) {
                    p.lede {
                        (day(first)) ", " (time_of_day(first)) " to "
                        @if day(first) != day(last) { (day(last)) ", " }
                        (time_of_day(last)) " UTC"
                    }
                }
                dl.figures {
                    @for (name, figure) in figures {
                        div { dt { (name) } dd { (grouped(figure)) } }
                    }
                }
            }
        }
    }

    pub(super) fn scope(&self) -> Markup {
        let checked = &self.checked;
        let mut shown = vec![
            "Each event below is in the signed log, and has not been changed since it was signed."
                .to_owned(),
        ];
        let mut open = Vec::new();
        for run in &checked.runs {
            let name = if checked.runs.len() > 1 {
                format!("Run {}", run.id)
            } else {
                "The run".to_owned()
            };
            let end = if run.completed.is_some() {
                "and records its own completion"
            } else {
                "but records no completion here"
            };
            let extent = format!("from its first record, {}, to record {}", run.first, run.last);
            if !run.gaps.is_empty() {
                shown.push(format!(
                    "{name} has gaps: some of its events could not be recorded ({}). It holds all that was recorded {extent}, {end}.",
                    ranges(&run.gaps)
                ));
            } else if run.events < run.records {
                shown.push(format!("{name} lacks no record {extent}, {end}."));
            } else {
                shown.push(format!("{name} has no gap {extent}, {end}."));
            }
        }
        if checked.runs.iter().any(|run| !run.gaps.is_empty()) {
            open.push("What happened in the gaps.".to_owned());
        }
        if checked.runs.iter().any(|run| run.events < run.records) {
            open.push(
                "Whether there are gaps that are not shown: a record that was withheld or removed may mark one."
                    .to_owned(),
            );
        }
        open.push(match checked.runs.is_empty() {
            true => "That it is complete. This is a selection: the log may hold other such events.".to_owned(),
            false => "That nothing was recorded for a run after its last record here. That is the signer’s word.".to_owned(),
        });
        if !checked.removed.is_empty() {
            let seqs: Vec<_> = checked.removed.iter().map(|removal| removal.seq).collect();
            shown.push(format!(
                "A signed notice accounts for what was erased or has expired: {}.",
                ranges(&seqs)
            ));
        }
        if !checked.withheld.is_empty() {
            open.push(format!(
                "What the signer withheld: {}. The timeline marks each place.",
                ranges(&checked.withheld)
            ));
        }
        open.push(
            "That the events tell the truth, or that everything the agent did was sent to the log."
                .to_owned(),
        );

        html! {
            section {
                h2 { "What this evidence covers" }
                div.scope {
                    (list("Once checked, it shows", &shown))
                    (list("It cannot show", &open))
                }
                p.soft {
                    "This page is a reading copy. The evidence is the signed file that came with "
                    "it: see " a href="#check" { "how to check it" } "."
                }
            }
        }
    }

    pub(super) fn how_to_check(&self, file_name: &str) -> Markup {
        let signature = self.bundle.signature();
        let log_key = self.checked.first_key.clone();
        let by_log_key =
            || self.bundle.check(&Trust::new(log_key.clone())).is_ok_and(|it| it.signature_trusted);
        let (also, flag) = match signature.alg {
            Algorithm::HmacSha256 => {
                (", and for the shared secret", " --hmac-key-file SECRET_FILE")
            }
            _ if by_log_key() => ("", ""),
            _ => (", and for the key of the bundle’s signer", " --key SIGNER_KEY"),
        };
        let command = format!("sealtrail verify {} --key LOG_KEY{flag}", shell_word(file_name));
        html! {
            section.check id="check" {
                h2 { "How to check it" }
                ol {
                    li {
                        "Ask the owner of the log for its key" (also) ", by another way than this "
                        "report reached you. A key that comes with the evidence proves nothing."
                    }
                    li {
                        "Run this on any computer that has Sealtrail. It needs no network."
                        pre { (command) }
                    }
                    li {
                        "It must say " b { "verified" } ", and print this content hash."
                        pre { (self.bundle.content_hash()) }
                    }
                    li {
                        "This page is not signed. To be sure that it matches the bundle, have it "
                        "made again."
                        pre { (command) " --html checked.html" }
                    }
                }
                @if let Some(checkpoint) = &self.checked.checkpoint {
                    p.soft {
                        "From the log " code { (checkpoint.origin) } ", when it held "
                        (counted(checkpoint.size, "record")) ". Signed with "
                        (signature.alg.as_str()) "."
                    }
                }
            }
        }
    }
}

fn list(title: &str, sentences: &[String]) -> Markup {
    html! {
        div {
            h3 { (title) }
            ul { @for sentence in sentences { li { (sentence) } } }
        }
    }
}

/// The name as a reader can paste it into a shell.
fn shell_word(name: &str) -> String {
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c));
    if is_plain { name.to_owned() } else { format!("'{}'", name.replace('\'', r"'\''")) }
}
