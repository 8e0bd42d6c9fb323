//! A webhook in a build that cannot send one.
//!
//! Its table is still read, so that alerts can be listed under the same configuration.

use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

use super::Message;

#[derive(Deserialize)]
pub(in crate::alerts) struct Webhook {
    pub(super) secret_file: Option<PathBuf>,
}

impl Webhook {
    pub(super) fn check(&self) -> Result<(), String> {
        Err("this build lacks the feature `http`".to_owned())
    }

    pub(super) fn send(&self, _: &Message, _: Duration) -> Result<(), String> {
        self.check()
    }
}
