//! Names and values in XML and HTML.

use memchr::memmem;

use super::Site;
use crate::judge::Form;
use crate::text::{
    before, byte, first, is_alnum, rest, run, run_back, short_run, slice, starts_with_any_case,
    unwrapped,
};

const LONGEST_TAG: usize = 256;

/// Where the secret is that a tag names.
pub(super) enum Holder {
    /// In the tag's `value`, whose quote opens here.
    Attribute(usize),
    /// In an element after the tag, which ends here.
    Child(usize),
}

/// Where to look if the name is an attribute's value, as in `<add key="token" value="x">`.
pub(super) fn holder(site: &Site<'_, '_>) -> Option<Holder> {
    let text = site.text;
    let is_naming =
        |lead: &[u8]| ["name=", "key=", "type="].iter().any(|name| lead.ends_with(name.as_bytes()));
    if !is_naming(first(text, site.written.start.saturating_sub(1))) {
        return None;
    }
    let in_tag = |byte| !b"<>".contains(&byte);
    let start = run_back(text, site.written.start, LONGEST_TAG, in_tag);
    let end = short_run(text, site.written.end, LONGEST_TAG, in_tag);
    if before(text, start) != b'<' || byte(text, end) != b'>' {
        return None;
    }
    match memmem::find(slice(text, start..end), b" value=") {
        Some(at) => Some(Holder::Attribute(start + at + " value=".len())),
        None => Some(Holder::Child(end)),
    }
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
/// If the element holds only other elements, returns where they start.
pub(super) fn element(site: &mut Site<'_, '_>, start: usize, form: Form) -> Option<usize> {
    const CDATA: &str = "<![CDATA[";
    let text = site.text;
    if start > text.len() {
        return None;
    }
    let is_cdata = starts_with_any_case(rest(text, start), CDATA);
    let start = start + if is_cdata { CDATA.len() } else { 0 };
    let end = run(text, start, |byte| !b"<>".contains(&byte));
    if is_cdata && slice(text, start..end).ends_with(b"]]") {
        site.judge(start..end - 2, form);
    } else if rest(text, end).starts_with(b"</") {
        site.judge(unwrapped(text, start..end), form);
    } else if slice(text, start..end).trim_ascii().is_empty() && start < site.written.end + 8 {
        return Some(start);
    }
    None
}
