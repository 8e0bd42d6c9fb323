//! Sends what is due, at least once, without ever holding the writer's lock meanwhile.
//!
//! A round claims a channel in the log, sends, and records the results. A process that dies in
//! between leaves a claim that runs out, and the next one sends again under the same id.

use std::time::{Duration, Instant};
use std::{fmt, thread};

use serde::Serialize;

use super::channel::{Channel, Message};
use super::ledger::{Change, Ledger, Tracked};
use super::note::Note;
use super::rules::Rule;
use super::{Alert, AlertSeverity, Alerts, Delivery, DeliveryStatus, bad_config, lock};
use crate::Result;
use crate::period::DAY;
use crate::view::View;

/// Seconds to wait after each failed attempt. After the last, the alert is given up.
const BACK_OFF: [i64; 9] = [5, 30, 120, 600, 1800, 7200, 18_000, 36_000, 86_400];
/// Pauses within one attempt, which carry a lone `maintain` over a hiccup.
pub(super) const QUICK_RETRIES: [Duration; 2] =
    [Duration::from_millis(250), Duration::from_secs(1)];
/// An alert that is this long overdue is given up, however seldom it was tried.
const GIVE_UP_AFTER: i64 = 3 * DAY;
/// What a claim allows, beyond sending, for a slow disk or a clock that differs.
const CLAIM_MARGIN: Duration = Duration::from_secs(5);
const ALERTS_IN_A_ROUND: usize = 200;

/// One attempt to hand a message to a channel.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Attempt {
    /// The channel's name in the configuration.
    pub channel: String,
    /// The ids of the alerts in the message.
    pub alerts: Vec<String>,
    /// Why it failed, if it did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl fmt::Display for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match &self.alerts[..] {
            [id] => format!("alert {id}"),
            alerts => format!("a summary of {} alerts", alerts.len()),
        };
        match &self.error {
            None => write!(f, "sent {what} to {}", self.channel),
            Some(error) => write!(f, "could not send {what} to {}: {error}", self.channel),
        }
    }
}

impl Alerts {
    /// Sends the alerts that are due, on all channels at once. What fails is due again later.
    pub fn deliver(&self) -> Result<Vec<Attempt>> {
        let drain = |name: &str, channel: &Channel| -> Result<Vec<Attempt>> {
            let mut attempts = Vec::new();
            loop {
                let round = self.round(name, channel)?;
                let is_over = round.is_empty() || round.iter().any(|one| one.error.is_some());
                attempts.extend(round);
                if is_over {
                    return Ok(attempts);
                }
            }
        };
        thread::scope(|scope| {
            let channels = self.settings.channels.iter();
            let threads: Vec<_> =
                channels.map(|(name, channel)| scope.spawn(move || drain(name, channel))).collect();
            let results = threads.into_iter().filter_map(|thread| thread.join().ok());
            Ok(results.collect::<Result<Vec<_>>>()?.concat())
        })
    }

    /// Sends a made-up alert once on each channel, or only on the one named. Nothing is recorded.
    pub fn test_channels(&self, only: Option<&str>) -> Result<Vec<Attempt>> {
        if let Some(name) = only.filter(|name| !self.settings.channels.contains_key(*name)) {
            return Err(bad_config(&self.log, &format!("there is no [alerts.channels.{name}]")));
        }
        let rule = Rule::new("test", Vec::new(), "Test alert", "Nothing; the channel works.");
        let rule = Rule { severity: AlertSeverity::Low, ..rule };
        let now = self.log.now();
        let alert = Note::new(&rule, now, "Sent by `sealtrail alerts test`.".to_owned(), 0);
        Ok(self.send_unrecorded(&alert.into_alert(now), &[], |name| only.is_none_or(|o| o == name)))
    }

    /// Fails if a channel lacks what it needs, such as the variable that holds its secret.
    pub fn check_channels(&self) -> Result<()> {
        self.settings.channels.iter().try_for_each(|(name, channel)| {
            channel
                .check()
                .map_err(|problem| bad_config(&self.log, &format!("channel {name}: {problem}")))
        })
    }

    /// Sends an alert that the log cannot or should not hold.
    pub(super) fn send_unrecorded(
        &self,
        alert: &Alert,
        pauses: &[Duration],
        wanted: impl Fn(&str) -> bool,
    ) -> Vec<Attempt> {
        let origin = self.log.view().map(|view| view.checkpoint.origin.clone()).unwrap_or_default();
        let message = Message::single(&origin, alert.clone());
        let channels = self.settings.channels.iter().filter(|(name, _)| wanted(name));
        channels
            .map(|(name, to)| self.attempt(name, to, &message, pauses, Instant::now()))
            .collect()
    }

