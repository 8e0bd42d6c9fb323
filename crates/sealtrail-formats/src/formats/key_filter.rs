//! Which keys an object may have, from one pass over it.

use sealtrail_event::JsonRef;

const LENGTHS: usize = 32;

/// The first letters of an object's keys, as a set of bits for each length. Like a Bloom filter,
/// it may report a key that is absent, but never misses one, in whatever letter case.
pub(super) struct KeyFilter([u32; LENGTHS]);

impl KeyFilter {
    pub(super) fn of(object: JsonRef<'_>) -> KeyFilter {
        let mut initials = [0; LENGTHS];
        for (key, _) in object.entries() {
            let key = key.to_text();
            if let Some(bits) = initials.get_mut(key.len() % LENGTHS) {
                *bits |= initial(&key);
            }
        }
        KeyFilter(initials)
    }

    pub(super) fn may_have(&self, key: &str) -> bool {
        self.0.get(key.len() % LENGTHS).is_some_and(|bits| bits & initial(key) != 0)
    }
}

/// The two cases of an ASCII letter are 32 apart, so they get the same bit.
fn initial(key: &str) -> u32 {
    1 << (key.bytes().next().unwrap_or_default() % 32)
}

#[cfg(test)]
mod tests {
    use sealtrail_event::Json;

    use super::*;

    #[test]
    fn a_key_is_found_in_any_case_and_behind_escapes() {
        let object = Json::parse(r#"{"RUNID":1,"\u0073ignal":2,"":3}"#).unwrap();
        let keys = KeyFilter::of(object.root());
        assert!(keys.may_have("runId") && keys.may_have("signal") && keys.may_have(""));
        assert!(!keys.may_have("run_id") && !keys.may_have("actor"));
    }
}
