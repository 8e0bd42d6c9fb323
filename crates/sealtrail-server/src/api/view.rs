//! How much of an event a caller may see, and so may ask about.

use sealtrail::exchange::external;
use sealtrail::{Entry, Filter};

use super::parameters::Parameters;
use crate::access::{Caller, Scope};
use crate::problem::Problem;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum View {
    Full,
    /// Types, times, outcomes and metrics.
    External,
}

impl View {
    /// The caller's view and filter. A caller who may see everything can ask for less.
    pub(super) fn with_filter(
        caller: &Caller,
        mut parameters: Parameters,
    ) -> Result<(View, Filter), Problem> {
        let view = match parameters.take::<String>("view", "")?.as_deref() {
            None if caller.has(Scope::Read) => View::Full,
            None | Some("external") => View::External,
            Some("full") => caller.require(Scope::Read).map(|()| View::Full)?,
            Some(_) => return Err(Problem::bad_request("view must be full or external")),
        };
        let filter = parameters.into_filter()?;
        // Whether a filter matches would give away the fields that it tests.
        if view == View::External {
            external::check_filter(&filter).map_err(|hidden| caller.deny_hidden(&hidden))?;
        }
        Ok((view, filter))
    }

    pub(super) fn check_field(self, caller: &Caller, field: &str) -> Result<(), Problem> {
        match self {
            View::Full => Ok(()),
            View::External => {
                external::check_field(field).map_err(|hidden| caller.deny_hidden(&hidden))
            }
        }
    }

    /// Adds a record to `out` as one line of JSON, without a line end.
    pub(super) fn write(self, entry: &Entry, out: &mut String) -> Result<(), Problem> {
        match self {
            View::Full => out.push_str(entry.line()),
            View::External => {
                let shown = external::view(&entry.event()?).to_json();
                out.push_str(&format!(r#"{{"seq":{},"event":{shown}}}"#, entry.seq()));
            }
        }
        Ok(())
    }
}
