//! Finding the accounts that different lanes give of the same thing.
//!
//! Lanes are matched one after another, the best-informed first: by id, then by content, then by
//! order. Time only chooses among equals, since a hook's event has the time when it was taken in.

use std::collections::{BTreeSet, HashMap};

use super::account::Account;
pub(super) use crate::key::key;
use crate::origin::Lane;

/// Two lanes report one thing within this long of each other.
pub(super) const NEAR_MILLIS: i64 = 30_000;

/// Whether accounts whose fingerprints differ can be of the same thing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    /// Never: the fingerprint is exact.
    Strict,
    /// If they are near in time: sources word, cap and redact the same text differently.
    Loose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Id,
    SortAndFingerprint,
    Fingerprint,
    Sort,
}

/// What a pass knows of an account, or of a group of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Bucket {
    key: u64,
    has_shared_id: bool,
    has_fingerprint: bool,
}

/// A group that still lacks the lane at hand.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    millis: i64,
    group: usize,
}

/// Groups the accounts. Each group has at most one from each lane, the best-informed first.
pub(super) fn correlate(mut accounts: Vec<Account>, likeness: Likeness) -> Vec<Vec<Account>> {
    accounts.sort_by_key(|account| (account.lane, account.millis(), account.seqs().next()));
    let mut groups: Vec<Vec<Account>> = Vec::new();
    let mut accounts = accounts.into_iter().peekable();
    while let Some(lane) = accounts.peek().map(|account| account.lane) {
        let mut unmatched = Vec::new();
        while let Some(account) = accounts.next_if(|account| account.lane == lane) {
            unmatched.push(account);
        }
        for pass in [Pass::Id, Pass::SortAndFingerprint, Pass::Fingerprint, Pass::Sort] {
            if !unmatched.is_empty() && !groups.is_empty() {
                unmatched = pass.run(unmatched, lane, &mut groups, likeness);
            }
        }
        groups.extend(unmatched.into_iter().map(|account| vec![account]));
    }
    groups
}

impl Pass {
    /// Adds accounts to the groups that they match, and gives back the rest.
    fn run(
        self,
        accounts: Vec<Account>,
        lane: Lane,
        groups: &mut [Vec<Account>],
        likeness: Likeness,
    ) -> Vec<Account> {
        let mut buckets: HashMap<Bucket, BTreeSet<Candidate>> = HashMap::new();
        for (group, members) in groups.iter().enumerate() {
            if members.iter().all(|member| member.lane != lane)
                && let Some(bucket) = self.bucket_of(members)
            {
                let millis = members.first().map_or(0, Account::millis);
                buckets.entry(bucket).or_default().insert(Candidate { millis, group });
            }
        }
        let mut unmatched = Vec::new();
        for account in accounts {
            let found = self.take(&account, &mut buckets, likeness);
            match found.and_then(|group| groups.get_mut(group)) {
                Some(group) => group.push(account),
                None => unmatched.push(account),
            }
        }
        unmatched
    }

    fn bucket_of(self, members: &[Account]) -> Option<Bucket> {
        let shared_id = members.iter().find(|it| it.is_id_shared).and_then(|it| it.id);
        let fingerprint = members.iter().find_map(|member| member.fingerprint);
        let sort = members.first()?.sort;
        let key = match self {
            Pass::Id => shared_id.or_else(|| members.iter().find_map(|member| member.id))?,
            Pass::SortAndFingerprint => key((sort, fingerprint?)),
            Pass::Fingerprint => fingerprint?,
            Pass::Sort => sort,
        };
        Some(Bucket {
            key,
            has_shared_id: shared_id.is_some(),
            has_fingerprint: fingerprint.is_some(),
        })
    }

    /// The oldest candidate that is near in time, or else the oldest of all.
    fn take(
        self,
        account: &Account,
        buckets: &mut HashMap<Bucket, BTreeSet<Candidate>>,
        likeness: Likeness,
    ) -> Option<usize> {
        let own = self.bucket_of(std::slice::from_ref(account))?;
        let earliest = Candidate { millis: account.millis().saturating_sub(NEAR_MILLIS), group: 0 };
        let latest = account.millis().saturating_add(NEAR_MILLIS);
        let mut found = Vec::new();
        for (has_shared_id, has_fingerprint) in
            [(false, false), (false, true), (true, false), (true, true)]
        {
            let bucket = Bucket { key: own.key, has_shared_id, has_fingerprint };
            let ids_differ = self != Pass::Id && own.has_shared_id && has_shared_id;
            let contents_differ = self == Pass::Sort && own.has_fingerprint && has_fingerprint;
            if ids_differ || (contents_differ && likeness == Likeness::Strict) {
                continue;
            }
            let Some(candidates) = buckets.get(&bucket) else { continue };
            match candidates.range(earliest..).next() {
                Some(near) if near.millis <= latest => found.push((false, *near, bucket)),
                _ if contents_differ => {}
                _ => found.extend(candidates.first().map(|far| (true, *far, bucket))),
            }
        }
        let (_, best, bucket) = found.into_iter().min_by_key(|(is_far, it, _)| (*is_far, *it))?;
        buckets.get_mut(&bucket)?.remove(&best);
        Some(best.group)
    }
}
