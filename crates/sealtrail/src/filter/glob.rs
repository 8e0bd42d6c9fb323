//! Patterns of paths.

use regex::Regex;
use sealtrail_activity::from_home;

use crate::{Error, Result};

/// `*`, `?`, `[a-z]` and `{a,b}` stay within a folder, and `**` crosses folders. A pattern that
/// starts with neither `/` nor `~` fits the end of a path.
#[derive(Clone, Debug)]
pub(super) struct Glob {
    regex: Regex,
    /// Is in the file name of every path that fits.
    pub(super) literal: String,
}

impl Glob {
    pub(super) fn new(pattern: &str) -> Result<Glob> {
        let pattern = pattern.strip_prefix("./").unwrap_or(pattern).replace('\\', "/");
        // Some files have brackets in their names.
        let mut forms = vec![anchored(&pattern, translated), anchored(&pattern, regex::escape)];
        // The user's shell has expanded a `~` that the agent's command may have kept.
        forms.extend(from_home(&pattern).map(|short| anchored(&short, translated)));
        let regex = Regex::new(&format!("(?s){}", forms.join("|"))).map_err(|_| {
            Error::Invalid("file: expected a pattern such as '*.pem' or 'src/**/*.rs'".into())
        })?;
        let name = pattern.rsplit('/').next().filter(|_| !pattern.contains(['[', '{']));
        let literal = name.and_then(|name| name.split(['*', '?']).max_by_key(|part| part.len()));
        let is_home = from_home(&pattern).as_deref() == Some("~");
        Ok(Glob { regex, literal: literal.filter(|_| !is_home).unwrap_or_default().to_owned() })
    }

    pub(super) fn fits(&self, path: &str) -> bool {
        self.regex.is_match(path)
    }
}

/// A pattern that ends in `/` takes the folder and all that is in it.
fn anchored(pattern: &str, translate: fn(&str) -> String) -> String {
    const ANY_HOME: &str = "^(?:~|/root|(?:[A-Za-z]:)?/(?:home|Users)/[^/]+)";
    let end = if pattern.ends_with('/') { "(?:/.*)?$" } else { "$" };
    let (start, rest) = match pattern.strip_prefix('~') {
        Some(rest) => (ANY_HOME, rest),
        None if pattern.starts_with('/') => ("^", pattern),
        None => ("(?:^|[/:])", pattern),
    };
    format!("{start}{}{end}", translate(rest.trim_end_matches('/')))
}

fn translated(pattern: &str) -> String {
    let mut expression = String::new();
    let mut rest = pattern;
    let mut is_in_braces = false;
    while let Some(first) = rest.chars().next() {
        let class = rest.strip_prefix('[').and_then(|inner| inner.split_once(']'));
        let (piece, length) = match (first, class) {
            ('*', _) if rest.starts_with("**/") => ("(?:.*/)?".to_owned(), 3),
            ('*', _) if rest.starts_with("**") => (".*".to_owned(), 2),
            ('*', _) => ("[^/]*".to_owned(), 1),
            ('?', _) => ("[^/]".to_owned(), 1),
            (_, Some((members, _))) if !members.is_empty() => {
                (class_of(members), members.len() + 2)
            }
            ('{', _) if !is_in_braces && rest.contains('}') => {
                is_in_braces = true;
                ("(?:".to_owned(), 1)
            }
            (',', _) if is_in_braces => ("|".to_owned(), 1),
            ('}', _) if is_in_braces => {
                is_in_braces = false;
                (")".to_owned(), 1)
            }
            _ => (regex::escape(&first.to_string()), first.len_utf8()),
        };
        expression += &piece;
        rest = &rest[length..];
    }
    expression
}

fn class_of(members: &str) -> String {
    let excluded = members.strip_prefix(['!', '^']).filter(|rest| !rest.is_empty());
    let escaped = regex::escape(excluded.unwrap_or(members)).replace(r"\-", "-");
    format!("[{}{escaped}]", if excluded.is_some() { "^/" } else { "" })
}
