//! The time zone that a visitor reads in: UTC, unless their cookie names another.

use std::cell::RefCell;

use axum::http::{HeaderMap, header};
use maud::{Markup, html};
use sealtrail::{Timestamp, Zone};

const COOKIE: &str = "sealtrail_zone";
const COOKIE_SECONDS: u32 = 365 * 24 * 3600;
const UTC: &str = "UTC";
/// The zone of this machine, for a browser that runs no script and so cannot name its own.
const LOCAL: &str = "local";

thread_local! {
    static CURRENT: RefCell<Zone> = const { RefCell::new(Zone::UTC) };
}

/// What a visitor has chosen.
#[derive(Clone)]
pub(super) struct Choice {
    name: String,
    zone: Zone,
}

impl Choice {
    pub(super) fn of(headers: &HeaderMap) -> Choice {
        let lines = headers.get_all(header::COOKIE).iter().filter_map(|line| line.to_str().ok());
        let mut cookies = lines.flat_map(|line| line.split(';'));
        cookies
            .find_map(|cookie| {
                Choice::named(cookie.trim().strip_prefix(COOKIE)?.strip_prefix('=')?)
            })
            .unwrap_or_else(|| Choice { name: UTC.to_owned(), zone: Zone::UTC })
    }

    fn named(name: &str) -> Option<Choice> {
        let fits_a_cookie =
            name.bytes().all(|b| b.is_ascii_alphanumeric() || b"/_+-:".contains(&b));
        let zone = name.parse().ok().filter(|_| fits_a_cookie)?;
        Some(Choice { name: name.to_owned(), zone })
    }

    pub(super) fn zone(&self) -> &Zone {
        &self.zone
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
        let local = if is_utc { "your own time zone".to_owned() } else { self.zone.to_string() };
        html! {
            form #zone .segments method="post" action="/timezone" aria-label="Time zone" {
                input type="hidden" name="next" value=(here);
                button name="zone" value=(UTC) aria-pressed=(is_utc) title="Times in UTC" { "UTC" }
                button #local name="zone" value=(LOCAL) aria-pressed=(!is_utc) title={ "Times in " (local) } { "Local" }
            }
        }
    }
}

/// The `Set-Cookie` value for the first of these names that is a zone's, or else for UTC.
pub(super) fn cookie<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let chosen = names.find_map(Choice::named);
    let name = chosen.as_ref().map_or(UTC, |choice| &choice.name);
    format!("{COOKIE}={name}; Path=/; Max-Age={COOKIE_SECONDS}; HttpOnly; SameSite=Lax")
}

/// The zone of the page that is being rendered.
pub(super) fn current() -> Zone {
    CURRENT.with_borrow(Zone::clone)
}

/// A time on the visitor's clock and calendar.
pub(super) fn zoned(time: Timestamp) -> jiff::Zoned {
    let limit = if time.unix_millis() < 0 { jiff::Timestamp::MIN } else { jiff::Timestamp::MAX };
    jiff::Timestamp::from_millisecond(time.unix_millis())
        .unwrap_or(limit)
        .to_zoned(current().time_zone().clone())
}
