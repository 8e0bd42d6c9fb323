//! The project of each run, for observations that stand for themselves.

use std::collections::HashMap;
use std::sync::Arc;

use crate::observation::Observation;

/// A run's project is the first that it names.
#[derive(Default)]
pub(crate) struct Projects(HashMap<String, Arc<str>>);

impl Projects {
    /// Gives an observation's project, and tells its call of that.
    pub(crate) fn place(&mut self, seen: &mut Observation<'_>) -> Option<Arc<str>> {
        let run = seen.run.as_deref();
        let known = run.and_then(|run| self.0.get(run)).cloned();
        let project = known.or_else(|| {
            let named: Arc<str> = seen.project.as_deref()?.into();
            self.0.extend(run.map(|run| (run.to_owned(), named.clone())));
            Some(named)
        });
        seen.call.iter_mut().for_each(|call| call.set_project(project.clone()));
        project
    }
}
