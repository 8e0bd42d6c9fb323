//! The `sealtrail` binary.

use std::process::ExitCode;

/// An import frees on one thread what another allocated, which the system allocator does slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ExitCode::from(sealtrail_cli::run(std::env::args_os().collect()))
}
