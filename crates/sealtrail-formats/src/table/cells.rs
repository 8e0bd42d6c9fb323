//! The cells of a row: RFC 4180, and the spaces and stray quotes that people add to it.

/// Where in a row a byte or letter stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Place {
    /// Before a cell's first letter.
    #[default]
    Start,
    Bare,
    Quoted,
    /// After a quote that ends the cell, unless another follows.
    Closing,
}

impl Place {
    /// The place after `letter`.
    pub(super) fn after(self, letter: char, separator: char) -> Place {
        match (self, letter) {
            (Place::Quoted, '"') => Place::Closing,
            (Place::Quoted, _) | (Place::Start | Place::Closing, '"') => Place::Quoted,
            _ if letter == separator => Place::Start,
            (Place::Start, ' ') => Place::Start,
            _ => Place::Bare,
        }
    }
}

pub(super) fn split(row: &str, separator: char) -> impl Iterator<Item = String> {
    let mut rest = Some(row);
    std::iter::from_fn(move || {
        let text = rest?;
        let mut place = Place::Start;
        let end = text.char_indices().find(|&(_, letter)| {
            place = place.after(letter, separator);
            letter == separator && place == Place::Start
        });
        let end = end.map_or(text.len(), |(at, _)| at);
        rest = text.get(end + separator.len_utf8()..);
        text.get(..end).map(unquote)
    })
}

/// Quotes that do not enclose the whole cell are part of its text.
fn unquote(cell: &str) -> String {
    let cell = cell.trim();
    let inside = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    match inside {
        Some(text) if text.split("\"\"").all(|piece| !piece.contains('"')) => {
            text.replace("\"\"", "\"").replace("\r\n", "\n")
        }
        _ => cell.to_owned(),
    }
}

/// A cell without what kept a spreadsheet from taking it for a formula or a number.
pub(super) fn without_guard(cell: &str) -> &str {
    const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let marked = cell.strip_prefix('\'').filter(|it| it.trim_start().starts_with(FORMULA_STARTS));
    let enclosed = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    marked.or(enclosed.filter(|text| !text.contains('"'))).unwrap_or(cell)
}
