//! The time zone that a visitor reads in: UTC, unless their cookie names another.

use std::cell::RefCell;

use axum::body::Bytes;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Redirect, Response};
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;
use maud::{Markup, html};
use sealtrail::Timestamp;

use super::query::Query;

const COOKIE: &str = "sealtrail_zone";
const COOKIE_SECONDS: u32 = 365 * 24 * 3600;
const UTC: &str = "UTC";
/// The zone of this machine, for a browser that runs no script and so cannot name its own.
const LOCAL: &str = "local";

thread_local! {
    static CURRENT: RefCell<TimeZone> = const { RefCell::new(TimeZone::UTC) };
}

/// What a visitor has chosen.
#[derive(Clone)]
pub(super) struct Choice {
    name: String,
    zone: TimeZone,
}

impl Choice {
    pub(super) fn of(headers: &HeaderMap) -> Choice {
        let lines = headers.get_all(header::COOKIE).iter().filter_map(|line| line.to_str().ok());
        let mut cookies = lines.flat_map(|line| line.split(';'));
        cookies
            .find_map(|cookie| {
                Choice::named(cookie.trim().strip_prefix(COOKIE)?.strip_prefix('=')?)
            })
            .unwrap_or_else(|| Choice { name: UTC.to_owned(), zone: TimeZone::UTC })
    }

    fn named(name: &str) -> Option<Choice> {
        let fits_a_cookie =
            name.bytes().all(|b| b.is_ascii_alphanumeric() || b"/_+-:".contains(&b));
        let zone = match name {
            _ if !fits_a_cookie => return None,
            UTC => TimeZone::UTC,
            LOCAL => TimeZone::system(),
            _ => DateTimeParser::new().parse_time_zone(name).ok()?,
        };
        Some(Choice { name: name.to_owned(), zone })
    }

    /// Runs `render` with all its times in this zone, so that no widget needs it handed down.
    pub(super) fn apply<T>(&self, render: impl FnOnce() -> T) -> T {
        let outer = CURRENT.replace(self.zone.clone());
        let rendered = render();
        CURRENT.set(outer);
        rendered
    }

    /// The two buttons of the frame. They lead back to `here`.
    pub(super) fn switch(&self, here: &str) -> Markup {
        let is_utc = self.name == UTC;
        let local =
            if is_utc { "your own time zone" } else { self.zone.iana_name().unwrap_or(&self.name) };
        html! {
            form #zone .segments method="post" action="/timezone" aria-label="Time zone" {
                input type="hidden" name="next" value=(here);
                button name="zone" value=(UTC) aria-pressed=(is_utc) title="Times in UTC" { "UTC" }
                button #local name="zone" value=(LOCAL) aria-pressed=(!is_utc) title={ "Times in " (local) } { "Local" }
            }
        }
    }
}

/// Remembers a choice. The script sends a zone's name and then its offset, for a server that lacks the name.
pub(super) async fn choose(body: Bytes) -> Response {
    let form = Query::parse(&body);
    let chosen = form.get("zone").unwrap_or(UTC).split(' ').find_map(Choice::named);
    let name = chosen.as_ref().map_or(UTC, |choice| &choice.name);
    let cookie =
        format!("{COOKIE}={name}; Path=/; Max-Age={COOKIE_SECONDS}; HttpOnly; SameSite=Lax");
    ([(header::SET_COOKIE, cookie)], Redirect::to(form.next())).into_response()
}

/// The zone of the page that is being rendered.
pub(super) fn current() -> TimeZone {
    CURRENT.with_borrow(TimeZone::clone)
}

/// A time on the visitor's clock and calendar.
pub(super) fn zoned(time: Timestamp) -> jiff::Zoned {
    let limit = if time.unix_millis() < 0 { jiff::Timestamp::MIN } else { jiff::Timestamp::MAX };
    jiff::Timestamp::from_millisecond(time.unix_millis()).unwrap_or(limit).to_zoned(current())
}
