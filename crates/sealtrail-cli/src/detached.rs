//! Starting this program again, for work that outlives this process.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, io, thread};

/// Set by a launcher, such as the Python package's, whose executable is not this command.
const PROGRAM_VARIABLE: &str = "SEALTRAIL_PROGRAM";

/// The launcher that started this command, if one did.
pub(crate) fn launcher() -> Option<PathBuf> {
    env::var_os(PROGRAM_VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from)
}

/// Starts `sealtrail` with these arguments, and does not wait for it.
pub(crate) fn start(arguments: &[OsString]) -> io::Result<()> {
    let mut command = Command::new(launcher().map_or_else(env::current_exe, Ok)?);
    // An agent waits until all who hold its hook's pipes have closed them.
    command.args(arguments).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    // A signal to the agent's process group must not end it.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    #[cfg(windows)]
    {
        const DETACHED_PROCESS: u32 = 0x8;
        std::os::windows::process::CommandExt::creation_flags(&mut command, DETACHED_PROCESS);
    }
    let mut child = command.spawn()?;
    // The proxy lives long, and would collect zombies.
    thread::Builder::new().spawn(move || child.wait())?;
    Ok(())
}
