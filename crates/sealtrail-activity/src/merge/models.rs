//! Model calls: one account of each in each lane, with all its tokens.

use std::borrow::Cow;
use std::collections::HashMap;

use super::account::Account;
use super::happening::Happening;
use super::matching::{Likeness, correlate, key};
use super::sighting::Sighting;
use crate::origin::Lane;
use crate::terms::{Nanodollars, Terms};
use crate::tokens::Tokens;

/// The kind of a happening that adds tokens to a run, and is no call.
const UNATTRIBUTED: &str = "metric.recorded";

/// All that one run's sources say of model calls.
#[derive(Default)]
pub(super) struct Usage {
    calls: Vec<Sighting>,
    /// What later lines of a streamed answer add to the count on its first.
    additions: Vec<Sighting>,
    /// What ended turns and runs state, which repeats the calls inside them.
    totals: Vec<Sighting>,
}

impl Usage {
    /// Takes what a sighting says of model calls, and gives back what else it says.
    pub(super) fn take(&mut self, mut sighting: Sighting) -> Option<Sighting> {
        let seen = &mut sighting.seen;
        match &*seen.kind {
            // Its end follows, as a call or as an error.
            "model.call_started" => seen.kind = Cow::Borrowed("system.event"),
            // The model refused the request, and did no work.
            "model.call_completed" if seen.is_failure() && seen.tokens.is_zero() => {
                seen.kind = Cow::Borrowed("error.raised");
            }
            "model.call_completed" => {
                self.calls.push(sighting);
                return None;
            }
            _ if seen.tokens.is_nothing() => {}
            _ => {
                let list = if seen.is_end() { &mut self.totals } else { &mut self.additions };
                list.push(sighting.clone());
                sighting.seen.tokens = Tokens::default();
            }
        }
        Some(sighting)
    }

    pub(super) fn merge(self) -> Vec<Happening> {
        let Usage { mut calls, additions, totals } = self;
        calls.extend(additions);
        let groups = correlate(accounts(calls), Likeness::Strict);
        let mut happenings: Vec<Happening> = groups.into_iter().flat_map(Happening::of).collect();
        add_totals(totals, &mut happenings);
        happenings
    }
}

fn accounts(mut sightings: Vec<Sighting>) -> Vec<Account> {
    sightings.sort_by_key(|it| (it.seen.time, it.seen.seq));
    let mut accounts: Vec<Account> = Vec::new();
    let mut last_of_speaker: HashMap<u64, usize> = HashMap::new();
    let mut by_answer: HashMap<u64, usize> = HashMap::new();
    for mut sighting in sightings {
        let seen = &sighting.seen;
        let speaker = key((sighting.lane, &seen.session, &seen.actor, &seen.model));
        let is_call = seen.kind == "model.call_completed";
        // The id alone will not do: some gateways give different answers the same one.
        let answer = seen.request.as_ref().map(|id| key((sighting.lane, id, seen.tokens.input)));
        let known = match answer {
            _ if !is_call => last_of_speaker.get(&speaker),
            Some(answer) => by_answer.get(&answer),
            None => None,
        };
        if let Some(account) = known.and_then(|at| accounts.get_mut(*at))
            && let Some(call) = &mut account.report
        {
            let so_far = call.seen.tokens;
            call.seen.tokens =
                if is_call { so_far.max(seen.tokens) } else { so_far.plus(seen.tokens) };
            account.repeats.push(seen.seq);
            continue;
        }
        last_of_speaker.insert(speaker, accounts.len());
        by_answer.extend(answer.map(|answer| (answer, accounts.len())));
        if !is_call {
            sighting.seen.kind = Cow::Borrowed(UNATTRIBUTED);
        }
        accounts.push(Account::single(sighting));
    }
    for account in &mut accounts {
        // A conversation grows with each call, so the size of the input tells calls apart.
        let input = account.report.as_ref().and_then(|call| call.seen.tokens.input);
        account.fingerprint = input.filter(|input| *input > 0);
    }
    accounts
}

/// Adds what only the totals know of. A headless agent prints no other tokens, or early counts.
fn add_totals(totals: Vec<Sighting>, calls: &mut Vec<Happening>) {
    let has_better = |call: &Happening| call.lanes.iter().any(|lane| *lane != Lane::Output);
    if calls.iter().any(|call| has_better(call) && !call.event.tokens.is_zero()) {
        return;
    }
    let Some(best) = totals.iter().map(|it| (it.lane, it.seen.kind.clone())).min() else { return };
    let mut totals: Vec<Sighting> =
        totals.into_iter().filter(|it| it.lane == best.0 && it.seen.kind == best.1).collect();
    let stated = totals.iter().map(|it| it.seen.tokens).fold(Tokens::default(), Tokens::plus);
    let is_cost_whole = totals.iter().all(|it| it.seen.tokens.terms.cost.is_some());
    let rest = totals.pop().and_then(|last| remainder(last, stated, calls));
    calls.extend(rest);
    if let Some(cost) = stated.terms.cost.filter(|_| is_cost_whole) {
        share_out(cost, calls);
    }
}

/// Divides the cost of a whole run among its calls, by their tokens.
fn share_out(mut cost: Nanodollars, calls: &mut [Happening]) {
    let size = |call: &Happening| {
        let Tokens { input, output, .. } = call.event.tokens;
        u128::from(input.unwrap_or(0).saturating_add(output.unwrap_or(0)).max(1))
    };
    let mut unshared: u128 = calls.iter().map(size).sum();
    for call in calls {
        let share = (u128::from(cost) * size(call) / unshared).try_into().unwrap_or(cost);
        cost -= share;
        unshared -= size(call);
        call.event.tokens.terms.cost = Some(share);
    }
}

/// The tokens that are `stated` and in none of the calls, at the place of the `last` total.
fn remainder(mut last: Sighting, stated: Tokens, calls: &[Happening]) -> Option<Happening> {
    let counted = calls.iter().map(|it| it.event.tokens).fold(Tokens::default(), Tokens::plus);
    last.seen.tokens = stated.minus(counted);
    if last.seen.tokens.is_zero() && !calls.is_empty() {
        return None;
    }
    last.seen.tokens.terms = Terms::default();
    if let Some(first) = calls.first()
        && calls.iter().all(|call| call.event.model == first.event.model)
    {
        last.seen.model = last.seen.model.or(first.event.model.clone());
    }
    last.seen.kind = Cow::Borrowed(UNATTRIBUTED);
    last.seen.outcome = None;
    last.seen.severity = Default::default();
    last.seen.duration_ms = None;
    if let Some(texts) = &mut last.seen.texts {
        **texts = Default::default();
        texts.summary = "Tokens that the source states only as a total.".to_owned();
    }
    Happening::of(vec![Account::single(last)])
}
