//! Columns of secrets: CSV, TSV, Markdown and database tables, and SQL's `INSERT`.

use std::ops::Range;

use super::{Site, judge_part};
use crate::judge::{Demand, Form, Name};
use crate::text::{
    before, byte, contains, first, is_blank, is_dotted, is_quote, rest, run, run_back, short_run,
    skip_blanks, slice, starts_with_any_case, unwrapped,
};

const LONGEST_HEADER: usize = 512;

/// Judges the cells below the site's name if it heads a column. Returns how far it has looked.
pub(super) fn find(site: &mut Site<'_, '_>) -> usize {
    let text = site.text;
    let end = short_run(text, site.written.end, LONGEST_HEADER, is_title);
    if !matches!(byte(text, end), b'\n' | b')') {
        return end;
    }
    let start = run_back(text, site.written.start, LONGEST_HEADER, is_title);
    match (before(text, start), byte(text, end)) {
        (0 | b'\n', b'\n') => delimited(site, start..end),
        (b'(', b')') => inserted(site, start..end),
        _ => end,
    }
}

fn is_title(byte: u8) -> bool {
    is_dotted(byte)
        || is_quote(byte)
        || matches!(byte, b' ' | b'\t' | b',' | b';' | b'|' | b'\r' | b'*' | b'#')
}

fn delimited(site: &mut Site<'_, '_>, header: Range<usize>) -> usize {
    let text = site.text;
    let titles = slice(text, header.clone()).trim_ascii();
    let aligned = contains(titles, "  ").then_some(&b' ');
    let Some(&delimiter) = b"|\t,;".iter().find(|byte| titles.contains(byte)).or(aligned) else {
        return header.end;
    };
    let Some(columns) = columns(text, header.clone(), delimiter) else { return header.end };
    let mut at = header.end;
    while at < text.len() {
        let row = at + 1..run(text, at + 1, |byte| byte != b'\n');
        let is_rule = slice(text, row.clone()).iter().all(|byte| b"-+=|: \r".contains(byte));
        if row.is_empty() || (!is_rule && !judge_row(site, &columns, row.clone(), delimiter)) {
            break;
        }
        at = row.end;
    }
    at
}

/// `(name, password) VALUES ('a', 'x'), ('b', 'y')`.
fn inserted(site: &mut Site<'_, '_>, header: Range<usize>) -> usize {
    let text = site.text;
    let mut at = run(text, header.end + 1, |byte| byte.is_ascii_whitespace());
    if !starts_with_any_case(rest(text, at), "values") {
        return header.end;
    }
    let Some(columns) = columns(text, header.clone(), b',') else { return header.end };
    at += "values".len();
    loop {
        let open = run(text, at, |byte| byte.is_ascii_whitespace() || byte == b',');
        if byte(text, open) != b'(' {
            return at;
        }
        let close = outside_quotes(text, open + 1, b')');
        judge_row(site, &columns, open + 1..close, b',');
        at = close + 1;
    }
}

/// What each column announces, or `None` if the line is no header.
fn columns(text: &[u8], header: Range<usize>, delimiter: u8) -> Option<Vec<Option<Name>>> {
    let column = |cell: Range<usize>| {
        let title = slice(text, unwrapped(text, cell));
        let name = Name::of(title).filter(|name| name.demand != Demand::Signature);
        (title.iter().filter(|&&byte| is_blank(byte)).count() <= 2).then_some(name)
    };
    cells(text, header, delimiter).map(column).collect()
}

fn judge_row(
    site: &mut Site<'_, '_>,
    columns: &[Option<Name>],
    row: Range<usize>,
    delimiter: u8,
) -> bool {
    let text = site.text;
    if cells(text, row.clone(), delimiter).count() != columns.len() {
        return false;
    }
    for (cell, name) in cells(text, row, delimiter).zip(columns) {
        let value = unwrapped(text, cell);
        // A quote that is left closes something around the table.
        let value = value.start..run_back(text, value.end, value.len(), is_quote);
        let form = if is_quote(before(text, value.start)) {
            Form::Line
        } else if delimiter == b' ' {
            Form::Beside
        } else {
            Form::Code
        };
        if let Some(name) = name.filter(|_| !slice(text, value.clone()).contains(&b'(')) {
            judge_part(name, text, value, form, site.found);
        }
    }
    true
}

fn cells(text: &[u8], row: Range<usize>, delimiter: u8) -> impl Iterator<Item = Range<usize>> {
    let mut at = row.start;
    std::iter::from_fn(move || {
        // Aligned columns are two or more spaces apart.
        if delimiter == b' ' {
            let start = Some(skip_blanks(text, at)).filter(|&start| start < row.end)?;
            let length = slice(text, start..row.end).windows(2).position(|pair| pair == b"  ");
            at = length.map_or(row.end, |length| start + length);
            return Some(start..at);
        }
        let cell =
            (at <= row.end).then(|| at..outside_quotes(first(text, row.end), at, delimiter))?;
        at = cell.end + 1;
        Some(cell)
    })
}

/// The first `wanted` that is not in quotes or brackets, or the end of the text.
fn outside_quotes(text: &[u8], start: usize, wanted: u8) -> usize {
    let (mut quote, mut depth) = (None, 0_usize);
    for (at, &byte) in text.iter().enumerate().skip(start) {
        match (quote, byte) {
            (Some(open), _) => quote = quote.filter(|_| byte != open),
            _ if byte == wanted && depth == 0 => return at,
            (_, b'"' | b'\'') if !before(text, at).is_ascii_alphanumeric() => quote = Some(byte),
            (_, b'(') => depth += 1,
            (_, b')') => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    text.len()
}
