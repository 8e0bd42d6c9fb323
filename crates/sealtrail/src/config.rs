//! The configuration: `config.toml` in the home folder, or the same built in code.

use std::path::{Path, PathBuf};

use sealtrail_event::{Severity, text};
use sealtrail_proof::Class;
use sealtrail_redact::{ContentPolicy, RedactionConfig, Redactor};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, IoContext, Result};

/// No stored line is longer, whatever the limits.
pub(crate) const MAX_LINE_BYTES: usize = 256 << 20;

/// The sections that their own features read, through [`Config::section`].
const OTHER_SECTIONS: &[&str] =
    &["alerts", "database", "evidence", "mirror", "prices", "remote", "retention", "server"];

/// All settings. The default records everything, redacts, and keeps it for ever.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Config {
    /// `[record]`: what is recorded, and in which class.
    pub record: RecordConfig,
    /// `[redaction]`: what is taken out first.
    pub redaction: RedactionConfig,
    /// `[limits]`: what is refused.
    pub limits: Limits,
    /// `[storage]`: how a log folder is laid out.
    pub storage: StorageConfig,
    sections: toml::Table,
    file: Option<PathBuf>,
}

/// What is recorded, and in which class.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RecordConfig {
    /// When `false`, recording does nothing and touches no file.
    pub enabled: bool,
    /// Events below this severity are passed over.
    pub least_severity: Severity,
    /// Rules that come before the built-in ones. The first that matches wins.
    pub classes: Vec<ClassRule>,
}

impl Default for RecordConfig {
    fn default() -> RecordConfig {
        RecordConfig { enabled: true, least_severity: Severity::Debug, classes: Vec::new() }
    }
}

/// Puts the events of some types in a retention class.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ClassRule {
    /// A type, in which `*` stands for any text. It is written `type`.
    #[serde(rename = "type")]
    pub kind: String,
    /// Any class but `system`.
    pub class: Class,
}

impl ClassRule {
    /// A rule with these fields.
    pub fn new(kind: impl Into<String>, class: Class) -> ClassRule {
        ClassRule { kind: kind.into(), class }
    }
}

/// What is refused.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// The largest event: 16 MiB by default, at most 32 MiB.
    pub event_bytes: usize,
    /// The deepest nesting: 128 by default, at most 500.
    pub depth: usize,
    /// The largest request to the server, after decompression: 64 MiB by default.
    pub request_bytes: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { event_bytes: 16 << 20, depth: 128, request_bytes: 64 << 20 }
    }
}

/// How a log folder is laid out.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct StorageConfig {
    /// A segment of this size takes no more records: 10 MB by default.
    pub segment_bytes: u64,
    /// When a new segment starts in any case.
    pub rotate: Rotation,
    /// Where maintenance moves old segments, into a folder for each log.
    pub archive: Option<PathBuf>,
}

impl Default for StorageConfig {
    fn default() -> StorageConfig {
        StorageConfig { segment_bytes: 10_000_000, rotate: Rotation::Daily, archive: None }
    }
}

/// When a new segment starts, by UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Rotation {
    /// Each day.
    Daily,
    /// Each hour.
    Hourly,
}

impl Config {
    /// Whether the content of any type is kept only as digests.
    pub(crate) fn hashes_content(&self) -> bool {
        let mut policies = self.redaction.content_by_type.values().chain([&self.redaction.content]);
        policies.any(|policy| *policy == ContentPolicy::Hashes)
    }

    /// Whether the arguments of tool calls are kept only as digests, so that calls have no actions.
    pub fn hashes_tool_calls(&self) -> bool {
        ["tool.proposed", "tool.executed"].into_iter().any(|kind| {
            let fits = |pattern: &str| match pattern.strip_suffix('*') {
                Some(start) => kind.starts_with(&start.to_ascii_lowercase()),
                None => kind.eq_ignore_ascii_case(pattern),
            };
            let rules = self.redaction.content_by_type.iter().filter(|(pattern, _)| fits(pattern));
            let closest = rules.max_by_key(|(pattern, _)| (!pattern.ends_with('*'), pattern.len()));
            closest.map_or(self.redaction.content, |(_, policy)| *policy) == ContentPolicy::Hashes
        })
    }

