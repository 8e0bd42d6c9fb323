//! Records a small run in a scratch log, reads it back and checks the log.
//!
//! `cargo run -p sealtrail --example record_a_run`

use std::time::Duration;

use sealtrail::{Event, Filter, Log, Outcome};
use serde_json::json;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scratch = tempfile::tempdir()?;
    let log = Log::options().home(scratch.path().join("home")).open(scratch.path().join("log"))?;

    let run = [
        Event::run_started("r-1"),
        Event::model_call("llama-3.3-70b").tokens(1840, 96).duration(Duration::from_millis(1320)),
        Event::tool_call("refund").input(json!({"order": 4417})).outcome(Outcome::Ok),
        Event::run_completed("r-1", Outcome::Ok),
    ];
    log.record_all(run.map(|event| event.run("r-1").agent("billing")))?;

    for entry in log.query(&Filter::new().run("r-1"))? {
        println!("{}", entry?.event()?.summary.unwrap_or_default());
    }
    println!("{}", log.verify()?.verdict);
    Ok(())
}
