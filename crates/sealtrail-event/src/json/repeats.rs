//! Objects that have a key twice.
//!
//! JavaScript, Python and jq all keep the last value, so that one keeps the name. An earlier,
//! different value is kept too, under a numbered name: a log must not lose what it was sent.

use std::collections::{HashMap, HashSet};

use super::{Json, JsonRef, Kind};

/// Equal keys have equal prints. Unequal ones may too, which only costs the exact check.
#[inline]
pub(super) fn key_print(key: &[u8]) -> u64 {
    match (key.first_chunk::<8>(), key.last_chunk::<8>()) {
        (Some(head), Some(tail)) => (u64::from_le_bytes(*head) ^ key.len() as u64)
            .wrapping_mul(0x9e37_79b9_7f4a_7c15)
            .wrapping_add(u64::from_le_bytes(*tail)),
        _ => key.iter().fold(0, |print, &byte| print << 8 | u64::from(byte)),
    }
}

#[inline]
pub(super) fn any_equal(prints: &mut [u64]) -> bool {
    if prints.len() <= 24 {
        let mut unchecked = &*prints;
        while let [print, later @ ..] = unchecked {
            if later.contains(print) {
                return true;
            }
            unchecked = later;
        }
        return false;
    }
    prints.sort_unstable();
    prints.windows(2).any(|pair| matches!(pair, [left, right] if left == right))
}

/// The text of `json` with every key made unique, or `None` if they already are.
pub(super) fn rename_repeated_keys(json: &Json) -> Option<String> {
    let mut out = String::with_capacity(json.text().len());
    write_unique(json.root(), &mut out);
    (out != json.text()).then_some(out)
}

fn write_unique(value: JsonRef<'_>, out: &mut String) {
    let (open, close, members) = match value.kind() {
        Kind::Array => ('[', ']', value.items().map(|item| (String::new(), item)).collect()),
        Kind::Object => ('{', '}', unique_members(value)),
        _ => return out.push_str(value.text()),
    };
    out.push(open);
    for (at, (label, member)) in members.into_iter().enumerate() {
        out.extend([if at == 0 { "" } else { "," }, &label]);
        write_unique(member, out);
    }
    out.push(close);
}

/// Each member with the text that goes before it, colon included.
fn unique_members(object: JsonRef<'_>) -> Vec<(String, JsonRef<'_>)> {
    let last: HashMap<&str, JsonRef<'_>> =
        object.entries().map(|(key, value)| (key.escaped(), value)).collect();
    let mut named = HashSet::new();
    let mut numbers: HashMap<&str, usize> = HashMap::new();
    let mut members = Vec::new();
    for (key, value) in object.entries() {
        let key = key.escaped();
        let winner = last.get(key).copied().unwrap_or(value);
        if named.insert(key) {
            members.push((format!("\"{key}\":"), winner));
        }
        if value.text() != winner.text() {
            let number = numbers.entry(key).or_insert(1);
            let free = loop {
                *number += 1;
                let name = format!("{key}#{number}");
                if !last.contains_key(name.as_str()) {
                    break name;
                }
            };
            members.push((format!("\"{free}\":"), value));
        }
    }
    members
}
