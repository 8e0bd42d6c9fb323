//! A shell line, with all left out that does not bear on what it touches.

/// What runs one after the other, whatever the conditions between them.
pub(super) type Script = Vec<Pipeline>;

/// Each stage reads what the one before it writes.
pub(super) type Pipeline = Vec<Stage>;

pub(super) type Word = Vec<Part>;

pub(super) struct Stage {
    pub(super) body: Body,
    pub(super) redirects: Vec<Redirect>,
}

pub(super) enum Body {
    Command { assignments: Vec<Assignment>, words: Vec<Word> },
    Group(Script),
    Subshell(Script),
    Loop { variable: String, values: Vec<Word>, script: Script },
}

pub(super) struct Assignment {
    pub(super) name: String,
    pub(super) value: Word,
}

pub(super) enum Redirect {
    From(Word),
    /// `is_output` is false for another stream, such as that of errors.
    To {
        path: Word,
        is_output: bool,
    },
    /// A here-string.
    Text(Word),
    /// A here-document.
    Document {
        body: String,
        is_expanded: bool,
    },
}

pub(super) enum Part {
    Bare(String),
    Quoted(String),
    Variable {
        name: String,
        default: Option<String>,
        is_quoted: bool,
    },
    /// `$(…)`, which stands for the script's output.
    Substitution(Script),
    /// `<(…)`, which stands for a file that holds it.
    Pipe(Script),
    /// An expansion that is not followed, such as one of arithmetic.
    Unknown,
}

impl Stage {
    pub(super) fn new(body: Body) -> Stage {
        Stage { body, redirects: Vec::new() }
    }
}
