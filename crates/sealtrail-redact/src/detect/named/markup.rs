//! Names and values in XML and HTML.

use memchr::memmem;

use super::link::pair;
use super::{Site, value};
use crate::judge::Form;
use crate::text::{
    before, byte, is_alnum, rest, run, run_back, short_run, starts_with_any_case, unwrapped,
};

const LONGEST_TAG: usize = 256;

/// The name is an attribute's value, and the secret is in the tag's `value`, wherever that stands.
/// Returns whether the name is in such a tag.
pub(super) fn value_attribute(site: &mut Site<'_, '_>) -> bool {
    let text = site.text;
    let is_naming =
        |lead: &[u8]| ["name=", "key=", "type="].iter().any(|name| lead.ends_with(name.as_bytes()));
    if !is_naming(&text[..site.written.start.saturating_sub(1)]) {
        return false;
    }
    let in_tag = |byte| !b"<>".contains(&byte);
    let start = run_back(text, site.written.start, LONGEST_TAG, in_tag);
    let end = short_run(text, site.written.end, LONGEST_TAG, in_tag);
    if before(text, start) != b'<' || byte(text, end) != b'>' {
        return false;
    }
    match memmem::find(&text[start..end], b" value=") {
        Some(at) => value::quoted(site, start + at + " value=".len(), Form::Literal),
        None => return pair(site, end),
    }
    true
}

pub(super) fn is_namespaced_tag(site: &Site<'_, '_>) -> bool {
    let (text, start) = (site.text, site.written.start);
    before(text, start) == b':' && before(text, run_back(text, start - 1, 16, is_alnum)) == b'<'
}

/// The position after the tags at `at`, as between two cells of a table.
pub(super) fn past_tags(text: &[u8], mut at: usize) -> usize {
    for _ in 0..4 {
        let open = short_run(text, at, 64, |byte| byte.is_ascii_whitespace() || byte == b':');
        if byte(text, open) != b'<' {
            break;
        }
        at = short_run(text, open + 1, 64, |byte| !b"<>".contains(&byte)) + 1;
    }
    at
}

/// The text of an XML element. Without its closing tag, `<password>` is only a placeholder.
pub(super) fn element(site: &mut Site<'_, '_>, start: usize, form: Form) {
    const CDATA: &str = "<![CDATA[";
    let text = site.text;
    if start > text.len() {
        return;
    }
    let is_cdata = starts_with_any_case(rest(text, start), CDATA);
    let start = start + if is_cdata { CDATA.len() } else { 0 };
    let end = run(text, start, |byte| !b"<>".contains(&byte));
    if is_cdata && text[start..end].ends_with(b"]]") {
        site.judge(start..end - 2, form);
    } else if rest(text, end).starts_with(b"</") {
        site.judge(unwrapped(text, start..end), form);
    } else if text[start..end].trim_ascii().is_empty() && start < site.written.end + 8 {
        pair(site, start);
    }
}
