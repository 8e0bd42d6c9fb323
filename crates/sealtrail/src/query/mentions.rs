//! From what records mention to the runs and tool calls that a filter takes.

use std::collections::{HashMap, HashSet, VecDeque};
use std::convert::Infallible;
use std::sync::Arc;

use sealtrail_activity::{Call, CallKey, Mention};

use super::reach::Reach;
use crate::filter::{ActionTest, Filter, is_among_projects};
use crate::parallel;

/// How many calls one thread judges at a time.
const CALLS_IN_JOB: usize = 256;

/// The mentions of some runs, taken in the order of the log.
#[derive(Default)]
pub(super) struct Mentions {
    /// The first that each run names.
    projects: HashMap<String, Project>,
    /// Those of records that are of no run.
    stray_projects: Vec<Project>,
    /// The records that have arguments of their own, and are judged by those.
    candidates: Vec<Candidate>,
    /// The others of each call that has an id.
    by_id: HashMap<CallKey, Vec<u64>>,
    /// For each tool, its requests without an id or an answer: their places among the candidates.
    unanswered: HashMap<CallKey, VecDeque<Option<usize>>>,
}

struct Project {
    folder: Arc<str>,
    seq: u64,
}

struct Candidate {
    seq: u64,
    run: Option<String>,
    key: CallKey,
    call: Box<Call>,
    /// The answer to a request without an id.
    answer: Option<u64>,
}

impl Mentions {
    pub(super) fn add(&mut self, mention: Mention) {
        let Mention { seq, run, project, part, .. } = mention;
        let own_project: Option<Arc<str>> = project.map(Into::into);
        if let Some(folder) = own_project.clone() {
            match &run {
                Some(run) => {
                    _ = self.projects.entry(run.clone()).or_insert(Project { folder, seq })
                }
                None => self.stray_projects.push(Project { folder, seq }),
            }
        }
        let Some(part) = part else { return };
        let key = part.key;
        match key {
            CallKey::Id(_) if part.call.is_none() => self.by_id.entry(key).or_default().push(seq),
            CallKey::Id(_) => {}
            CallKey::Tool(_) if part.is_request => {
                let place = part.call.is_some().then_some(self.candidates.len());
                self.unanswered.entry(key).or_default().push_back(place);
            }
            CallKey::Tool(_) => {
                let place = self.unanswered.get_mut(&key).and_then(VecDeque::pop_front).flatten();
                if let Some(request) = place.and_then(|place| self.candidates.get_mut(place)) {
                    request.answer = part.call.is_none().then_some(seq);
                }
            }
        }
        if let Some(mut call) = part.call {
            call.set_project(own_project);
            self.candidates.push(Candidate { seq, run, key, call, answer: None });
        }
    }

    pub(super) fn into_reach(mut self, filter: &Filter, test: &ActionTest) -> Reach {
        let mut reach = Reach::default();
        if !filter.projects.is_empty() {
            self.take_projects(&filter.projects, &mut reach);
        }
        if filter.actions.is_empty() {
            return reach;
        }
        self.candidates.retain(|it| reach.takes_run(it.seq, it.run.as_deref()));
        for candidate in &mut self.candidates {
            if let Some(project) = candidate.run.as_ref().and_then(|run| self.projects.get(run)) {
                candidate.call.set_project(Some(project.folder.clone()));
            }
        }
        let taken = taken_by(test, &self.candidates);
        let projects = taken.iter().filter_map(|it| self.projects.get(it.run.as_ref()?));
        reach.grounds.extend(projects.map(|project| project.seq));
        reach.grounds.extend(taken.iter().map(|candidate| candidate.seq));
        if filter.takes_whole_runs {
            reach.runs = Some(taken.iter().filter_map(|it| it.run.clone()).collect());
            reach.strays.clear();
            return reach;
        }
        let records = reach.records.insert(Default::default());
        for Candidate { seq, key, answer, .. } in taken {
            records.insert(*seq);
            records.extend(answer);
            records.extend(self.by_id.remove(key).unwrap_or_default());
        }
        reach
    }

    fn take_projects(&self, wanted: &[String], reach: &mut Reach) {
        let mut runs = HashSet::new();
        for (run, project) in &self.projects {
            if is_among_projects(wanted, &project.folder) {
                runs.insert(run.clone());
                reach.grounds.insert(project.seq);
            }
        }
        reach.runs = Some(runs);
        let strays = self.stray_projects.iter().filter(|it| is_among_projects(wanted, &it.folder));
        reach.strays = strays.map(|project| project.seq).collect();
    }
}

fn taken_by<'a>(test: &ActionTest, candidates: &'a [Candidate]) -> Vec<&'a Candidate> {
    let jobs: Vec<&[Candidate]> = candidates.chunks(CALLS_IN_JOB).collect();
    let judge = |job: &&'a [Candidate]| -> Vec<&'a Candidate> {
        job.iter().filter(|candidate| test.takes(&candidate.call)).collect()
    };
    let mut taken = Vec::new();
    let Ok(()) = parallel::ordered(&jobs, judge, |_, found| {
        taken.extend(found);
        Ok::<(), Infallible>(())
    });
    taken
}
