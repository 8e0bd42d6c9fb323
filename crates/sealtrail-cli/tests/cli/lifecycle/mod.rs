mod alerts;
mod commands;
mod crashes;

use std::time::Duration;

use sealtrail::{Event, Log, Timestamp};

use crate::sandbox::Sandbox;

/// Records events as a writer would have, that many days ago.
fn record_days_ago(sandbox: &Sandbox, days: u32, events: impl IntoIterator<Item = Event>) {
    let then = Timestamp::now().checked_sub(Duration::from_secs(86_400) * days).unwrap();
    let log = Log::options().home(sandbox.home()).clock(move || then).open(sandbox.log());
    log.unwrap().record_all(events).unwrap();
}
