//! A program that gets the alert as JSON on its standard input. No shell comes between.

use std::io::{self, Write};
use std::process::{self, Child, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use serde::Deserialize;

use super::Message;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::alerts) struct Command {
    /// The program and its arguments.
    command: Vec<String>,
}

impl Command {
    pub(super) fn check(&self) -> Result<(), String> {
        self.words().map(drop)
    }

    pub(super) fn send(&self, message: &Message, timeout: Duration) -> Result<(), String> {
        let (program, arguments) = self.words()?;
        let mut child = (process::Command::new(program).args(arguments))
            .stdin(Stdio::piped())
            // Our own standard output carries data.
            .stdout(Stdio::null())
            .spawn()
            .map_err(|error| format!("cannot start {program}: {error}"))?;
        let (input, line) = (child.stdin.take(), message.json() + "\n");
        // On its own thread, or a program that never reads would hold us past the time limit.
        thread::spawn(move || input.map(|mut input| input.write_all(line.as_bytes())));
        match wait(&mut child, timeout) {
            Ok(Some(status)) if status.success() => Ok(()),
            Ok(Some(status)) => Err(format!("{program} failed ({status})")),
            Ok(None) => Err(format!("{program} did not end within {timeout:?}")),
            Err(error) => Err(format!("cannot wait for {program}: {error}")),
        }
    }

    fn words(&self) -> Result<(&String, &[String]), String> {
        self.command.split_first().ok_or_else(|| "`command` names no program".to_owned())
    }
}

/// Gives `None` when the child had to be killed.
fn wait(child: &mut Child, timeout: Duration) -> io::Result<Option<ExitStatus>> {
    let start = Instant::now();
    while start.elapsed() < timeout {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        thread::sleep(Duration::from_millis(10));
    }
    child.kill()?;
    child.wait().map(|_| None)
}
