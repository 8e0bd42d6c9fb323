//! What calls cost.

use std::time::{Duration, UNIX_EPOCH};

use genai_prices::{Calculator, PriceRequest, Usage, UsageKey};
use sealtrail_activity::{Dollars, Models, Price, Prices, SummaryTally, Timeline};
use sealtrail_event::{Event, Json, Number, Outcome, Timestamp};

use crate::scene::{Scene, TELEMETRY, TRANSCRIPT, answer, at, seen};

fn call(model: &str, input: u64, output: u64) -> Event {
    Event::model_call(model).tokens(input, output).time(at(0))
}

fn cached(mut call: Event, read: u64, written: u64) -> Event {
    call.usage.cached_input_tokens = Some(read);
    call.usage.cache_write_tokens = Some(written);
    call
}

fn stating(mut event: Event, dollars: &str) -> Event {
    event.usage.cost_usd = Number::parse(dollars);
    event
}

fn with_payload(mut event: Event, json: &str) -> Event {
    event.data = Some(Json::parse(json).unwrap());
    event
}

fn on(day: &str) -> Timestamp {
    day.parse().unwrap()
}

fn cost(events: impl IntoIterator<Item = Event>) -> Option<f64> {
    Scene::of(events).summary().models.cost_usd
}

fn models_at(prices: &[Price], events: impl IntoIterator<Item = Event>) -> Models {
    let mut tally = SummaryTally::default().priced(Prices::new(prices.to_vec()));
    Scene::of(events).records().for_each(|record| _ = tally.add(record));
    tally.finish().models
}

#[test]
fn every_listed_model_costs_what_the_list_itself_calculates() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut compared = 0;
    for provider in Calculator::bundled().providers() {
        for model in provider.models() {
            let millis = random.u64(1_740_000_000_000..1_800_000_000_000);
            let input = [random.u64(1..5000), 200_000, 200_001, 272_001, random.u64(1..900_000)];
            let input = random.choice(input).unwrap();
            let read = random.u64(..=input);
            let written = random.u64(..=input - read);
            let usage = Usage::from([
                (UsageKey::INPUT_TOKENS, input as f64),
                (UsageKey::CACHE_READ_TOKENS, read as f64),
                (UsageKey::CACHE_WRITE_TOKENS, written as f64),
                (UsageKey::OUTPUT_TOKENS, 700.0),
            ]);
            let request = PriceRequest::new(model.id(), &usage)
                .with_provider_id(provider.id())
                .with_timestamp(UNIX_EPOCH + Duration::from_millis(millis));
            let Ok(listed) = genai_prices::calculate(&request) else { continue };
            let name = format!("{}/{}", provider.id(), model.id());
            let event = cached(call(&name, input, 700), read, written);
            let ours = cost([event.time(Timestamp::from_unix_millis(millis as i64).unwrap())]);
            if listed.input_price + listed.output_price == 0.0 {
                assert!(ours.is_none() || name.ends_with(":free"), "{name}");
                continue;
            }
            let error = (ours.expect(&name) - listed.total_price).abs();
            assert!(error < 1e-6, "{name}, {input} tokens: {ours:?}, not {}", listed.total_price);
            compared += 1;
        }
    }
    assert!(compared > 1000, "{compared}");
}

#[test]
fn the_price_is_that_of_the_calls_own_day_and_size() {
    let opus = |input, day| call("claude-opus-4-6", input, 0).time(on(day));
    assert_eq!(cost([opus(200_000, "2026-03-12")]), Some(1.0));
    assert_eq!(cost([opus(300_000, "2026-03-12")]), Some(3.0));
    assert_eq!(cost([opus(300_000, "2026-03-13")]), Some(1.5));
    assert_eq!(cost([opus(150_000, "2026-03-12"), opus(150_000, "2026-03-12")]), Some(1.5));
}

#[test]
fn a_model_is_found_under_the_names_that_programs_give_it() {
    for (name, dollars) in [
        ("claude-sonnet-4-5-20250929", Some(0.3)),
        ("Claude-Sonnet-4.5", Some(0.3)),
        ("claude-sonnet-4-5[1m]", Some(0.3)),
        ("claude-sonnet-4-5@20250929", Some(0.3)),
        ("anthropic/claude-sonnet-4-5", Some(0.3)),
        ("anthropic:claude-sonnet-4-5", Some(0.3)),
        ("our-gateway/anthropic/claude-sonnet-4-5", Some(0.3)),
        ("global.anthropic.claude-sonnet-4-5-20250929-v1:0", Some(0.3)),
        ("bedrock/us.anthropic.claude-sonnet-4-5-20250929-v1:0", Some(0.33)),
        ("anthropic/claude-opus-4-8-fast", Some(1.0)),
        ("models/gemini-2.5-pro", Some(0.125)),
        ("gpt-5-mini-2025-08-07", Some(0.025)),
        ("openai/gpt-5.3-codex-2026-02-05", Some(0.175)),
        ("text-embedding-3-small", Some(0.002)),
        ("deepseek-r1:8b", None),
        ("ollama/gpt-oss-20b", None),
        ("whisper-1", None),
        ("mock-1", None),
        ("", None),
        ("é-2026é/:", None),
    ] {
        assert_eq!(cost([call(name, 100_000, 0)]), dollars, "{name}");
    }
}

