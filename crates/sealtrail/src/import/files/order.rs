//! The order in which files were written, as far as their names tell.

use std::path::Path;

/// A run of digits sorts by its value, so that `-2` comes before `-10`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Piece {
    Number(u128),
    Text(String),
}

/// How far back a rotation has moved a file.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Age {
    /// `app.log.2`, which is older than `app.log.1`.
    Numbered(std::cmp::Reverse<u64>),
    /// `app.log-20260126` or `app.log.2026-01-26`.
    Dated(String),
    Current,
}

/// A file's place among its neighbours.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    /// Apart from the extension, so that `ctx-03.jsonl` comes before `ctx-03-1.jsonl`.
    stem: Vec<Piece>,
    extension: String,
    age: Age,
}

impl Place {
    pub(super) fn of(path: &Path) -> Place {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let name = name.strip_suffix(".gz").or(name.strip_suffix(".zst")).unwrap_or(&name);
        let live =
            name.trim_end_matches(|letter: char| letter.is_ascii_digit() || ".-_".contains(letter));
        let (name, age) = match &name[live.len()..] {
            suffix if suffix.starts_with(['.', '-']) && live.contains('.') => {
                let number = suffix[1..].parse().ok().filter(|number| *number < 100_000);
                let numbered = number.map(|number| Age::Numbered(std::cmp::Reverse(number)));
                (live, numbered.unwrap_or_else(|| Age::Dated(suffix.to_owned())))
            }
            _ => (name, Age::Current),
        };
        let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
        let runs = stem.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        let piece = |run| {
            let text = String::from_utf8_lossy(run);
            text.parse().map_or_else(|_| Piece::Text(text.into_owned()), Piece::Number)
        };
        Place { stem: runs.map(piece).collect(), extension: extension.to_owned(), age }
    }

    /// Whether this is what a rotation made of the file at `live`.
    pub(super) fn is_rotation_of(&self, live: &Place) -> bool {
        (&self.stem, &self.extension) == (&live.stem, &live.extension)
            && self.age != Age::Current
            && live.age == Age::Current
    }

    /// Whether the names differ only in numbers and dates.
    pub(super) fn is_in_series_with(&self, other: &Place) -> bool {
        self.letters().eq(other.letters())
    }

    fn letters(&self) -> impl Iterator<Item = char> {
        let texts = self.stem.iter().filter_map(|piece| match piece {
            Piece::Text(text) => Some(text.chars()),
            Piece::Number(_) => None,
        });
        texts.flatten().filter(|letter| letter.is_alphabetic())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rotated_files_sort_oldest_first() {
        for series in [
            "ctx-0301-08.jsonl.gz ctx-0301-08-1.jsonl ctx-0301-08-2.jsonl ctx-0301-08-10.jsonl ctx-0301-09.jsonl",
            "app.log.10.gz app.log.2 app.log.1 app.log",
            "app.log-20260228 app.log-20260301.zst app.log",
            "2026-02-28.jsonl 2026-03-01.jsonl",
            "audit.json audit.jsonl",
        ] {
            let places: Vec<_> = series.split(' ').map(|name| Place::of(Path::new(name))).collect();
            assert!(places.is_sorted_by(|a, b| a < b && a.is_in_series_with(b)), "{series}");
        }
    }
}
