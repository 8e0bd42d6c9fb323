//! Browser sessions, and the one-time link that opens one.
//!
//! A session names its client and copies none of its rights, so a revocation ends it too.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use axum::http::{HeaderMap, HeaderValue, header};

use super::credentials::{digest, random_bytes};
use crate::Error;
use crate::problem::Problem;

const COOKIE: &str = "sealtrail_session";
const SESSION_LIFE: Duration = Duration::from_secs(12 * 3600);
const LINK_LIFE: Duration = Duration::from_secs(3600);
/// One more ends the holder's oldest.
const SESSIONS_EACH: usize = 64;

/// Whose session it is.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Holder {
    /// The client with this id.
    Client(String),
    /// Whoever could read the server's output.
    Console,
}

/// Tokens are kept as hashes, so that the time that a look-up takes says nothing about them.
pub(crate) struct Sessions {
    over_tls: bool,
    tables: Mutex<Tables>,
}

#[derive(Default)]
struct Tables {
    sessions: HashMap<[u8; 32], (Holder, Instant)>,
    link: Option<([u8; 32], Instant)>,
}

impl Sessions {
    pub(super) fn new(over_tls: bool) -> Sessions {
        Sessions { over_tls, tables: Mutex::default() }
    }

    /// The token of a new link, which replaces any earlier one.
    pub(crate) fn new_link(&self) -> Result<String, Error> {
        let token = hex::encode(random_bytes::<24>()?);
        self.lock().link = Some((digest(&token), Instant::now()));
        Ok(token)
    }

    pub(super) fn use_link(&self, token: &str) -> bool {
        let link = self.lock().link.take_if(|(hash, _)| *hash == digest(token));
        link.is_some_and(|(_, made)| made.elapsed() < LINK_LIFE)
    }

    /// Gives the `Set-Cookie` value.
    pub(super) fn open(&self, holder: Holder) -> Result<HeaderValue, Problem> {
        let token = hex::encode(random_bytes::<32>()?);
        let sessions = &mut self.lock().sessions;
        sessions.retain(|_, (_, opened)| opened.elapsed() < SESSION_LIFE);
        let own = sessions.iter().filter(|(_, (other, _))| *other == holder);
        if own.clone().count() >= SESSIONS_EACH
            && let Some((&oldest, _)) = own.min_by_key(|(_, (_, opened))| *opened)
        {
            sessions.remove(&oldest);
        }
        sessions.insert(digest(&token), (holder, Instant::now()));
        Ok(self.cookie(&token, SESSION_LIFE))
    }

    pub(super) fn holder(&self, headers: &HeaderMap) -> Option<Holder> {
        tokens(headers).find_map(|token| {
            let (holder, opened) = self.lock().sessions.get(&digest(token))?.clone();
            (opened.elapsed() < SESSION_LIFE).then_some(holder)
        })
    }

    /// Gives the `Set-Cookie` value that makes the browser forget the session too.
    pub(super) fn close(&self, headers: &HeaderMap) -> HeaderValue {
        for token in tokens(headers) {
            self.lock().sessions.remove(&digest(token));
        }
        self.cookie("", Duration::ZERO)
    }

    fn cookie(&self, token: &str, life: Duration) -> HeaderValue {
        let (seconds, secure) = (life.as_secs(), if self.over_tls { "; Secure" } else { "" });
        let text = format!(
            "{COOKIE}={token}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Strict{secure}"
        );
        HeaderValue::try_from(text).unwrap_or_else(|_| HeaderValue::from_static(""))
    }

    fn lock(&self) -> MutexGuard<'_, Tables> {
        self.tables.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn tokens(headers: &HeaderMap) -> impl Iterator<Item = &str> {
    let lines = headers.get_all(header::COOKIE).iter().filter_map(|line| line.to_str().ok());
    let cookies = lines.flat_map(|line| line.split(';'));
    cookies.filter_map(|cookie| cookie.trim().strip_prefix(COOKIE)?.strip_prefix('='))
}
