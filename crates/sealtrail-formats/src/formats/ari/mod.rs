//! ARI, in its three dialects: as documented, as its kernel writes, and as release 1.0.0 wrote.

pub(crate) mod documented;
pub(crate) mod kernel;

pub(super) use documented::Documented;
pub(super) use kernel::{FirstRelease, Kernel, KernelCheckpoint};

pub(crate) const NAME: &str = "ari";

const UNKEYED: &str = "ARI's hash chain has no key: it shows an accident or a careless edit, but not a chain that was recomputed, or cut off at its end, unless a signed checkpoint covers it.";
