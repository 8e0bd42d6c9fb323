//! Which part of which run an address asks for.

use crate::problem::Problem;
use crate::web::query::{Query, link};

pub(super) struct Place {
    pub(super) run: String,
    /// The number of the first step, from 0.
    pub(super) from: Option<usize>,
    /// The position of the first record, in a run that is too long to be read at once.
    pub(super) record: Option<u64>,
    pub(super) shows_bookkeeping: bool,
}

pub(super) fn id_of(query: &Query) -> Result<String, Problem> {
    query.get("id").map(str::to_owned).ok_or_else(|| Problem::not_found("the address names no run"))
}

impl Place {
    pub(super) fn of(query: &Query) -> Result<Place, Problem> {
        Ok(Place {
            run: id_of(query)?,
            from: query.number("from").and_then(|from| from.try_into().ok()),
            record: query.number("record"),
            shows_bookkeeping: query.get("all").is_some(),
        })
    }

    /// The address of this run with `name` set, which is `from` or `record`. Each starts at 0.
    pub(super) fn address(&self, name: &str, value: u64) -> String {
        let value = value.to_string();
        let start = (value != "0").then_some((name, &*value));
        let all = self.shows_bookkeeping.then_some(("all", "1"));
        link("/run", [("id", &*self.run)].into_iter().chain(start).chain(all))
    }
}
