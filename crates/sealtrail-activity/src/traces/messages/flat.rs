//! A history as one text, in which each message starts a line with its role, as OpenLIT writes it.

use super::message::{Message, Voice};

const ROLES: &[&str] = &["system", "developer", "user", "assistant", "model", "tool", "function"];

/// `None` unless `text` starts with a role.
pub(super) fn read(text: &str) -> Option<Vec<Message>> {
    let mut messages: Vec<Message> = Vec::new();
    for line in text.lines() {
        match opening(line) {
            Some(message) => messages.push(message),
            None => messages.last_mut()?.text.extend(["\n", line]),
        }
    }
    (!messages.is_empty()).then_some(messages)
}

fn opening(line: &str) -> Option<Message> {
    let (role, words) = line.split_once(':').filter(|(role, _)| ROLES.contains(role))?;
    let words = if words.is_empty() { words } else { words.strip_prefix(' ')? };
    Some(Message::new(Voice::named(role)?, words))
}
