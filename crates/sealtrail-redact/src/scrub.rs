//! Replacing what the rules find.

use sealtrail_event::Json;

use crate::detect::PREFIXES;
use crate::splice::Splice;
use crate::{ConfigError, RedactionConfig, Tally};

pub(crate) struct Scrubber;

impl Scrubber {
    pub(crate) fn new(
        _: &RedactionConfig,
        _: impl Fn(&str) -> Option<String>,
    ) -> Result<Scrubber, ConfigError> {
        Ok(Scrubber)
    }

    pub(crate) fn field(&self, _: &str, text: &str, _: bool, tally: &mut Tally) -> Option<String> {
        self.text(text, tally)
    }

    pub(crate) fn text(&self, text: &str, tally: &mut Tally) -> Option<String> {
        let (mut out, mut copied) = (String::new(), 0);
        for (at, _) in text.char_indices() {
            for (prefix, rule) in PREFIXES {
                let Some(rest) = text[at..].strip_prefix(prefix).filter(|_| at >= copied) else {
                    continue;
                };
                let body = rest
                    .bytes()
                    .take_while(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte))
                    .count();
                let is_name = prefix.ends_with('=');
                if if is_name {
                    body > 0
                } else {
                    body >= 20 && !text[..at].ends_with(char::is_alphanumeric)
                } {
                    out.extend([
                        &text[copied..if is_name { at + prefix.len() } else { at }],
                        rule.marker,
                    ]);
                    copied = at + prefix.len() + body;
                    tally.add(rule.name, 1);
                }
            }
        }
        (copied > 0).then(|| out + &text[copied..])
    }

    pub(crate) fn json(&self, json: &Json, tally: &mut Tally) -> Option<Json> {
        let mut splice = Splice::new(json);
        for node in json.root().descendants() {
            if let Some(clean) = node.as_str().and_then(|text| self.text(&text, tally)) {
                splice.replace(node, &clean);
            }
        }
        splice.finish()
    }
}
