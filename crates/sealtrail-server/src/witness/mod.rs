//! Both sides of C2SP `tlog-witness`: having our checkpoints cosigned, and cosigning those of others.

mod cosigner;
mod memory;
mod submitter;

pub(crate) use cosigner::{Cosigner, Refusal};
pub(crate) use submitter::Submitter;

/// The type of a 409's body, which is the size that the witness holds.
pub(crate) const SIZE_MEDIA_TYPE: &str = "text/x.tlog.size";
