//! Runs' ids, as short as tells them apart.

/// As many characters as the first group of a UUID has.
const SHORTEST: usize = 8;
/// A UUID or a trace's id has at least this many.
const RANDOM_LENGTH: usize = 32;

/// The start of a random `id`, up to where it differs from all `others`. Any other id stays whole.
pub(crate) fn short_id<'a, 'b>(id: &'a str, others: impl IntoIterator<Item = &'b str>) -> &'a str {
    let is_random = id.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-');
    if !is_random || id.len() < RANDOM_LENGTH {
        return id;
    }
    let shared = |other: &str| id.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count();
    let longest = others.into_iter().filter(|other| *other != id).map(shared).max();
    id.get(..SHORTEST.max(longest.unwrap_or(0) + 1)).unwrap_or(id)
}
