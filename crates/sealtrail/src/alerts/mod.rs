//! Rules that watch the log, and channels that tell a person.
//!
//! An alert is an ordinary event of type `alert.raised`. Whether it was raised, sent or
//! acknowledged is decided by system records alone, which no sender can write. So every process
//! and instance that shares a log agrees, and an agent cannot silence an alert about itself.
//!
//! ```no_run
//! use sealtrail::alerts::AlertQuery;
//!
//! let alerts = sealtrail::Log::open("agent-log")?.alerts()?;
//! alerts.check()?;
//! for alert in alerts.list(&AlertQuery::new().open_only(true))?.alerts {
//!     println!("{alert}");
//! }
//! # Ok::<(), sealtrail::Error>(())
//! ```

mod alert;
mod channel;
mod config;
mod delivery;
mod endings;
mod evaluation;
mod integrity;
mod ledger;
mod listing;
mod locality;
mod note;
mod repeats;
mod rules;
mod tracker;
mod watch;

use std::fmt;
use std::sync::{Arc, Mutex};

pub use self::alert::{
    Acknowledged, Acknowledgement, Alert, AlertPage, AlertQuery, AlertSeverity, Delivery,
    DeliveryStatus,
};
use self::config::Settings;
pub use self::delivery::Attempt;
use self::evaluation::Evaluation;
use self::ledger::Ledger;
pub use self::watch::Activity;
use crate::parallel::lock;
use crate::{Error, Log, Result};

/// The alerts of one log. Clones share what has been read so far, so keep one around.
#[derive(Clone)]
pub struct Alerts {
    log: Log,
    settings: Arc<Settings>,
    /// Locked after `evaluation`, and before the writer's lock.
    ledger: Arc<Mutex<Ledger>>,
    evaluation: Arc<Mutex<Option<Evaluation>>>,
}

pub(crate) fn alerts(log: &Log) -> Result<Alerts> {
    let settings = Settings::new(log.config().section("alerts")?, log.config())
        .map_err(|problem| bad_config(log, &problem))?;
    Ok(Alerts {
        log: log.clone(),
        settings: Arc::new(settings),
        ledger: Arc::default(),
        evaluation: Arc::default(),
    })
}

impl fmt::Debug for Alerts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Alerts").finish_non_exhaustive()
    }
}

fn bad_config(log: &Log, problem: &str) -> Error {
    log.config().error(&format!("[alerts]: {problem}"))
}
