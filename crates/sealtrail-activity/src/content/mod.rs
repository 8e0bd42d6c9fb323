//! What a step said or was given, uncut.

mod edits;
mod framing;
mod patch;

use sealtrail_event::stored::Field;
use sealtrail_event::{Json, catalogue};
use serde::Serialize;

pub(crate) use self::edits::edits;
pub(crate) use self::framing::without_framing;
pub use self::patch::{Change, DiffLine, Edit};

/// All that an event's payload holds for a reader.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Content {
    /// What a message said, or a call gave back.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// What a call was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "schema", schemars(with = "Option<crate::schema::Any>"))]
    pub arguments: Option<Json>,
    /// What went wrong.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The unified diff of a file, where the tool's result states one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diff: Option<String>,
}

impl Content {
    /// The content of a stored event.
    pub fn of(event: &Json) -> Content {
        let kind = Field::Type.find(event).text();
        let data = Field::Data.find(event).json();
        let mut content = Content {
            text: data.and_then(catalogue::output_text).filter(|text| !text.is_empty()),
            arguments: data.and_then(catalogue::input_value),
            error: Field::Error.find(event).part("message").string().map(String::from),
            diff: None,
        };
        // The body of a coding agent's log record only names that record.
        content.text.take_if(|text| *text == Field::Source.find(event).part("type").text());
        match &*kind {
            "message.sent" => {
                // Some sources file what was said as the input.
                let input = content.arguments.take();
                let said = content.text.or_else(|| Some(input?.root().to_text().into_owned()));
                content.text = said.as_deref().and_then(as_typed).or(said);
            }
            // Gemini CLI keeps a request and its result in one line.
            "tool.proposed" => content.text = None,
            "tool.executed" => content.diff = data.and_then(edits::stated_diff),
            _ if Field::Usage.find(event).json().is_some() => {
                // A model call's payload may be its token counts, under these very names.
                content.arguments.take_if(|value| value.root().as_u64().is_some());
                content.text.take_if(|text| text.parse::<u64>().is_ok());
            }
            _ => {}
        }
        content
    }

    /// Fills in what this leaves unsaid. Another outcome's error is no reason for this one.
    pub(crate) fn complete(&mut self, other: Content, has_same_outcome: bool) {
        self.text = self.text.take().or(other.text);
        self.arguments = self.arguments.take().or(other.arguments);
        self.error = self.error.take().or(other.error.filter(|_| has_same_outcome));
        self.diff = self.diff.take().or(other.diff);
    }
}

/// Claude Code keeps a command that its user typed, such as `/clear`, in tags.
pub(crate) fn as_typed(words: &str) -> Option<String> {
    if words.starts_with("<bash-input>") {
        return Some(format!("!{}", tagged(words, "bash-input")?));
    }
    if !words.starts_with("<command-") {
        return None;
    }
    let arguments = tagged(words, "command-args").unwrap_or_default();
    Some(format!("{} {arguments}", tagged(words, "command-name")?).trim_end().to_owned())
}

/// An excerpt may end before the closing tag.
fn tagged<'a>(text: &'a str, tag: &str) -> Option<&'a str> {
    let (_, rest) = text.split_once(&format!("<{tag}>"))?;
    rest.split(&format!("</{tag}>")).next()
}
