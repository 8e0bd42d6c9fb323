//! Telling the operator, and the record, of senders whose events were not stored.
//!
//! An exporter works in the background and at best logs a status code, so without this a wrong
//! setting looks like an agent that does nothing.

mod advice;
mod sending;

use std::net::IpAddr;
use std::sync::Once;

use sealtrail::exchange::otlp::{Rejected, Signal};

pub(crate) use self::sending::{Protocol, Sending};
use crate::access::{Caller, Loss};
use crate::problem::{Problem, Reason};
use crate::transport::site::Mismatch;
use crate::warnings::Warnings;

/// The `error.code` for the records that a partial success leaves out.
const REJECTED_RECORDS: &str = "rejected_records";

pub(crate) struct Refusals {
    /// Apart from the server's other warnings, which strangers could otherwise crowd out.
    terminal: Warnings,
    dropped_metrics: Once,
}

/// One request of one sender.
pub(crate) struct Attempt<'a> {
    pub(crate) sending: &'a Sending,
    pub(crate) ip: IpAddr,
    /// None if it came from a foreign page.
    pub(crate) caller: Option<&'a Caller>,
}

impl Refusals {
    pub(crate) fn new(warnings: &Warnings) -> Refusals {
        Refusals { terminal: warnings.separate(), dropped_metrics: Once::new() }
    }

    pub(crate) fn note_connection(&self, ip: IpAddr, mismatch: Mismatch) {
        let advice = advice::on_connection(mismatch);
        self.terminal.say(&format!("Refused a connection from {ip}: {advice}"));
    }

    /// For a request of which nothing was stored.
    pub(crate) fn note_refused(&self, attempt: &Attempt<'_>, problem: &Problem) {
        let sending = attempt.sending;
        let reason = if sending.is_astray { Reason::WrongPath } else { problem.reason() };
        let cause = advice::on_request(sending, problem, reason);
        self.say(attempt, reason.code(), sending.cargo(), &cause);
        if reason.is_loss() {
            attempt.record(Loss { reason: reason.code(), cause: &cause, records: None });
        }
    }

    /// For an OTLP request that succeeded, perhaps only in part.
    pub(crate) fn note_accepted(&self, attempt: &Attempt<'_>, rejected: &Rejected) {
        if attempt.sending.signal == Some(Signal::Metrics) {
            self.dropped_metrics.call_once(|| {
                self.terminal.say(&format!(
                    "Metrics, as from {}, are accepted and dropped: only traces and logs are recorded",
                    attempt.sender()
                ));
            });
        }
        let Some(cause) = rejected.cause() else { return };
        let what = format!("{} of the records in {}", rejected.count(), attempt.sending.cargo());
        self.say(attempt, REJECTED_RECORDS, &what, cause);
        attempt.record(Loss { reason: REJECTED_RECORDS, cause, records: Some(rejected.count()) });
    }

    fn say(&self, attempt: &Attempt<'_>, reason: &str, what: &str, cause: &str) {
        let topic = format!("{reason} {} {:?}", attempt.ip, attempt.client());
        let message = format!("Refused {what} from {}: {cause}", attempt.sender());
        self.terminal.say_about(&topic, &message);
    }
}

impl Attempt<'_> {
    fn client(&self) -> Option<&str> {
        self.caller?.owner_of_credentials()
    }

    /// Such as `ingest at 127.0.0.1 (OTel-OTLP-Exporter-Python/1.46.1)`.
    fn sender(&self) -> String {
        let client = self.client().map(|name| format!("{name} at ")).unwrap_or_default();
        let program = self.sending.program.as_ref().map(|name| format!(" ({name})"));
        format!("{client}{}{}", self.ip, program.unwrap_or_default())
    }

    fn record(&self, loss: Loss<'_>) {
        if let Some(caller) = self.caller
            && self.sending.holds_telemetry()
        {
            caller.note_loss(loss);
        }
    }
}
