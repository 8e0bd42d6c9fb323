//! A proxy often does not know whose calls it passes on, and records them in a run of its own,
//! or in one that its agent has left. A call that an agent's run has too belongs there.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::account::Account;
use super::matching::NEAR_MILLIS;
use crate::origin::Lane;

/// Where the arguments are worded otherwise, only the times tell, and they must be this close.
const SAME_MOMENT_MILLIS: i64 = 1000;

/// How many calls of one tool at the same moment are looked at.
const MOST_CANDIDATES: usize = 32;

type CallsByRun = BTreeMap<String, Vec<Account>>;

/// An agent's call that a proxy may have seen.
#[derive(Clone, Copy)]
struct Caller<'a> {
    millis: i64,
    run: &'a str,
    call: &'a Account,
}

pub(super) fn move_to_callers(calls: &mut CallsByRun) {
    let moves = find_moves(calls);
    let mut moved = Vec::new();
    for (run, accounts) in calls.iter_mut() {
        let Some(targets) = moves.get(run) else { continue };
        for (at, account) in std::mem::take(accounts).into_iter().enumerate() {
            match targets.get(&at) {
                Some(target) => moved.push((target, account)),
                None => accounts.push(account),
            }
        }
    }
    for (target, mut account) in moved {
        for sighting in account.request.iter_mut().chain(&mut account.report) {
            sighting.seen.run = Some(Cow::Owned(target.clone()));
        }
        if let Some(accounts) = calls.get_mut(target) {
            accounts.push(account);
        }
    }
}

/// For each run, the run that each of its proxied calls moves to, by the call's place.
fn find_moves(calls: &CallsByRun) -> HashMap<String, HashMap<usize, String>> {
    let mut moves: HashMap<String, HashMap<usize, String>> = HashMap::new();
    if !calls.values().flatten().any(|call| call.lane == Lane::Proxy) {
        return moves;
    }
    let mut callers: HashMap<u64, Vec<Caller<'_>>> = HashMap::new();
    let mut by_id: HashMap<u64, Vec<Caller<'_>>> = HashMap::new();
    for (run, calls) in calls {
        for call in calls.iter().filter(|call| call.lane != Lane::Proxy) {
            let caller = Caller { millis: call.millis(), run, call };
            callers.entry(call.sort).or_default().push(caller);
            if let Some(id) = call.id {
                by_id.entry(id).or_default().push(caller);
            }
        }
    }
    for callers in callers.values_mut().chain(by_id.values_mut()) {
        callers.sort_by_key(|caller| caller.millis);
    }
    let mut taken = BTreeSet::new();
    for (run, calls) in calls {
        let is_proxys_own = calls.iter().all(|call| call.lane == Lane::Proxy);
        for (at, call) in calls.iter().enumerate().filter(|(_, call)| call.lane == Lane::Proxy) {
            let named = call.id.and_then(|id| by_id.get(&id));
            let candidates = match named {
                None if is_proxys_own => callers.get(&call.sort),
                named => named,
            };
            if let Some(caller) = candidates.and_then(|callers| nearest(call, callers, &taken)) {
                taken.extend(caller.call.seqs().next());
                moves.entry(run.clone()).or_default().insert(at, caller.run.to_owned());
            }
        }
    }
    moves
}

fn nearest<'a>(
    call: &Account,
    callers: &'a [Caller<'a>],
    taken: &BTreeSet<u64>,
) -> Option<&'a Caller<'a>> {
    let tool = call.tool()?;
    let millis = call.millis();
    let later = callers.partition_point(|caller| caller.millis < millis);
    let around =
        callers.iter().skip(later.saturating_sub(MOST_CANDIDATES / 2)).take(MOST_CANDIDATES);
    around
        .filter(|caller| caller.call.tool().is_some_and(|name| name.ends_with(tool)))
        .filter(|caller| caller.call.seqs().next().is_some_and(|seq| !taken.contains(&seq)))
        .filter(|caller| is_during(call, caller.call))
        .min_by_key(|caller| {
            (caller.call.fingerprint != call.fingerprint, caller.millis.abs_diff(millis))
        })
}

/// An approval can stand for any time between the agent's request and the proxy's.
fn is_during(proxied: &Account, call: &Account) -> bool {
    let is_alike =
        proxied.fingerprint == call.fingerprint || (call.id.is_some() && proxied.id == call.id);
    let margin = if is_alike { NEAR_MILLIS } else { SAME_MOMENT_MILLIS };
    let end = call.sightings().last().map_or(0, |sighting| sighting.millis());
    (call.millis().saturating_sub(margin)..=end.saturating_add(margin)).contains(&proxied.millis())
}
