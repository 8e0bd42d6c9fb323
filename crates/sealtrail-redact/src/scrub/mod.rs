//! Replacing what the detectors and the user's rules find.

mod surroundings;
mod tree;
mod user_rules;

use std::collections::HashSet;

use sealtrail_event::Json;

use crate::detect::{self, Finding, Findings, Scan, Signs};
use crate::rule::{self, DROP_FIELDS, EMAIL};
use crate::{ConfigError, RedactionConfig, Rule, Tally};
use user_rules::UserRules;

/// A marker can lay bare a secret that was glued to the one before it, so a changed text is
/// searched again. That makes a second redaction change nothing.
const MOST_ROUNDS: usize = 4;

pub(crate) struct Scrubber {
    user_rules: UserRules,
    allowed: HashSet<String>,
    disabled: Vec<String>,
    /// The paths of `drop_fields`, in lower case.
    dropped: Vec<String>,
}

impl Scrubber {
    pub(crate) fn new(
        config: &RedactionConfig,
        env: impl Fn(&str) -> Option<String>,
    ) -> Result<Scrubber, ConfigError> {
        let is_known = |name: &String| detect::rules().iter().any(|rule| rule.name == name);
        if let Some(unknown) = config.disable.iter().find(|name| !is_known(name)) {
            return Err(ConfigError::UnknownRule(unknown.clone()));
        }
        if let Some(bad) = config.drop_fields.iter().find(|path| path.split('.').any(str::is_empty))
        {
            return Err(ConfigError::Field(bad.clone()));
        }
        Ok(Scrubber {
            user_rules: UserRules::new(config, env)?,
            allowed: config.allow.iter().cloned().collect(),
            disabled: config.disable.clone(),
            dropped: config.drop_fields.iter().map(|path| path.to_ascii_lowercase()).collect(),
        })
    }

    /// Cleans a field of an event outside `data`. `None` means unchanged, here and below.
    pub(crate) fn field(&self, path: &str, text: &str, tally: &mut Tally) -> Option<String> {
        // A bare key such as `id` means the keys of `data`: it must not take an event's own.
        if self
            .dropped
            .iter()
            .any(|dropped| dropped == path && (path == "summary" || path.contains('.')))
        {
            return (text != DROP_FIELDS.marker).then(|| {
                tally.add(DROP_FIELDS.name, 1);
                DROP_FIELDS.marker.to_owned()
            });
        }
        let scan = Scan::of(text.as_bytes());
        if self.is_quiet(&scan) {
            return None;
        }
        let spared = match path {
            // An audit must say who acted.
            "actor.id" | "actor.type" | "actor.auth" | "actor.ip" | "approval.approver" => {
                Some(EMAIL)
            }
            _ => spared_under(path, text),
        };
        self.clean(text, &scan, spared, Vec::new(), tally)
    }

    pub(crate) fn text(&self, text: &str, tally: &mut Tally) -> Option<String> {
        self.clean(text, &Scan::of(text.as_bytes()), None, Vec::new(), tally)
    }

    pub(crate) fn json(&self, json: &Json, tally: &mut Tally) -> Option<Json> {
        tree::clean(self, json, tally)
    }

    /// Whether a text with this scan needs no search.
    #[inline]
    fn is_quiet(&self, scan: &Scan) -> bool {
        !scan.has(Signs::ANY) && self.user_rules.is_empty()
    }

    /// Removes all that is found in `text`, and what its surroundings gave away: `known`.
    fn clean<'r>(
        &'r self,
        text: &str,
        scan: &Scan,
        spared: Option<Rule<'_>>,
        known: Findings<'r>,
        tally: &mut Tally,
    ) -> Option<String> {
        let mut clean = self.replace(text, scan, spared, known, tally)?;
        for _ in 1..MOST_ROUNDS {
            match self.replace(&clean, &Scan::of(clean.as_bytes()), spared, Vec::new(), tally) {
                Some(cleaner) => clean = cleaner,
                None => break,
            }
        }
        Some(clean)
    }

    fn replace<'r>(
        &'r self,
        text: &str,
        scan: &Scan,
        spared: Option<Rule<'_>>,
        mut known: Findings<'r>,
        tally: &mut Tally,
    ) -> Option<String> {
        let mut found = Vec::new();
        detect::find(
            text.as_bytes(),
            scan,
            &|text, found| self.user_rules.find(text, found),
            &mut found,
        );
        found.append(&mut known);
        found.retain_mut(|Finding { range, rule }| {
            range.start = (0..=range.start).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
            range.end =
                (range.end..text.len()).find(|&at| text.is_char_boundary(at)).unwrap_or(text.len());
            range.start < range.end
                && Some(*rule) != spared
                && !self.disabled.iter().any(|name| name == rule.name)
                && !text.get(range.clone()).is_some_and(|value| self.allowed.contains(value))
        });
        if found.is_empty() {
            return None;
        }
        found.sort_by_key(|finding| finding.range.start);
        let (mut out, mut copied) = (String::with_capacity(text.len()), 0);
        let mut markers = rule::markers(text).peekable();
        for Finding { range, rule } in found {
            while markers.next_if(|marker| marker.end <= range.start).is_some() {}
            if markers
                .peek()
                .is_some_and(|marker| marker.start <= range.start && range.end <= marker.end)
            {
                continue;
            }
            // The end of a URL's password and its host look like an address.
            if range.start < copied && rule == EMAIL {
                continue;
            }
            if range.start >= copied {
                out.extend(text.get(copied..range.start));
                out.push_str(rule.marker);
                tally.add(rule.name, 1);
            }
            copied = copied.max(range.end);
        }
        if copied == 0 {
            return None;
        }
        out.extend(text.get(copied..));
        Some(out)
    }
}

/// An id or a timestamp that happens to pass for a card stays.
fn spared_under(key: &str, text: &str) -> Option<Rule<'static>> {
    let is_number = text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-');
    let is_grouped = text.as_bytes().get(4) == Some(&b'-');
    (is_number && !is_grouped && detect::names_an_id(key.as_bytes())).then_some(rule::CARD)
}
