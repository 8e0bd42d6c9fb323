//! The cost of a whole process.

use std::io::{self, Read};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

use crate::process::describe;

/// What a process cost.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Measured {
    pub(crate) wall: Duration,
    /// User and system time, over all threads.
    pub(crate) cpu: Duration,
    /// The largest resident size, in bytes.
    pub(crate) peak_memory: u64,
}

impl Measured {
    /// The median times of several runs, with the highest peak of memory.
    pub(crate) fn median(runs: u64, mut run: impl FnMut() -> Result<Measured>) -> Result<Measured> {
        let samples = (0..runs).map(|_| run()).collect::<Result<Vec<_>>>()?;
        let middle = |time: fn(&Measured) -> Duration| {
            let mut times: Vec<_> = samples.iter().map(time).collect();
            times.sort();
            times.get(times.len() / 2).copied().unwrap_or_default()
        };
        Ok(Measured {
            wall: middle(|sample| sample.wall),
            cpu: middle(|sample| sample.cpu),
            peak_memory: samples.iter().map(|sample| sample.peak_memory).max().unwrap_or(0),
        })
    }
}

/// Runs a command once. It must succeed.
///
/// Its output is read and dropped: some programs do less when they write to the null device.
pub(crate) fn measure(command: &mut Command) -> Result<Measured> {
    let line = describe(command);
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let start = Instant::now();
    let mut child = command.spawn().with_context(|| format!("cannot start `{line}`"))?;
    let (mut stdout, mut stderr) =
        child.stdout.take().zip(child.stderr.take()).context("no pipe")?;
    let messages = std::thread::spawn(move || {
        let mut text = String::new();
        let _ = stderr.read_to_string(&mut text);
        text
    });
    io::copy(&mut stdout, &mut io::sink())?;
    let used = child.wait4()?;
    let wall = start.elapsed();
    let messages = messages.join().unwrap_or_default();
    ensure!(used.status.success(), "`{line}` failed ({}): {messages}", used.status);
    let cpu = used.rusage.utime + used.rusage.stime;
    Ok(Measured { wall, cpu, peak_memory: used.rusage.maxrss })
}
