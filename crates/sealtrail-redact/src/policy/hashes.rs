//! The `hashes` policy: what happened, not what was processed.
//!
//! A string is content unless its key says otherwise, so an unknown field is hidden, not leaked.

use hmac::{Hmac, Mac};
use sealtrail_event::json::Kind;
use sealtrail_event::{Event, JsonRef};
use sha2::Sha256;

use crate::splice::Splice;
use crate::text::{byte, first};
use crate::words::{WordSet, last_word};

const DIGEST_START: &str = "[DIGEST_";
const DIGEST_BYTES: usize = 16;
const LONGEST_LABEL: usize = 128;

/// Fields outside `data` that hold free text.
const CONTENT_FIELDS: [&str; 4] =
    ["summary", "error.message", "error.stack", "risk_signals.details"];

/// Last words of keys under which a tool's or a model's own input and output lie.
static PAYLOADS: WordSet = WordSet::new(
    "input inputs output outputs args arguments params parameters result \
    results response request body content contents payload message messages prompt query",
);

/// Last words of keys that say what happened, even inside a payload.
static VERDICTS: WordSet =
    WordSet::new("type kind role status outcome decision verdict severity level model tool hash");

/// Last words of keys that name or time something, outside a payload.
static LABELS: WordSet = WordSet::new(
    "id ids uuid name action act event agent actor approver provider method \
    operation version format mode tier phase class category source policy rule kernel tags tools \
    time timestamp signal ts at nano ms duration count tokens digest sha256 signature",
);

/// What stands in for `text`: a digest that only the holder of `key` can make, and the length.
pub(crate) fn digest(text: &str, key: &[u8; 32]) -> String {
    // HMAC pads a short key with zeros to one block; doing so here avoids a fallible constructor.
    let block: [u8; 64] = std::array::from_fn(|at| byte(key, at));
    let mac = Hmac::<Sha256>::new(&block.into()).chain_update(text).finalize().into_bytes();
    format!("{DIGEST_START}{}] ({} bytes)", hex::encode(first(&mac, DIGEST_BYTES)), text.len())
}

fn is_digest(text: &str) -> bool {
    let inside = text.strip_prefix(DIGEST_START).and_then(|rest| rest.strip_suffix(" bytes)"));
    inside.and_then(|inside| inside.split_once("] (")).is_some_and(|(mac, length)| {
        mac.len() == 2 * DIGEST_BYTES
            && mac.bytes().all(|byte| byte.is_ascii_hexdigit())
            && length.parse::<u32>().is_ok()
    })
}

pub(super) fn apply(event: &mut Event, key: &[u8; 32]) {
    event.for_each_text_mut(|path, text| {
        if CONTENT_FIELDS.contains(&path) && !text.is_empty() && !is_digest(text) {
            *text = digest(text, key);
        }
    });
    let Some(data) = &event.data else { return };
    let mut splice = Splice::new(data);
    walk(data.root(), Place::default(), key, &mut splice);
    if let Some(hashed) = splice.finish() {
        event.data = Some(hashed);
    }
}

#[derive(Clone, Copy, Default)]
struct Place {
    in_payload: bool,
    is_label: bool,
}

impl Place {
    fn under(self, key: &str) -> Place {
        let word = last_word(key.as_bytes());
        let names_a_person = ["first", "last", "full", "given", "family", "customer", "patient"]
            .iter()
            .any(|who| key.get(..who.len()).is_some_and(|start| start.eq_ignore_ascii_case(who)));
        Place {
            in_payload: self.in_payload || PAYLOADS.has(word),
            is_label: VERDICTS.has(word)
                || (!self.in_payload && !names_a_person && LABELS.has(word)),
        }
    }
}

fn walk(value: JsonRef<'_>, place: Place, key: &[u8; 32], splice: &mut Splice<'_>) {
    if value.kind() == Kind::String {
        let text = value.to_text();
        let is_label =
            place.is_label && text.len() <= LONGEST_LABEL && !text.contains(char::is_whitespace);
        if !is_label && !text.is_empty() && !is_digest(&text) {
            splice.replace(value, &digest(&text, key));
        }
    }
    value.items().for_each(|item| walk(item, place, key, splice));
    for (name, member) in value.entries() {
        walk(member, place.under(name.escaped()), key, splice);
    }
}
