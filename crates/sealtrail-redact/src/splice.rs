//! Changing some values of a JSON document and copying the rest.

use sealtrail_event::json::{ParseOptions, push_escaped};
use sealtrail_event::{Json, JsonRef};

/// A copy of a document in the making. It allocates nothing until something is replaced.
pub(crate) struct Splice<'a> {
    source: &'a str,
    copied: usize,
    out: String,
}

impl<'a> Splice<'a> {
    pub(crate) fn new(source: &'a Json) -> Splice<'a> {
        Splice { source: source.text(), copied: 0, out: String::new() }
    }

    /// Puts the string `text` in the place of a key or value. Calls must come in document order.
    pub(crate) fn replace(&mut self, node: JsonRef<'_>, text: &str) {
        debug_assert!(self.copied <= node.span().start);
        self.out.extend(self.source.get(self.copied..node.span().start));
        self.out.push('"');
        push_escaped(&mut self.out, text);
        self.out.push('"');
        self.copied = node.span().end;
    }

    /// The new document, or `None` if nothing was replaced.
    pub(crate) fn finish(mut self) -> Option<Json> {
        if self.out.is_empty() {
            return None;
        }
        self.out.extend(self.source.get(self.copied..));
        let parsed = Json::parse_with(&self.out, ParseOptions::deepest());
        Some(parsed.unwrap_or_else(|_| Json::from(self.out)))
    }
}
