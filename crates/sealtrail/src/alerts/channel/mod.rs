//! The ways by which an alert reaches a person.

mod command;
mod message;
#[cfg(feature = "http")]
mod webhook;
#[cfg(not(feature = "http"))]
mod without_http;

use std::io::{self, Write};
use std::time::Duration;

use serde::Deserialize;

use self::command::Command;
pub(super) use self::message::Message;
#[cfg(feature = "http")]
use self::webhook::Webhook;
#[cfg(not(feature = "http"))]
use self::without_http::Webhook;
use crate::Config;

/// One table under `[alerts.channels]`.
#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum Channel {
    Webhook(Webhook),
    Command(Command),
    Stderr {},
}

impl Channel {
    /// Takes relative paths from the configuration's folder, wherever cron starts us.
    pub(super) fn resolve_paths(&mut self, config: &Config) {
        if let Channel::Webhook(Webhook { secret_file: Some(path), .. }) = self {
            *path = config.resolve(&path);
        }
    }

    /// Finds what would make every delivery fail, without sending anything.
    ///
    /// It is not part of reading the configuration, because listing alerts needs no secret.
    pub(super) fn check(&self) -> Result<(), String> {
        match self {
            Channel::Webhook(webhook) => webhook.check(),
            Channel::Command(command) => command.check(),
            Channel::Stderr {} => Ok(()),
        }
    }

    /// Makes one try. The error says what went wrong, and holds no secret.
    pub(super) fn send(&self, message: &Message, timeout: Duration) -> Result<(), String> {
        match self {
            Channel::Webhook(webhook) => webhook.send(message, timeout),
            Channel::Command(command) => command.send(message, timeout),
            Channel::Stderr {} => {
                io::stderr().write_all(message.lines().as_bytes()).map_err(|e| e.to_string())
            }
        }
    }
}
