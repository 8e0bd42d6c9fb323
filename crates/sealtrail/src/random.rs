//! Bytes from the system's generator, which a forked process does not repeat.

use std::path::Path;

use crate::error::{Error, Result};

pub(crate) fn fill(bytes: &mut [u8]) -> Result<()> {
    getrandom::fill(bytes)
        .map_err(|error| Error::io("read", Path::new("random bytes"), error.into()))
}