    /// The redactor that a log with this configuration uses.
    pub fn redactor(&self) -> Result<Redactor> {
        Redactor::new(&self.redaction, |name| std::env::var(name).ok())
            .map_err(|error| self.error(&format!("[redaction]: {error}")))
    }

    /// Reads a TOML file. Relative paths in it start from its folder.
    pub fn load(file: impl AsRef<Path>) -> Result<Config> {
        let file = file.as_ref();
        let bytes = std::fs::read(file).during("read", file)?;
        let file = std::path::absolute(file).during("read", file)?;
        let config = Config { file: Some(file), ..Config::default() };
        match text::decode(&bytes) {
            Some(text) => config.with_text(&text),
            None => Err(config.error("it is not UTF-8; save it as UTF-8")),
        }
    }

    /// Reads TOML text.
    pub fn from_toml(text: &str) -> Result<Config> {
        Config::default().with_text(text)
    }

    /// A section that another part of Sealtrail reads, such as `retention`; its default if absent.
    pub fn section<T: DeserializeOwned + Default>(&self, name: &str) -> Result<T> {
        let Some(value) = self.sections.get(name) else { return Ok(T::default()) };
        let read = value.clone().try_into();
        read.map_err(|error| {
            self.error(&format!("[{name}]: {}", collapse_spaces(&error.to_string())))
        })
    }

    /// A path from the configuration, taken from the folder of its file.
    pub fn resolve(&self, path: impl AsRef<Path>) -> PathBuf {
        let path = path.as_ref();
        if let (Ok(rest), Some(home)) = (path.strip_prefix("~"), std::env::home_dir()) {
            return home.join(rest);
        }
        self.file.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).join(path)
    }

    fn with_text(mut self, text: &str) -> Result<Config> {
        // The parser's own report quotes the line, which may hold a secret.
        self.sections = text.parse().map_err(|error: toml::de::Error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            self.error(&format!("line {}: {}", before.split('\n').count(), error.message()))
        })?;
        let own = ["record", "redaction", "limits", "storage"];
        let known = || own.iter().chain(OTHER_SECTIONS).copied();
        if let Some(name) = self.sections.keys().find(|name| known().all(|known| known != *name)) {
            let known = known().collect::<Vec<_>>().join(", ");
            return Err(self.error(&format!("there is no section {name:?}; there are {known}")));
        }
        self.record = self.section("record")?;
        self.redaction = self.section("redaction")?;
        self.limits = self.section("limits")?;
        self.storage = self.section("storage")?;
        self.storage.archive = self.storage.archive.as_ref().map(|folder| self.resolve(folder));
        self.check().map(|()| self)
    }

    pub(crate) fn check(&self) -> Result<()> {
        let faults = [
            (
                self.record.classes.iter().any(|rule| rule.class == Class::System),
                "[record]: only the log itself writes the class \"system\"",
            ),
            (
                !(1024..=32 << 20).contains(&self.limits.event_bytes),
                "[limits]: event_bytes must be from 1024 to 33554432",
            ),
            (!(8..=500).contains(&self.limits.depth), "[limits]: depth must be from 8 to 500"),
            (
                !(1000..=256_000_000).contains(&self.storage.segment_bytes),
                "[storage]: segment_bytes must be from 1000 to 256000000",
            ),
        ];
        faults
            .iter()
            .find(|(is_wrong, _)| *is_wrong)
            .map_or(Ok(()), |(_, text)| Err(self.error(text)))
    }

    pub(crate) fn error(&self, text: &str) -> Error {
        Error::Config(match &self.file {
            Some(file) => format!("{}: {text}", file.display()),
            None => format!("the configuration: {text}"),
        })
    }
}

impl std::fmt::Debug for Config {
    /// Leaves out the sections, which may hold secrets.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Config").field("file", &self.file).finish_non_exhaustive()
    }
}

fn collapse_spaces(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
