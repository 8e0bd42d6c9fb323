use anyhow::Result;

use super::harness::Bench;

pub(super) fn run(_bench: &mut Bench) -> Result<()> {
    Ok(())
}
