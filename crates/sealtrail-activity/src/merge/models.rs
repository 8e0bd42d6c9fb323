//! Model calls: one account of each in each lane, with all its tokens.

use std::borrow::Cow;
use std::collections::HashMap;

use super::account::Account;
use super::happening::Happening;
use super::matching::{Likeness, correlate, key};
use super::sighting::Sighting;
use crate::origin::Lane;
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
            _ if seen.tokens.is_zero() => {}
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
        happenings.extend(remainder(totals, &happenings));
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

/// The tokens that only the totals know of. A headless agent prints no others, or early counts.
fn remainder(totals: Vec<Sighting>, calls: &[Happening]) -> Option<Happening> {
    let has_better = |call: &Happening| call.lanes.iter().any(|lane| *lane != Lane::Output);
    if calls.iter().any(|call| has_better(call) && !call.event.tokens.is_zero()) {
        return None;
    }
    let best = totals.iter().map(|it| (it.lane, it.seen.kind.clone())).min()?;
    let mut totals: Vec<Sighting> =
        totals.into_iter().filter(|it| it.lane == best.0 && it.seen.kind == best.1).collect();
    let stated = totals.iter().map(|it| it.seen.tokens).fold(Tokens::default(), Tokens::plus);
    let counted = calls.iter().map(|it| it.event.tokens).fold(Tokens::default(), Tokens::plus);
    let mut last = totals.pop()?;
    last.seen.tokens = stated.minus(counted);
    if last.seen.tokens.is_zero() {
        return None;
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
