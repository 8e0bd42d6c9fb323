//! The wrapped process: its signals and its exit code.

use std::ffi::OsString;
use std::io;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use crate::destination::API_KEY_VARIABLE;

/// How often the server is checked on where no signal tells of its end.
const POLL: Duration = Duration::from_millis(if cfg!(unix) { 5000 } else { 100 });

/// How long the last output may take, once we were told to stop and the server has gone.
const GRACE: Duration = Duration::from_secs(1);

enum Wake {
    #[cfg(unix)]
    Signal(i32),
    /// All of the server's output has been passed on.
    Drained,
}

pub(super) struct Server {
    child: Child,
    waker: Sender<Wake>,
    wakes: Receiver<Wake>,
    /// The last signal that told us to stop, or 0. The handler itself sets it, since a signal to
    /// the whole process group can end the server before we have passed it on.
    stop_signal: Arc<AtomicUsize>,
}

/// How the server ended.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub(super) exit_code: i32,
    /// Whether it did so because of a signal that was sent to us.
    pub(super) was_stopped: bool,
}

impl Server {
    /// Its stderr is ours.
    pub(super) fn start(command: &[OsString]) -> io::Result<(Server, ChildStdin, ChildStdout)> {
        let (waker, wakes) = mpsc::channel();
        let stop_signal = Arc::default();
        #[cfg(unix)]
        watch_signals(waker.clone(), &stop_signal)?;
        let (program, arguments) = command.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let mut child = Command::new(program)
            .args(arguments)
            // The server is what is being watched; it has no business writing to the log.
            .env_remove(API_KEY_VARIABLE)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (input, output) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
        Ok((Server { child, waker, wakes, stop_signal }, input, output))
    }

    /// To be called when the server's output has ended.
    pub(super) fn drained(&self) -> impl FnOnce() + Send + use<> {
        let waker = self.waker.clone();
        move || drop(waker.send(Wake::Drained))
    }

    /// Passes signals on until the server has ended and its output is through.
    pub(super) fn wait(mut self) -> io::Result<End> {
        let (mut is_drained, mut is_stopping) = (false, false);
        loop {
            let status = self.child.try_wait()?;
            let is_lingering = status.is_some() && is_stopping;
            if let Some(status) = status.filter(|_| is_drained) {
                let was_stopped = was_stopped(status, self.stop_signal.load(Ordering::SeqCst));
                return Ok(End { exit_code: exit_code(status), was_stopped });
            }
            match self.wakes.recv_timeout(if is_lingering { GRACE } else { POLL }) {
                Ok(Wake::Drained) => is_drained = true,
                #[cfg(unix)]
                Ok(Wake::Signal(signal)) if signal != signal_hook::consts::SIGCHLD => {
                    is_stopping = true;
                    // Until it is waited for, its pid cannot be given to another process.
                    if status.is_none() {
                        forward(signal, &self.child);
                    }
                }
                // A process that the server left behind holds the pipe.
                Err(_) if is_lingering => is_drained = true,
                _ => {}
            }
        }
    }
}

#[cfg(unix)]
fn watch_signals(waker: Sender<Wake>, stop_signal: &Arc<AtomicUsize>) -> io::Result<()> {
    use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};

    for signal in [SIGHUP, SIGINT, SIGQUIT, SIGTERM] {
        signal_hook::flag::register_usize(signal, stop_signal.clone(), signal as usize)?;
    }
    let watched = [SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2];
    let mut signals = signal_hook::iterator::Signals::new(watched)?;
    std::thread::spawn(move || {
        signals.forever().try_for_each(|signal| waker.send(Wake::Signal(signal)))
    });
    Ok(())
}

#[cfg(unix)]
fn forward(signal: i32, child: &Child) {
    use rustix::process::{Pid, Signal, kill_process};

    if let Some(signal) = Signal::from_named_raw(signal)
        && let Err(error) = kill_process(Pid::from_child(child), signal)
    {
        tracing::warn!(%error, "a signal was not passed on to the MCP server");
    }
}

/// Servers answer an interrupt with all sorts of exit codes. A crash is still none of them, and
/// one that outlives a hangup may have taken it for an order to reload.
fn was_stopped(status: ExitStatus, stop_signal: usize) -> bool {
    use signal_hook::consts::{SIGINT, SIGTERM};

    match i32::try_from(stop_signal).unwrap_or(0) {
        0 => false,
        SIGINT | SIGTERM if status.code().is_some() => true,
        signal => exit_code(status) == 128 + signal,
    }
}

/// As a shell reports it: 128 and the signal's number, if one ended the process.
fn exit_code(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(1)
}
