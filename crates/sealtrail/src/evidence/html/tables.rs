//! Approvals, policy verdicts, transactions and sovereignty.

use sealtrail_event::Event;

use super::Page;
use super::cells::{clock, outcome_word, pill, record_link};
use super::markup::html;
use crate::evidence::explain::{counted, grouped};

/// The two cells of a row that differ between the tables.
type Cells = (Option<String>, Option<String>);

impl Page<'_> {
    pub(super) fn approvals(&self, out: &mut String) {
        let open = &self.summary.approvals.oldest_open;
        let cells = |seq, event: Event| {
            let word = match event.kind.as_str() {
                "approval.requested" if open.iter().any(|request| request.seq == seq) => {
                    Some("no answer shown".to_owned())
                }
                "approval.requested" => Some("requested".to_owned()),
                _ => event.approval.status.or(outcome_word(event.outcome).map(Into::into)),
            };
            (event.approval.approver.or(event.actor.id), word)
        };
        self.table(
            out,
            ["Approvals", "By", "Decision"],
            &self.bundle.content().manifest.approvals,
            cells,
        );
    }

    pub(super) fn verdicts(&self, out: &mut String) {
        let seqs = &self.bundle.content().manifest.policy_verdicts;
        self.table(out, ["Policy verdicts", "About", "Verdict"], seqs, resource_and_outcome);
    }

    pub(super) fn transactions(&self, out: &mut String) {
        let seqs = &self.bundle.content().manifest.transactions;
        if !seqs.is_empty() {
            self.table(out, ["Transactions", "Reference", "Outcome"], seqs, resource_and_outcome);
        }
    }

    fn table(
        &self,
        out: &mut String,
        [title, second, third]: [&str; 3],
        seqs: &[u64],
        cells: impl Fn(u64, Event) -> Cells,
    ) {
        html!(out, "<section><h2>{}</h2>", title);
        if seqs.is_empty() {
            return html!(out, r#"<p class="soft">None among the events shown.</p></section>"#);
        }
        html!(
            out,
            r#"<table class="decisions"><thead><tr><th>Time</th><th>What happened</th><th>{}</th><th>{}</th><th>Record</th></tr></thead><tbody>"#,
            second,
            third
        );
        for entry in self.entries.iter().filter(|entry| seqs.binary_search(&entry.seq()).is_ok()) {
            let Ok(event) = entry.event() else { continue };
            html!(out, "<tr><td>");
            clock(out, event.time);
            html!(out, "</td><td>{}</td>", event.summary.as_ref().unwrap_or(&event.kind));
            let (name, word) = cells(entry.seq(), event);
            html!(out, "<td>{}</td><td>", name.unwrap_or_default());
            word.iter().for_each(|word| pill(out, word));
            html!(out, "</td><td>");
            record_link(out, entry.seq());
            html!(out, "</td></tr>");
        }
        html!(out, "</tbody></table></section>");
    }

    pub(super) fn sovereignty(&self, out: &mut String) {
        let found = &self.summary.sovereignty;
        let places = [
            (found.local, "stayed on the machine"),
            (found.private_network, "went to a private network"),
            (found.remote, "went to a remote service"),
            (found.unstated, "named no endpoint"),
        ];
        let places = places.iter().filter(|(calls, _)| *calls > 0);
        let places: Vec<_> = places
            .map(|(calls, place)| format!("{} {place}", counted(*calls, "model call")))
            .collect();
        html!(out, "<section><h2>Sovereignty</h2>");
        if places.is_empty() {
            return html!(
                out,
                r#"<p class="soft">No model calls among the events shown.</p></section>"#
            );
        }
        html!(
            out,
            r#"<p>{}. <span class="soft">This is judged from each call’s address, not from what it claims.</span></p>"#,
            places.join("; ")
        );
        if !found.not_local.is_empty() {
            html!(
                out,
                "<table><thead><tr><th>Model</th><th>Endpoint</th><th>Where</th><th>Calls</th><th>First</th></tr></thead><tbody>"
            );
            for place in &found.not_local {
                html!(
                    out,
                    "<tr><td>{}</td><td><code>{}</code></td><td>",
                    place.model,
                    place.endpoint.as_deref().unwrap_or_default()
                );
                pill(out, place.locality.as_str());
                if place.claimed_local > 0 {
                    html!(
                        out,
                        r#"<span class="pill bad">{} claimed local</span>"#,
                        grouped(place.claimed_local)
                    );
                }
                html!(out, "</td><td>{}</td><td>", grouped(place.calls));
                record_link(out, place.first_seq);
                html!(out, "</td></tr>");
            }
            html!(out, "</tbody></table>");
        }
        html!(out, "</section>");
    }
}

fn resource_and_outcome(_: u64, event: Event) -> Cells {
    (event.resource.id, outcome_word(event.outcome).map(Into::into))
}
