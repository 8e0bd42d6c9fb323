//! Numbers as spreadsheets show them: 1,234.5, 1.234,5, 1 234,5, $0.25, 12 ms.

use sealtrail_event::Number;

use crate::options::DecimalMark;

/// A cell that holds a number in some country's spelling.
pub(super) struct Figure(String);

impl Figure {
    pub(super) fn of(cell: &str) -> Option<Figure> {
        let cell = cell.trim();
        let cell = cell.strip_suffix("ms").unwrap_or(cell).trim_matches('$');
        let is_gap = |letter: char| letter.is_whitespace() || matches!(letter, '\'' | '’');
        let text: String = cell.chars().filter(|letter| !is_gap(*letter)).collect();
        let is_figure = text.bytes().all(|byte| b"0123456789.,+-eE".contains(&byte));
        is_figure.then_some(Figure(text))
    }

    /// Its value if `mark` is the decimal mark, and the other one groups thousands.
    pub(super) fn with(&self, mark: DecimalMark) -> Option<Number> {
        let [decimal, grouping] = if mark == DecimalMark::Point { ['.', ','] } else { [',', '.'] };
        let text = self.0.strip_prefix('+').unwrap_or(&self.0);
        let (whole, fraction) = text.split_at_checked(text.find(decimal).unwrap_or(text.len()))?;
        if let Some((first, groups)) = whole.trim_start_matches('-').split_once(grouping) {
            let is_grouped = matches!(first.len(), 1..=3)
                && !first.starts_with('0')
                && groups.split(grouping).all(|group| group.len() == 3);
            if !is_grouped {
                return None;
            }
        }
        let whole = if whole.is_empty() && !fraction.is_empty() { "0" } else { whole };
        let plain = whole.replace(grouping, "") + &fraction.replacen(decimal, ".", 1);
        let number = Number::parse(&plain)?;
        if plain.contains(['e', 'E']) { Number::from_f64(number.as_f64()) } else { Some(number) }
    }

    /// The decimal mark, if the number can be read with only one of them.
    pub(super) fn evident_mark(&self) -> Option<DecimalMark> {
        match [DecimalMark::Point, DecimalMark::Comma].map(|mark| self.with(mark)) {
            [Some(_), None] => Some(DecimalMark::Point),
            [None, Some(_)] => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// The mark in a number such as 1,250, which may as well group thousands.
    pub(super) fn doubtful_mark(&self) -> Option<DecimalMark> {
        let differs = self.with(DecimalMark::Point)? != self.with(DecimalMark::Comma)?;
        differs.then(|| if self.0.contains('.') { DecimalMark::Point } else { DecimalMark::Comma })
    }
}
