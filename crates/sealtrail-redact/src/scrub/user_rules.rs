//! The user's patterns, and the exact values of `secret_env`.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD_NO_PAD, URL_SAFE_NO_PAD};
use memchr::memmem::Finder;
use regex::bytes::{Regex, RegexBuilder};
use sealtrail_event::json::push_escaped;

use crate::detect::{Finding, Findings};
use crate::rule::{SECRET_ENV, marker_for};
use crate::text::{is_base64, is_url_safe, run, run_back};
use crate::{ConfigError, Pattern, RedactionConfig, Rule};

const SHORTEST_SECRET: usize = 4;
/// Shorter base64 would turn up by chance.
const SHORTEST_ENCODING: usize = 7;
const LARGEST_PROGRAM: usize = 4 << 20;

pub(super) struct UserRules {
    patterns: Vec<Compiled>,
    exact: Vec<Finder<'static>>,
    in_base64: Vec<Finder<'static>>,
}

struct Compiled {
    name: String,
    marker: String,
    regex: Regex,
}

impl UserRules {
    pub(super) fn new(
        config: &RedactionConfig,
        env: impl Fn(&str) -> Option<String>,
    ) -> Result<UserRules, ConfigError> {
        let patterns = config.patterns.iter().map(compile).collect::<Result<_, _>>()?;
        let (mut exact, mut in_base64) = (Vec::new(), Vec::new());
        for variable in &config.secret_env {
            let value = env(variable).unwrap_or_default();
            match value.trim() {
                "" => {}
                short if short.len() < SHORTEST_SECRET => {
                    return Err(ConfigError::ShortSecret(variable.clone()));
                }
                secret => {
                    let mut in_json = String::new();
                    push_escaped(&mut in_json, secret);
                    exact.extend([secret.to_owned(), secret.replace(' ', "+"), in_json]);
                    in_base64.extend(base64_forms(secret));
                }
            }
        }
        Ok(UserRules { patterns, exact: finders(exact), in_base64: finders(in_base64) })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.patterns.is_empty() && self.exact.is_empty()
    }

    pub(super) fn find<'r>(&'r self, text: &[u8], found: &mut Findings<'r>) {
        for finder in &self.exact {
            let ranges = finder.find_iter(text).map(|start| start..start + finder.needle().len());
            found.extend(ranges.map(|range| Finding { range, rule: SECRET_ENV }));
        }
        for finder in &self.in_base64 {
            // The characters on either side hold some bits of the secret.
            for start in finder.find_iter(text) {
                let is_encoded = |byte| is_base64(byte) || is_url_safe(byte);
                let end = start + finder.needle().len();
                let end = end + usize::from(text.get(end).is_some_and(|&byte| is_encoded(byte)));
                let start = run_back(text, start, 1, |byte| byte != b'=' && is_encoded(byte));
                found.push(Finding {
                    range: start..run(text, end, |byte| byte == b'='),
                    rule: SECRET_ENV,
                });
            }
        }
        for Compiled { name, marker, regex } in
            self.patterns.iter().filter(|p| p.regex.is_match(text))
        {
            let matches =
                regex.captures_iter(text).filter_map(|all| all.name("secret").or(all.get(0)));
            found.extend(
                matches.map(|hit| Finding { range: hit.range(), rule: Rule { name, marker } }),
            );
        }
    }
}

fn finders(mut needles: Vec<String>) -> Vec<Finder<'static>> {
    needles.sort_unstable();
    needles.dedup();
    needles.iter().map(|needle| Finder::new(needle).into_owned()).collect()
}

/// The characters that depend on `secret` alone, at each of the three offsets that it can have in
/// a longer text, in both alphabets.
fn base64_forms(secret: &str) -> impl Iterator<Item = String> {
    let at_offset = move |offset: usize| {
        let padded = [&vec![0; offset], secret.as_bytes()].concat();
        let certain = (offset * 4).div_ceil(3)..padded.len() * 4 / 3;
        [STANDARD_NO_PAD, URL_SAFE_NO_PAD].map(|engine| {
            engine.encode(&padded).chars().take(certain.end).skip(certain.start).collect::<String>()
        })
    };
    (0..3).flat_map(at_offset).filter(|form| form.len() >= SHORTEST_ENCODING)
}

fn compile(Pattern { name, regex }: &Pattern) -> Result<Compiled, ConfigError> {
    let refuse = |problem: String| ConfigError::Pattern { name: name.clone(), problem };
    let is_plain =
        name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'));
    if !is_plain || !(1..=64).contains(&name.len()) {
        return Err(refuse("needs a name of 1 to 64 letters, digits, `_` or `-`".into()));
    }
    let regex = RegexBuilder::new(regex).size_limit(LARGEST_PROGRAM).build().map_err(|error| {
        // The earlier lines of the message quote the pattern, which may hold a secret.
        let message = error.to_string();
        let cause = message.lines().last().unwrap_or_default().trim_start_matches("error: ");
        refuse(format!("does not compile: {cause}"))
    })?;
    if regex.is_match(b"") {
        return Err(refuse("matches the empty text; use `+` in the place of `*`".into()));
    }
    Ok(Compiled { name: name.clone(), marker: marker_for(&name.replace('-', "_")), regex })
}
