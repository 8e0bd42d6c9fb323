//! Approvals, policy verdicts, transactions and sovereignty.

use maud::{Markup, html};
use sealtrail_event::Event;
use sealtrail_event::text::grouped;

use super::Page;
use super::cells::{clock, outcome_word, pill, record_link};
use crate::evidence::explain::counted;

/// What differs between the tables of decisions.
struct Table<'a> {
    title: &'a str,
    name_heading: &'a str,
    decision_heading: &'a str,
    seqs: &'a [u64],
}

/// The two cells of a row that differ between the tables.
struct Cells<'a> {
    name: Option<&'a str>,
    decision: Option<&'a str>,
}

impl Page<'_> {
    pub(super) fn approvals(&self) -> Markup {
        let table = Table {
            title: "Approvals",
            name_heading: "By",
            decision_heading: "Decision",
            seqs: &self.bundle.content().manifest.approvals,
        };
        self.table(&table, |seq, event| self.approver_and_decision(seq, event))
    }

    fn approver_and_decision<'e>(&self, seq: u64, event: &'e Event) -> Cells<'e> {
        let open = &self.summary.approvals.oldest_open;
        let decision = match event.kind.as_str() {
            "approval.requested" if open.iter().any(|request| request.seq == seq) => {
                Some("no answer shown")
            }
            "approval.requested" => Some("requested"),
            _ => event.approval.status.as_deref().or(outcome_word(event.outcome)),
        };
        Cells { name: event.approval.approver.as_deref().or(event.actor.id.as_deref()), decision }
    }

    pub(super) fn verdicts(&self) -> Markup {
        let table = Table {
            title: "Policy verdicts",
            name_heading: "About",
            decision_heading: "Verdict",
            seqs: &self.bundle.content().manifest.policy_verdicts,
        };
        self.table(&table, resource_and_outcome)
    }

    pub(super) fn transactions(&self) -> Markup {
        let table = Table {
            title: "Transactions",
            name_heading: "Reference",
            decision_heading: "Outcome",
            seqs: &self.bundle.content().manifest.transactions,
        };
        html! { @if !table.seqs.is_empty() { (self.table(&table, resource_and_outcome)) } }
    }

    fn table(&self, table: &Table<'_>, cells: impl Fn(u64, &Event) -> Cells<'_>) -> Markup {
        let listed = self.entries.iter().filter(|it| table.seqs.binary_search(&it.seq()).is_ok());
        html! {
            section {
                h2 { (table.title) }
                @if table.seqs.is_empty() {
                    p.soft { "None among the events shown." }
                } @else {
                    table.decisions {
                        (headings(&[
                            "Time", "What happened", table.name_heading, table.decision_heading,
                            "Record",
                        ]))
                        tbody {
                            @for entry in listed {
                                @if let Ok(event) = entry.event() {
                                    (row(entry.seq(), &event, &cells(entry.seq(), &event)))
                                }
                            }
                        }
                    }
                }
            }
        }
    }

    pub(super) fn sovereignty(&self) -> Markup {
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
        html! {
            section {
                h2 { "Sovereignty" }
                @if places.is_empty() {
                    p.soft { "No model calls among the events shown." }
                } @else {
                    p {
                        (places.join("; ")) ". "
                        span.soft {
                            "This is judged from each call’s address, not from what it claims."
                        }
                    }
                    @if !found.not_local.is_empty() { (self.calls_that_left()) }
                }
            }
        }
    }

    fn calls_that_left(&self) -> Markup {
        html! {
            table {
                (headings(&["Model", "Endpoint", "Where", "Calls", "First"]))
                tbody {
                    @for place in &self.summary.sovereignty.not_local {
                        tr {
                            td { (place.model) }
                            td { code { (place.endpoint.as_deref().unwrap_or_default()) } }
                            td {
                                (pill(place.locality.as_str()))
                                @if place.claimed_local > 0 {
                                    " "
                                    span.pill.bad { (grouped(place.claimed_local)) " claimed local" }
                                }
                            }
                            td { (grouped(place.calls)) }
                            td { (record_link(place.first_seq)) }
                        }
                    }
                }
            }
        }
    }
}

fn headings(names: &[&str]) -> Markup {
    html! { thead { tr { @for name in names { th { (name) } } } } }
}

fn row(seq: u64, event: &Event, cells: &Cells<'_>) -> Markup {
    html! {
        tr {
            td { (clock(event.time)) }
            td { (event.summary.as_ref().unwrap_or(&event.kind)) }
            td { (cells.name.unwrap_or_default()) }
            td { @if let Some(decision) = cells.decision { (pill(decision)) } }
            td { (record_link(seq)) }
        }
    }
}

fn resource_and_outcome(_: u64, event: &Event) -> Cells<'_> {
    Cells { name: event.resource.id.as_deref(), decision: outcome_word(event.outcome) }
}