    /// One turn at a channel. It starts no try after one time limit, so it ends within two.
    pub(super) fn round(&self, name: &str, channel: &Channel) -> Result<Vec<Attempt>> {
        let messages = self.claim(name)?;
        if messages.is_empty() {
            return Ok(Vec::new());
        }
        let start = Instant::now();
        let (mut attempts, mut delivered, mut failed) = (Vec::new(), Vec::new(), Vec::new());
        for message in messages.iter().take_while(|_| start.elapsed() < self.settings.timeout) {
            let pauses: &[Duration] = if failed.is_empty() { &QUICK_RETRIES } else { &[] };
            let attempt = self.attempt(name, channel, message, pauses, start);
            let seqs = message.alerts().iter().filter_map(|alert| alert.seq);
            if attempt.error.is_none() { &mut delivered } else { &mut failed }.extend(seqs);
            attempts.push(attempt);
        }
        let sent = Change::Sent { channel: name.to_owned(), delivered, failed };
        self.log.transact(|tx| sent.append(tx))?;
        Ok(attempts)
    }

    fn attempt(
        &self,
        name: &str,
        channel: &Channel,
        message: &Message,
        pauses: &[Duration],
        start: Instant,
    ) -> Attempt {
        let timeout = self.settings.timeout;
        let mut result = channel.send(message, timeout);
        for &pause in pauses {
            if result.is_ok() || start.elapsed() + pause >= timeout {
                break;
            }
            thread::sleep(pause);
            result = channel.send(message, timeout);
        }
        let alerts = message.alerts().iter().map(|alert| alert.alert_id.clone()).collect();
        Attempt { channel: name.to_owned(), alerts, error: result.err() }
    }

    /// The messages that are due on a channel, which is ours if there are any.
    fn claim(&self, name: &str) -> Result<Vec<Message>> {
        let (view, ledger) = self.current()?;
        let claim = ledger.claim(name);
        if claim.until > self.log.now().unix_millis() {
            return Ok(Vec::new());
        }
        let messages = self.due_messages(&view, &ledger, name)?;
        drop((view, ledger));
        if messages.is_empty() {
            return Ok(messages);
        }
        let mut ledger = lock(&self.ledger);
        let is_ours = self.log.transact(|tx| {
            ledger.catch_up(&tx.view())?;
            if ledger.claim(name).version != claim.version {
                return Ok(false);
            }
            let length = self.settings.timeout * 2 + CLAIM_MARGIN;
            let until = self.log.now().unix_millis() + length.as_millis() as i64;
            Change::Claimed { channel: name.to_owned(), until }.append(tx)?;
            Ok(true)
        })?;
        Ok(if is_ours { messages } else { Vec::new() })
    }

    fn due_messages(&self, view: &View, ledger: &Ledger, channel: &str) -> Result<Vec<Message>> {
        let now = self.log.now().unix_millis();
        let mut due: Vec<_> = (ledger.alerts.values())
            .filter(|alert| self.next_attempt(alert, channel, now).is_some_and(|at| at <= now))
            .collect();
        // One that the receiver always refuses must not hold up those behind it.
        due.sort_by_key(|alert| alert.attempts.get(channel).map_or(0, |attempts| attempts.count));
        let (mut messages, mut saved_up) = (Vec::new(), Vec::new());
        for tracked in due {
            match self.load(view, tracked)? {
                Some(alert) if tracked.raised.in_summary => saved_up.push(alert),
                alert => messages.extend(alert.map(|alert| Message::single(&ledger.origin, alert))),
            }
            if messages.len() + saved_up.len() == ALERTS_IN_A_ROUND {
                break;
            }
        }
        if !saved_up.is_empty() {
            messages.push(Message::summary(&ledger.origin, saved_up));
        }
        Ok(messages)
    }

    /// Channels are chosen here and not when the alert is raised, so that it does not matter
    /// which process, under which configuration, ran the rules.
    fn is_meant_for(&self, alert: &Tracked, channel: &str) -> bool {
        alert.raised.due.is_some()
            && self.settings.rule(&alert.raised.rule).is_none_or(|rule| rule.sends_to(channel))
    }

    fn next_attempt(&self, alert: &Tracked, channel: &str, now: i64) -> Option<i64> {
        let due = alert.raised.due.filter(|due| now - due < GIVE_UP_AFTER && alert.is_open())?;
        match alert.attempts.get(channel) {
            _ if !self.is_meant_for(alert, channel) => None,
            None => Some(due),
            Some(tried) if tried.delivered => None,
            Some(tried) => Some(tried.last + BACK_OFF.get(tried.count as usize - 1)? * 1000),
        }
    }

    pub(super) fn deliveries(&self, alert: &Tracked) -> Vec<Delivery> {
        let now = self.log.now().unix_millis();
        let untried = (self.settings.channels.keys())
            .filter(|name| !alert.attempts.contains_key(*name))
            .filter(|name| self.next_attempt(alert, name, now).is_some());
        let describe = |channel: &String| {
            let tried = alert.attempts.get(channel).copied().unwrap_or_default();
            let status = match self.next_attempt(alert, channel, now) {
                Some(_) => DeliveryStatus::Pending,
                None if tried.delivered => DeliveryStatus::Delivered,
                None => DeliveryStatus::Failed,
            };
            Delivery { channel: channel.clone(), status, attempts: tried.count }
        };
        alert.attempts.keys().chain(untried).map(describe).collect()
    }
}
