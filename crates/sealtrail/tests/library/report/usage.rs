use fastrand::Rng;
use sealtrail::analysis::{Grouping, UsageBy, UsageGroup};
use sealtrail::{Event, Filter, Log, Number, Outcome, Zone};

use super::{at, log_of};
use crate::scratch::Scratch;

const MODELS: [&str; 3] = ["claude-sonnet-4-5", "gpt-5-mini", "mock-1"];

/// Makes up runs, and knows how many tokens they sent.
struct Story {
    random: Rng,
    events: Vec<Event>,
    second: u64,
    input_tokens: u64,
}

impl Story {
    fn new(seed: u64) -> Story {
        let random = Rng::with_seed(seed);
        let mut story = Story { random, events: Vec::new(), second: 0, input_tokens: 0 };
        for number in 0..8 {
            let run = format!("run-{number}");
            match story.random.u8(..6) {
                0 => story.plain_run(&run),
                1 => story.run_with_only_totals(&run),
                2 => story.traced_run(&run),
                _ => story.agents_run(&run),
            }
        }
        story
    }

    fn timed(&mut self, event: Event) -> Event {
        self.second += self.random.u64(1..20_000);
        event.time(at(self.second))
    }

    fn call(&mut self) -> Event {
        let input = self.random.u64(1..300_000);
        self.input_tokens += input;
        let model = self.random.choice(MODELS).unwrap();
        let mut call = Event::model_call(model).tokens(input, self.random.u64(..900));
        call.usage.cached_input_tokens = Some(self.random.u64(..=input));
        self.timed(call)
    }

    fn plain_run(&mut self, run: &str) {
        for _ in 0..self.random.u8(1..4) {
            let call = self.call().run(run).agent("billing");
            if self.random.bool() {
                let mut start = call.clone();
                start.kind = "model.call_started".into();
                self.events.push(start);
            }
            self.events.push(call);
        }
        let end = self.timed(Event::run_completed(run, Outcome::Ok).tokens(7, 7));
        self.events.push(end);
    }

    fn run_with_only_totals(&mut self, run: &str) {
        let mut total = self.call().run(run);
        total.kind = "turn.completed".into();
        self.events.push(total);
    }

    /// A framework's span around a client's span for the same call, with a plain one between them.
    fn traced_run(&mut self, run: &str) {
        let call = self.call();
        let between = Event::new("span.completed").time(at(self.second));
        for (mut span, depth) in [(call.clone(), 3), (between, 2), (call, 1)] {
            let trace = format!("{:032x}", self.second);
            span.id = Some(format!("{trace}-{depth:016x}"));
            span.trace_id = Some(trace);
            span.span_id = Some(format!("{depth:016x}"));
            span.parent_span_id = (depth > 1).then(|| format!("{:016x}", depth - 1));
            span.source.format = Some("otlp".to_owned());
            self.events.push(span.run(run));
        }
    }

    fn agents_run(&mut self, run: &str) {
        let history = self.turn(run, run);
        if self.random.bool() {
            self.turn(run, &format!("{run}-subagent"));
        }
        if self.random.bool() {
            let fork = format!("{run}-fork");
            for mut copy in history {
                copy.session_id = Some(fork.clone());
                self.events.push(copy.run(&fork));
            }
            self.turn(&fork, &fork);
        }
    }

    /// Gives the lines of its transcript. Telemetry, which sees some calls, knows only sessions.
    fn turn(&mut self, run: &str, session: &str) -> Vec<Event> {
        let prompt =
            self.timed(Event::new("message.sent").actor("user", "user").with("text", "Go."));
        let mut lines = vec![prompt];
        if run != session {
            lines.insert(0, self.timed(Event::new("run.started").agent("codex")));
        }
        for _ in 0..self.random.u8(1..4) {
            let call = self.call().agent("codex");
            if self.random.bool() {
                let mut echo = self.observed("otlp", call.clone(), session, session);
                echo.usage.cost_usd = Number::parse("0.013");
                self.events.push(echo);
            }
            lines.extend([call, self.timed(Event::tool_call("shell").agent("codex"))]);
        }
        let lines = lines.into_iter().map(|line| self.observed("codex", line, run, session));
        let lines: Vec<Event> = lines.collect();
        self.events.extend(lines.clone());
        lines
    }

    fn observed(&mut self, format: &str, mut event: Event, run: &str, session: &str) -> Event {
        event.id = Some(format!("line-{}", self.random.u32(..)));
        event.session_id = Some(session.to_owned());
        event.source.format = Some(format.to_owned());
        event.source.reading = Some(1000);
        event.source.project = Some(format!("/work/project-{}", run.len() % 2));
        event.run(run)
    }
}

fn total(log: &Log, filter: &Filter, by: UsageBy) -> UsageGroup {
    UsageGroup::total(&log.usage(filter, by, &"Asia/Kathmandu".parse().unwrap()).unwrap())
}