#[test]
fn claude_codes_payload_tells_of_the_hour_cache_of_fast_mode_and_of_searches() {
    let opus = |payload: &str| {
        let call = cached(call("claude-opus-4-7", 1_000_000, 10_000), 600_000, 300_000);
        seen(TRANSCRIPT, 0, with_payload(call, payload))
    };
    // 0.50 for fresh input, 0.30 for reading, 1.875 for writing and 0.25 for output.
    assert_eq!(cost([opus("{}")]), Some(2.925));
    let for_an_hour = r#"{"cache_creation":{"ephemeral_1h_input_tokens":200000}}"#;
    assert_eq!(cost([opus(for_an_hour)]), Some(3.675));
    assert_eq!(cost([opus(r#"{"speed":"fast"}"#)]), Some(17.55));

    let mut last_line = answer("Found it.").tokens(0, 10_000);
    last_line.usage.model = Some("claude-opus-4-7".into());
    let searches = r#"{"message":{"usage":{"server_tool_use":{"web_search_requests":3}}}}"#;
    let last_line = seen(TRANSCRIPT, 1, with_payload(last_line, searches));
    assert_eq!(cost([opus("{}"), last_line]), Some(3.205));
}

#[test]
fn a_stated_cost_is_used_as_stated_and_once() {
    let estimated = seen(TRANSCRIPT, 0, call("claude-opus-4-7", 1000, 0));
    let stated = seen(TELEMETRY, 1, stating(call("claude-opus-4-7", 1000, 0), "0.25"));
    assert_eq!(cost([estimated.clone()]), Some(0.005));
    assert_eq!(cost([estimated, stated]), Some(0.25));
    assert_eq!(cost([stating(call("mock-1", 10, 1), "0.5")]), Some(0.5));
    assert_eq!(cost([stating(call("gpt-5-mini", 100_000, 0), "-3")]), Some(0.025));

    let end = Event::run_completed("r", Outcome::Ok).tokens(3000, 500);
    let early_counts = [call("claude-opus-4-7", 1000, 1), call("claude-opus-4-7", 2000, 1)];
    let printed = early_counts.into_iter().chain([stating(end, "0.07")]);
    let scene = Scene::of(printed.map(|event| seen("claude-code-output", 0, event)));
    let [model] = &scene.summary().models.by_model[..] else { panic!() };
    assert_eq!((model.calls, model.output_tokens, model.cost_usd), (2, 500, Some(0.07)));
    assert_eq!(scene.runs()[0].cost_usd, Some(0.07));
}

#[test]
fn what_has_no_price_is_named_and_never_free() {
    let untold = Event::model_call("gpt-5-mini").time(at(0));
    let models = Scene::of([call("mock-1", 5, 5), untold.clone()]).summary().models;
    assert_eq!((models.cost_usd, models.unpriced_calls), (None, 2));
    assert_eq!(models.unpriced_models, ["mock-1"]);

    let replayed = Event::new("model.cache_hit").resource("model", "gpt-5-mini").tokens(900, 9);
    let models = Scene::of([replayed, untold.failed("overloaded")]).summary().models;
    assert_eq!((models.cost_usd, models.unpriced_calls), (Some(0.0), 0));
}

#[test]
fn the_users_prices_come_first_by_pattern_and_date() {
    let mut raised = Price::new("GPT-5*", 4.0, 0.0);
    raised.since = Some(on("2026-06-01"));
    raised.cached_input = Some(1.0);
    let prices = [Price::new("gpt-5*", 2.0, 0.0), raised, Price::new("*:*b", 0.0, 0.0)];
    let mini = |day| cached(call("gpt-5-mini", 1_000_000, 0), 500_000, 0).time(on(day));
    for (event, dollars) in [
        (mini("2026-05-31"), Some(2.0)),
        (mini("2026-06-01"), Some(2.5)),
        (stating(mini("2026-06-01"), "9"), Some(9.0)),
        (call("mistral:7b", 100, 100), Some(0.0)),
        (call("mistral:7b-q4", 100, 100), None),
        (call("claude-opus-4-7", 1000, 0), Some(0.005)),
    ] {
        assert_eq!(models_at(&prices, [event]).cost_usd, dollars);
    }
}

#[test]
fn absurd_counts_overflow_nothing() {
    let huge = || cached(call("claude-opus-4-7", u64::MAX, u64::MAX), u64::MAX, u64::MAX).run("r");
    let scene = Scene::of([huge(), huge(), stating(huge(), "1e300")]);
    assert_eq!(scene.runs()[0].input_tokens, u64::MAX);
    assert!(scene.summary().models.cost_usd.unwrap().is_finite());
}

#[test]
fn a_step_shows_its_calls_cost() {
    let event = cached(call("claude-opus-4-7", 3000, 0), 2000, 0);
    for event in [event.clone(), seen(TRANSCRIPT, 0, event)] {
        let mut timeline = Timeline::default();
        Scene::of([event]).records().for_each(|record| _ = timeline.add(record));
        let moment = timeline.finish().remove(0).event;
        assert_eq!((moment.cost_usd, moment.cached_input_tokens), (Some(0.006), Some(2000)));
    }
}

#[test]
fn dollars_keep_the_digits_that_matter() {
    for (amount, text) in [
        (0.0, "$0.00"),
        (0.000_01, "<$0.0001"),
        (0.0042, "$0.0042"),
        (0.099_99, "$0.10"),
        (999.999, "$1,000.00"),
        (1_234_567.891, "$1,234,567.89"),
    ] {
        assert_eq!(Dollars(amount).to_string(), text);
    }
}
