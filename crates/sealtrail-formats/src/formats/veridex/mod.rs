//! Veridex: events as its decision record describes them and as its code makes them, and the
//! bundles that carry them.

pub(super) mod bundles;
pub(crate) mod events;

pub(super) use bundles::Bundles;
pub(super) use events::Events;

pub(crate) const NAME: &str = "veridex";

/// A hash without the prefix that some of them have.
pub(crate) fn bare(hash: &str) -> &str {
    hash.strip_prefix("sha256:").unwrap_or(hash)
}