#[test]
fn usage_summary_and_runs_agree_under_any_grouping_and_filter() {
    let mut forks = 0;
    for seed in 0..6 {
        let story = Story::new(seed);
        let (_scratch, log) = log_of(story.events);
        let everything = Filter::new();
        assert_eq!(total(&log, &everything, UsageBy::Day).input_tokens, story.input_tokens);

        let runs = log.runs(&everything, None).unwrap().runs;
        forks += runs.iter().filter(|run| run.forked_from.is_some()).count();
        let by_run = log.usage(&everything, UsageBy::Run, &Zone::UTC).unwrap();
        assert_eq!(by_run.len(), runs.len(), "seed {seed}");
        for run in &runs {
            let in_all = by_run.iter().find(|it| it.group.as_ref() == Some(&run.run_id)).unwrap();
            let alone = total(&log, &Filter::new().run(&run.run_id), UsageBy::Model);
            for used in [in_all, &alone] {
                assert_eq!(
                    (used.calls, used.input_tokens, used.cost_usd, used.unpriced_calls),
                    (run.model_calls, run.input_tokens, run.cost_usd, run.unpriced_calls),
                    "seed {seed}, {}",
                    run.run_id
                );
            }
        }

        for filter in [
            everything,
            Filter::new().since(at(story.second / 3)).until(at(story.second / 3 * 2)),
            Filter::new().actor("codex"),
            Filter::new().resource("gpt-5-mini"),
            Filter::new().kind("model.*"),
            Filter::new().session("run-2").session("run-3-fork"),
        ] {
            let models = log.summary(&filter).unwrap().models;
            for by in UsageBy::ALL {
                let used = total(&log, &filter, *by);
                assert_eq!(
                    [used.calls, used.input_tokens, used.cached_input_tokens, used.output_tokens],
                    [
                        models.calls,
                        models.input_tokens,
                        models.cached_input_tokens,
                        models.output_tokens
                    ],
                    "seed {seed}, {by}, {filter:?}"
                );
                assert_eq!(used.cost_usd, models.cost_usd);
                assert_eq!(used.unpriced_calls, models.unpriced_calls);
                assert_eq!(used.unpriced_models, models.unpriced_models);
            }
        }
    }
    assert!(forks > 4, "{forks}");
}

#[test]
fn a_kept_ledger_says_what_a_new_one_does() {
    let grouping = Grouping::new(UsageBy::Run, &Zone::UTC).then_by(UsageBy::Day);
    for seed in 20..23 {
        let mut story = Story::new(seed);
        let (_scratch, log) = log_of([Event::new("note")]);
        let mut kept = log.ledger(&Filter::new()).unwrap();
        let mut check = || {
            kept.refresh().unwrap();
            let new = log.ledger(&Filter::new()).unwrap();
            assert_eq!(kept.groups(&grouping), new.groups(&grouping), "seed {seed}");
        };
        for events in story.events.chunks(story.random.usize(2..7)) {
            log.record_all(events.to_vec()).unwrap();
            check();
        }
        let erasure = log.plan_erasure(&Filter::new().resource("gpt-5-mini")).unwrap();
        assert!(erasure.events() > 0);
        erasure.commit("tester", "a test").unwrap();
        check();
    }
}

#[test]
fn days_and_hours_are_those_of_the_zone() {
    let times = [
        "2026-03-28T22:59:59Z",
        "2026-03-28T23:00:00Z",
        "2026-03-29T22:00:00Z",
        "2026-03-31T18:40:00Z",
    ];
    let call =
        |time: &str| Event::model_call("m").time(time.parse::<sealtrail::Timestamp>().unwrap());
    let (_scratch, log) = log_of(times.map(call));
    // Counts come from the index where it has the records.
    log.repair().unwrap();
    for (zone, days) in [
        ("UTC", &["2026-03-28", "2026-03-29", "2026-03-31"][..]),
        ("Europe/Berlin", &["2026-03-28", "2026-03-29", "2026-03-30", "2026-03-31"]),
        ("+05:30", &["2026-03-29", "2026-03-30", "2026-04-01"]),
    ] {
        let zone: Zone = zone.parse().unwrap();
        let used = log.usage(&Filter::new(), UsageBy::Day, &zone).unwrap();
        assert_eq!(used.into_iter().flat_map(|day| day.group).collect::<Vec<_>>(), days);
        let counted = log.count_by_all_in(&Filter::new(), &["day"], &zone).unwrap();
        assert_eq!(
            counted.into_iter().flat_map(|day| day.values).flatten().collect::<Vec<_>>(),
            days
        );
    }
    let berlin: Zone = "Europe/Berlin".parse().unwrap();
    let hours = log.count_by_all_in(&Filter::new(), &["hour"], &berlin).unwrap();
    assert_eq!(hours[2].values, [Some("2026-03-30T00:00:00+02:00".to_owned())]);

    let mut short_day = Filter::new();
    short_day.add_in("since", "2026-03-29", &berlin).unwrap();
    short_day.add_in("until", "2026-03-30", &berlin).unwrap();
    assert_eq!(log.count(&short_day).unwrap(), 1);
    assert_eq!(
        ["utc", "-0330"].map(|it| it.parse::<Zone>().unwrap().to_string()),
        ["UTC", "-03:30"]
    );
}

#[test]
fn a_slip_in_the_prices_is_named_and_stops_no_recording() {
    let price = |rest: &str| format!("[[prices]]\nmodel = 'm'\noutput = 0\n{rest}");
    for (toml, expected) in [
        (price("input = 2\nsince = 2026-01-01"), Ok(Some(2.0))),
        (price("input = 2\nsince = '2026-04-01'"), Ok(None)),
        (price("input = -1"), Err("number 1: a price is in dollars")),
        (price("input = nan"), Err("number 1: a price is in dollars")),
        (price("input = 2\nsince = 'spring'"), Err("like 2026-01-26")),
        (price("input = 2\ncached = 1"), Err("cached_input")),
        (price(""), Err("missing field `input`")),
        ("[prices]\nmodel = 'm'".to_owned(), Err("[[prices]]")),
    ] {
        let scratch = Scratch::new();
        let log = scratch.log_with(&toml);
        log.record(Event::model_call("m").tokens(1_000_000, 0).time(at(0)).run("r")).unwrap();
        match (log.runs(&Filter::new(), None), expected) {
            (Ok(found), Ok(cost)) => assert_eq!(found.runs[0].cost_usd, cost),
            (Err(error), Err(words)) => assert!(error.to_string().contains(words), "{error}"),
            (found, _) => panic!("{toml}: {found:?}"),
        }
    }
}
