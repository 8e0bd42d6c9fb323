//! `cargo xtask bench`: whole processes, timed beside their peers in the same run.
//!
//! An area is one file with a function `run(&mut Bench)`, and one line in [`AREAS`].

mod capture;
mod evidence;
mod harness;
mod import;
mod lifecycle;
mod queries;
mod redaction;
mod server;
mod stores;
mod web;

use anyhow::{Context, Result, bail};

use self::harness::Bench;
use crate::process::{cargo, run};

type Area = (&'static str, fn(&mut Bench) -> Result<()>);

const AREAS: &[Area] = &[
    ("import", import::run),
    ("capture", capture::run),
    ("evidence", evidence::run),
    ("lifecycle", lifecycle::run),
    ("queries", queries::run),
    ("redaction", redaction::run),
    ("server", server::run),
    ("stores", stores::run),
    ("web", web::run),
];

pub(crate) fn main(arguments: &[String]) -> Result<()> {
    let (mut events, mut runs, mut chosen) = (1_000_000, 3, Vec::new());
    let mut words = arguments.iter();
    while let Some(word) = words.next() {
        match word.as_str() {
            "--events" => events = count(word, words.next())?,
            "--runs" => runs = count(word, words.next())?,
            name => match AREAS.iter().find(|(area, _)| *area == name) {
                Some(area) => chosen.push(*area),
                None => {
                    let names: Vec<_> = AREAS.iter().map(|(name, _)| *name).collect();
                    bail!("no benchmark is named {name}; there are {}", names.join(", "));
                }
            },
        }
    }
    if cfg!(debug_assertions) {
        // Making input and load in an unoptimised driver would slow what is being measured.
        let again = ["run", "--release", "--locked", "-q", "-p", "xtask", "--", "bench"];
        return run(cargo().args(again).args(arguments));
    }
    let mut bench = Bench::new(events, runs)?;
    for (name, area) in if chosen.is_empty() { AREAS } else { &chosen } {
        area(&mut bench).with_context(|| format!("benchmark {name}"))?;
        bench.print_table(name);
    }
    Ok(())
}

fn count(option: &str, value: Option<&String>) -> Result<u64> {
    let count = value.and_then(|value| value.replace(['_', ','], "").parse().ok());
    count.filter(|count| *count > 0).with_context(|| format!("{option} needs a number above 0"))
}
