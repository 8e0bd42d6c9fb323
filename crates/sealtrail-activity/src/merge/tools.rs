//! Tool calls: pairing each lane's requests and results.

use std::borrow::Cow;
use std::collections::{HashMap, VecDeque};

use sealtrail_event::Outcome;

use super::account::Account;
use super::happening::{Happening, complete};
use super::matching::{Likeness, correlate, key};
use super::sighting::Sighting;
use super::wrappers::{self, is_wrapper};
use crate::observation::Observation;
use crate::origin::Lane;

/// A call that was denied has no result in some sources, only the decision.
pub(super) fn denial(decision: &Sighting) -> Option<Sighting> {
    let seen = &decision.seen;
    let is_decision = matches!(&*seen.kind, "approval.resolved" | "policy.decision");
    if !is_decision || seen.outcome != Some(Outcome::Blocked) || seen.request.is_none() {
        return None;
    }
    let mut result = decision.clone();
    result.seen.kind = Cow::Borrowed("tool.executed");
    Some(result)
}

/// One account for each call in each lane.
pub(super) fn accounts(mut sightings: Vec<Sighting>) -> Vec<Account> {
    sightings.sort_by_key(|it| (it.seen.time, it.seen.seq));
    let mut accounts: Vec<Account> = Vec::new();
    // Calls with an id of their own stay here for good, and others until they have their result.
    let mut open: HashMap<u64, VecDeque<usize>> = HashMap::new();
    for sighting in sightings {
        let is_id_shared = has_shared_id(&sighting);
        let is_id_unique = has_unique_id(&sighting);
        let is_result = sighting.seen.kind == "tool.executed";
        let waiting = open.entry(pairing_key(&sighting)).or_default();
        let known = match (is_id_unique, is_result) {
            (true, _) => waiting.front().copied(),
            (false, true) => waiting.pop_front(),
            (false, false) => None,
        };
        let at = known.unwrap_or_else(|| {
            if is_id_unique || !is_result {
                waiting.push_back(accounts.len());
            }
            let id = sighting.seen.request.as_deref().map(key);
            accounts.push(Account { id, is_id_shared, ..Account::empty(sighting.lane) });
            accounts.len() - 1
        });
        if let Some(account) = accounts.get_mut(at) {
            add(account, sighting, is_result);
        }
    }
    for account in &mut accounts {
        let fingerprint = account.sightings().find_map(|sighting| sighting.fingerprint);
        account.fingerprint = fingerprint;
        account.sort = key(as_in_hooks(&last_word(account.tool().unwrap_or_default())));
    }
    accounts
}

/// Whether its request id is the one that the model gave the call.
pub(super) fn has_shared_id(sighting: &Sighting) -> bool {
    let Some(id) = sighting.seen.request.as_deref() else { return false };
    match sighting.lane {
        // The hook made it from the arguments.
        Lane::Hook if id.starts_with("call-") => false,
        // One id serves a Read and the Write after it.
        Lane::Hook => sighting.seen.format.as_deref() != Some("cursor-hook"),
        Lane::Proxy => false,
        Lane::Output => sighting.seen.format.as_deref() != Some("codex-output"),
        _ => true,
    }
}

/// Whether its lane uses its request id for no other call.
fn has_unique_id(sighting: &Sighting) -> bool {
    has_shared_id(sighting) || (sighting.lane == Lane::Proxy && sighting.seen.request.is_some())
}

fn pairing_key(sighting: &Sighting) -> u64 {
    let seen = &sighting.seen;
    match &seen.request {
        Some(id) if has_unique_id(sighting) => key((sighting.lane, id)),
        id => {
            key((sighting.lane, id, &seen.resource, id.is_none().then_some(sighting.fingerprint)))
        }
    }
}

/// Of two results in one lane, the worse is the informed one: the other only saw the call return.
fn add(account: &mut Account, mut sighting: Sighting, is_result: bool) {
    let half = if is_result { &mut account.report } else { &mut account.request };
    let Some(kept) = half else {
        *half = Some(sighting);
        return;
    };
    if gravity(&sighting.seen) > gravity(&kept.seen) {
        std::mem::swap(kept, &mut sighting);
    }
    account.repeats.push(sighting.seen.seq);
    kept.fingerprint = kept.fingerprint.or(sighting.fingerprint);
    complete(&mut kept.seen, sighting.seen);
}

fn gravity(seen: &Observation<'_>) -> u8 {
    match seen.outcome {
        None => 0,
        Some(Outcome::Ok | Outcome::Allowed) => 1,
        Some(Outcome::Failed) => 2,
        Some(Outcome::Blocked | Outcome::RateLimited) => 3,
    }
}

/// Sources put different things before a tool's name, such as its server's.
pub(super) fn last_word(tool: &str) -> String {
    tool.rsplit(|letter: char| !letter.is_alphanumeric()).next().unwrap_or(tool).to_lowercase()
}

/// Copilot CLI's hooks give its tools the names of Claude Code's.
fn as_in_hooks(tool: &str) -> &str {
    match tool {
        "view" => "read",
        "create" => "write",
        "task" => "agent",
        _ => tool,
    }
}

pub(super) fn merge(accounts: Vec<Account>) -> Vec<Happening> {
    let mut wrappers = Vec::new();
    let mut calls = Vec::new();
    for group in correlate(accounts, Likeness::Loose) {
        let list = if group.iter().flat_map(Account::sightings).any(|it| is_wrapper(&it.seen)) {
            &mut wrappers
        } else {
            &mut calls
        };
        list.extend(Happening::of(group));
    }
    let unwrapped = wrappers::fold(wrappers, &mut calls);
    calls.extend(unwrapped);
    calls
}

/// That a rule allowed a call is no step of its own. What a person decided is.
pub(super) fn fold_permissions(happenings: &mut [Happening]) {
    let mut calls = HashMap::new();
    let mut permissions = Vec::new();
    for happening in happenings {
        let seen = &happening.event;
        let Some(id) = seen.request.as_deref().map(key) else { continue };
        if seen.kind.starts_with("tool.") {
            calls.insert(id, happening);
        } else if seen.is_decided_by_rule && seen.outcome == Some(Outcome::Allowed) {
            permissions.push((id, happening));
        }
    }
    for (id, permission) in permissions {
        if let Some(call) = calls.get_mut(&id) {
            call.seqs.extend(&permission.seqs);
            call.seqs.sort_unstable();
            permission.is_folded = true;
        }
    }
}
