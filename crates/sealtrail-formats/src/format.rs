//! The names of the formats that can be read.

use std::fmt;
use std::str::FromStr;

/// The `source.reading` of today's readers. Raise it when they come to map a line otherwise.
pub const READING: u64 = 1;

const NAMES: &[&str] = &[
    "ari",
    "koas",
    "vibewarden",
    "forgekeeper",
    "veridex",
    "claude-code",
    "claude-code-output",
    "codex",
    "codex-output",
    "gemini-cli",
    "copilot",
    "opencode",
    "otlp",
    "langsmith",
    "langfuse",
    "litellm",
    "sealtrail",
    "openai",
    "json",
    "csv",
];

/// A format that can be read, such as `ari` or `claude-code`. It includes all its dialects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format(&'static str);

impl Format {
    /// Sealtrail's own events and stored records.
    pub const SEALTRAIL: Format = Format("sealtrail");

    /// A table of events, with any of the usual separators.
    pub const CSV: Format = Format("csv");

    /// Lists of chat messages, as OpenAI's API has them.
    pub const OPENAI: Format = Format("openai");

    /// Every format.
    pub fn all() -> impl Iterator<Item = Format> {
        NAMES.iter().copied().map(Format)
    }

    /// The name, as in an event's `source.format`.
    pub fn name(self) -> &'static str {
        self.0
    }
}

/// A name that is not a format's. It lists those that are.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected one of {0}")]
pub struct UnknownFormat(pub(crate) String);

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Format, UnknownFormat> {
        Format::all().find(|format| format.0.eq_ignore_ascii_case(name)).ok_or_else(|| {
            UnknownFormat(Format::all().map(Format::name).collect::<Vec<_>>().join(", "))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}
