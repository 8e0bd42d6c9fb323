//! One line of a source can be in a log several times: copied by a fork or a side question, or
//! sealed again by a better reader. It counts once.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use super::sighting::{Line, Sighting, bears_on_usage};

/// The parent of each run that is a fork.
pub(super) type Forks = BTreeMap<String, String>;

/// Leaves each line once, in the run that it happened in.
pub(super) fn remove(sightings: &mut Vec<Sighting>) -> Forks {
    remove_older_readings(sightings);
    let mut forks = Forks::new();
    sightings.retain(|sighting| {
        let Some(parent) = &sighting.copied_from else { return true };
        note_fork(&mut forks, run_of(sighting), parent);
        false
    });
    remove_unmarked_copies(sightings, &mut forks);
    forks
}

fn run_of(sighting: &Sighting) -> &str {
    sighting.seen.run.as_deref().unwrap_or_default()
}

/// A fork of a fork has copies of both. The last that it names is its own parent.
fn note_fork(forks: &mut Forks, run: &str, parent: &str) {
    let is_circular = parent == run || forks.get(parent).is_some_and(|its| its == run);
    if !parent.is_empty() && !is_circular && forks.get(run).is_none_or(|known| known != parent) {
        forks.insert(run.to_owned(), parent.to_owned());
    }
}

fn remove_older_readings(sightings: &mut Vec<Sighting>) {
    let oldest = sightings.iter().map(|sighting| sighting.reading).min().unwrap_or(0);
    let mut newest: HashMap<Line, u64> = HashMap::new();
    for sighting in sightings.iter().filter(|sighting| sighting.reading > oldest) {
        if let Some(line @ Line::Unnamed(_)) = sighting.line {
            let reading = newest.entry(line).or_default();
            *reading = sighting.reading.max(*reading);
        }
    }
    sightings.retain(|sighting| {
        let newest = sighting.line.and_then(|line| newest.get(&line));
        newest.is_none_or(|newest| *newest == sighting.reading)
    });
}

/// Of the sightings with one name, keeps the best reading in the run that did not copy it.
fn remove_unmarked_copies(sightings: &mut Vec<Sighting>, forks: &mut Forks) {
    let mut places: HashMap<u64, Vec<usize>> = HashMap::new();
    for (at, sighting) in sightings.iter().enumerate() {
        if let Some(Line::Named(name)) = sighting.line {
            places.entry(name).or_default().push(at);
        }
    }
    places.retain(|_, places| places.len() > 1);
    if places.is_empty() {
        return;
    }
    let seniority = seniority(sightings, &places, forks);
    let mut copies = Vec::new();
    for places in places.values() {
        let candidates = places.iter().filter_map(|at| Some((*at, sightings.get(*at)?)));
        let original = candidates.min_by_key(|(_, it)| {
            // A side question repeats lines under its own actor, in the same run.
            let is_aside = it.seen.actor.as_deref().is_some_and(|actor| actor.contains('/'));
            (seniority.get(run_of(it)), is_aside, Reverse(it.reading), it.seen.seq)
        });
        let Some((kept, original)) = original else { continue };
        for at in places.iter().filter(|at| **at != kept) {
            copies.push((*at, run_of(original)));
        }
    }
    copies.sort_unstable();
    for (at, parent) in &copies {
        note_fork(forks, sightings.get(*at).map_or("", run_of), parent);
    }
    let copies: HashSet<usize> = copies.into_iter().map(|(at, _)| at).collect();
    let mut places = 0..;
    sightings.retain(|_| places.next().is_some_and(|at| !copies.contains(&at)));
}

/// Orders runs that share lines. The least is taken for the original.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Seniority {
    /// Some of its lines are marked as copies.
    is_fork: bool,
    /// When it first did something that no other run has. A run that never did comes first: a
    /// fork is made in order to go on.
    first_own: Option<i64>,
    first_seq: u64,
}

fn seniority<'a>(
    sightings: &'a [Sighting],
    shared: &HashMap<u64, Vec<usize>>,
    forks: &Forks,
) -> HashMap<&'a str, Seniority> {
    let mut runs: HashMap<&str, Seniority> = HashMap::new();
    for sighting in sightings {
        let first_seq = sighting.seen.seq;
        let run = runs.entry(run_of(sighting)).or_insert_with_key(|run| Seniority {
            is_fork: forks.contains_key(*run),
            first_own: None,
            first_seq,
        });
        run.first_seq = run.first_seq.min(first_seq);
        let is_own =
            matches!(sighting.line, Some(Line::Named(name)) if !shared.contains_key(&name));
        // The same for usage, figures and timelines, which keep different kinds of sightings.
        if is_own && bears_on_usage(&sighting.seen) {
            run.first_own = run.first_own.into_iter().chain([sighting.millis()]).min();
        }
    }
    runs
}
