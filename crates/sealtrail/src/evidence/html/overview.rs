//! The heading, what the evidence covers, and how to check it.

use sealtrail_event::Timestamp;
use sealtrail_proof::{Algorithm, Trust};

use super::Page;
use super::cells::{day, time_of_day};
use super::markup::html;
use crate::evidence::explain::{counted, grouped, ranges};

impl Page<'_> {
    pub(super) fn title(&self) -> String {
        match &self.checked.runs[..] {
            [] => format!("A selection of {}", counted(self.checked.records, "event")),
            [run] => format!("Run {}", run.id),
            runs => format!("A workflow of {} runs", runs.len()),
        }
    }

    pub(super) fn heading(&self, out: &mut String) {
        let created = &self.bundle.content().manifest.created;
        let created = created.parse().map_or(created.clone(), |time: Timestamp| {
            format!("{}, {} UTC", day(time), time_of_day(time))
        });
        html!(
            out,
            r#"<header><div class="masthead"><b>Sealtrail evidence report</b><span>Made {}</span></div>"#,
            created
        );
        html!(out, "<h1>{}</h1>", self.title());
        if let (Some(first), Some(last)) = (self.summary.first, self.summary.last) {
            let end_day =
                if day(first) == day(last) { String::new() } else { format!("{}, ", day(last)) };
            html!(
                out,
                r#"<p class="lede">{}, {} to {}{} UTC</p>"#,
                day(first),
                time_of_day(first),
                end_day,
                time_of_day(last)
            );
        }
        let summary = &self.summary;
        let figures = [
            ("Events", self.checked.events),
            ("Tool calls", summary.tools.calls),
            ("Model calls", summary.models.calls),
            ("Errors", summary.errors),
            ("Withheld", self.checked.withheld.len() as u64),
            ("Removed", self.checked.removed.len() as u64),
        ];
        html!(out, r#"<dl class="figures">"#);
        for (name, figure) in figures {
            html!(out, "<div><dt>{}</dt><dd>{}</dd></div>", name, grouped(figure));
        }
        html!(out, "</dl></header>");
    }

    pub(super) fn scope(&self, out: &mut String) {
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
            shown.push(format!(
                "{name} has no gap from its first record, {}, to record {}, {end}.",
                run.first, run.last
            ));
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

        html!(out, r#"<section><h2>What this evidence covers</h2><div class="scope">"#);
        for (title, sentences) in [("Once checked, it shows", shown), ("It cannot show", open)] {
            html!(out, "<div><h3>{}</h3><ul>", title);
            sentences.iter().for_each(|sentence| html!(out, "<li>{}</li>", sentence));
            html!(out, "</ul></div>");
        }
        html!(
            out,
            r##"</div><p class="soft">This page is a reading copy. The evidence is the signed file that came with it: see <a href="#check">how to check it</a>.</p></section>"##
        );
    }

    pub(super) fn how_to_check(&self, out: &mut String, file_name: &str) {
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
        html!(out, r#"<section class="check" id="check"><h2>How to check it</h2><ol>"#);
        html!(
            out,
            "<li>Ask the owner of the log for its key{}, by another way than this report reached you. A key that comes with the evidence proves nothing.</li>",
            also
        );
        html!(
            out,
            "<li>Run this on any computer that has Sealtrail. It needs no network.<pre>sealtrail verify {} --key LOG_KEY{}</pre></li>",
            shell_word(file_name),
            flag
        );
        html!(
            out,
            "<li>It must say <b>verified</b>, and print this content hash.<pre>{}</pre></li>",
            self.bundle.content_hash()
        );
        html!(
            out,
            "<li>This page is not signed. To be sure that it matches the bundle, have it made again.<pre>sealtrail verify {} --key LOG_KEY{} --html checked.html</pre></li></ol>",
            shell_word(file_name),
            flag
        );
        if let Some(checkpoint) = &self.checked.checkpoint {
            html!(
                out,
                r#"<p class="soft">From the log <code>{}</code>, when it held {}. Signed with {}.</p>"#,
                checkpoint.origin,
                counted(checkpoint.size, "record"),
                signature.alg.as_str()
            );
        }
        html!(out, "</section>");
    }
}

/// The name as a reader can paste it into a shell.
fn shell_word(name: &str) -> String {
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c));
    if is_plain { name.to_owned() } else { format!("'{}'", name.replace('\'', r"'\''")) }
}
