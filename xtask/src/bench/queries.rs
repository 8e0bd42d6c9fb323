//! Look-ups, counts and searches as whole processes, beside DuckDB and ripgrep.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::harness::input::{self, RARE_WORD, RUN_LENGTH, Shape};
use super::harness::{Bench, Figure, Goal, Log, Measured, Row, grouped, sql_string};

const MEMORY: Goal = Goal::MemoryUnder(150);

/// One question, as each of the two programs is asked it.
struct Question {
    job: &'static str,
    arguments: Vec<String>,
    /// What follows `SELECT`, with `events` for the file.
    sql: String,
    /// How many lines the right answer has.
    lines: u64,
    /// Whether it is asked of the large log too.
    must_scale: bool,
}

fn questions(events: u64) -> [Question; 5] {
    let look_up = |job, field: &str, id: String, lines| Question {
        job,
        sql: format!("* FROM events WHERE {field}_id::VARCHAR IN ('{id}', '{}')", as_uuid(&id)),
        arguments: vec!["query".to_owned(), format!("--{field}"), id],
        lines,
        must_scale: field == "run",
    };
    let words = |line: &str| line.split(' ').map(str::to_owned).collect();
    [
        look_up("One run", "run", input::run_id(events / 2), RUN_LENGTH),
        look_up("One request", "request", input::request_id(events / 2), 2),
        look_up("One trace", "trace", input::trace_id(events / 2), 10),
        Question {
            job: "The last 50 events",
            arguments: words("tail -n 50"),
            sql: "* FROM events ORDER BY time DESC LIMIT 50".to_owned(),
            lines: 50,
            must_scale: true,
        },
        Question {
            job: "Count by type",
            arguments: words("query --count-by type"),
            sql: "type, count(*) FROM events GROUP BY type".to_owned(),
            lines: 2,
            must_scale: false,
        },
    ]
}

/// DuckDB may take 32 hex digits for a UUID, and then spells them with hyphens.
fn as_uuid(id: &str) -> String {
    let parts = [0..8, 8..12, 12..16, 16..20, 20..32].map(|part| id.get(part).unwrap_or_default());
    parts.join("-")
}

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    let log = bench.log(Shape::Native, bench.events)?;
    let large = bench.log(Shape::Native, bench.large())?;
    let file = format!("FROM read_ndjson_auto({})", sql_string(&bench.input(Shape::Native)?));
    for question in questions(bench.events) {
        let ours = ask(bench, &log, &question)?;
        let sql = format!("SELECT {}", question.sql.replace("FROM events", &file));
        let mut duckdb = bench.duckdb(&sql)?;
        expect_lines(&mut duckdb, question.lines)?;
        let row = Row::new(question.job, ours).beside("DuckDB", bench.time(&mut duckdb)?);
        bench.report(row.goal(Goal::RatioAtMost(1.0 / 30.0)).goal(MEMORY));
        if question.must_scale {
            let job = format!("{}, of {} events", question.job, grouped(bench.large()));
            let row = Row::new(job, ask(bench, &large, &question)?)
                .beside(format!("Sealtrail, of {}", grouped(bench.events)), ours);
            bench.report(row.goal(Goal::RatioAtMost(2.0)).goal(MEMORY));
        }
    }
    search(bench, &log)?;
    reports(bench, &log)?;
    let size = |folder| folder_size(&log.path().join(folder)).map(Figure::Bytes);
    let row =
        Row::new("Size of the index", size("index")?).beside("The records", size("segments")?);
    bench.report(row.goal(Goal::RatioAtMost(0.05)));
    Ok(())
}

fn ask(bench: &Bench, log: &Log, question: &Question) -> Result<Measured> {
    let mut command = log.sealtrail(&[]);
    expect_lines(command.args(&question.arguments), question.lines)?;
    bench.time_quick(&mut command)
}

fn search(bench: &mut Bench, log: &Log) -> Result<()> {
    let word = RARE_WORD.to_lowercase();
    let mut ours = log.sealtrail(&["query", "--text", &word]);
    let mut ripgrep = bench.peer("rg", "ripgrep")?;
    ripgrep.args(["--no-config", "-i", "-F", &word]).args(log.segments()?);
    expect_lines(&mut ours, count_lines(&mut ripgrep)?)?;
    let row = Row::new("Search for a rare word", bench.time_quick(&mut ours)?)
        .beside("rg -i -F", bench.time_quick(&mut ripgrep)?);
    bench.report(row.goal(Goal::RatioAtMost(2.0)).goal(MEMORY));
    Ok(())
}

/// The jobs that have no peer, but must keep to the same memory.
fn reports(bench: &mut Bench, log: &Log) -> Result<()> {
    let run = input::run_id(bench.events / 2);
    let jobs: [(_, &[&str]); 6] = [
        ("Replay one run", &["replay", &run]),
        ("The latest 50 runs", &["runs", "--limit", "50"]),
        ("All runs", &["runs"]),
        ("Summary of all events", &["summary"]),
        ("Filter on any field", &["query", "--where", "duration_ms>890"]),
        ("Print all events", &["query"]),
    ];
    for (job, arguments) in jobs {
        let measured = bench.time(&mut log.sealtrail(arguments))?;
        bench.report(Row::new(job, measured).goal(MEMORY));
    }
    Ok(())
}

/// A fast wrong answer must not pass for a result.
fn expect_lines(command: &mut Command, expected: u64) -> Result<()> {
    let lines = count_lines(command)?;
    ensure!(lines == expected, "{command:?} printed {lines} lines, not {expected}");
    Ok(())
}

fn count_lines(command: &mut Command) -> Result<u64> {
    let output = command.output()?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8_lossy(&output.stdout).lines().count() as u64)
}

fn folder_size(folder: &Path) -> Result<u64> {
    let size = |entry: std::io::Result<fs::DirEntry>| {
        let entry = entry?;
        if entry.path().is_dir() { folder_size(&entry.path()) } else { Ok(entry.metadata()?.len()) }
    };
    fs::read_dir(folder)?.map(size).sum()
}
