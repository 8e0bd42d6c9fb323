//! One command of a line, and the ways in which its program can touch something.

use std::collections::HashMap;

use super::arguments::Argument;
use super::data::{Data, Value};
use crate::actions::action::{ActionKind, Flag};
use crate::actions::findings::{Findings, Found, Site};
use crate::actions::hosts;
use crate::actions::paths::LONGEST_PATH;
use crate::actions::words::UNKNOWN;

/// How deep in a downloaded folder a file is still known to be part of it.
const MOST_FOLDERS_UP: usize = 4;

const PROGRAM_FOLDERS: [&str; 4] = ["/usr/local/bin", "/usr/bin", "~/.local/bin", "~/bin"];

/// The files and folders that the line has downloaded, by their whole paths.
pub(super) type Downloads = HashMap<String, Data>;

pub(super) struct Invocation<'a, 'f> {
    /// The program, without its folder.
    pub(super) name: &'a str,
    /// The words after it.
    pub(super) words: &'a [Value],
    pub(super) input: Data,
    pub(super) output: Data,
    pub(super) site: Site,
    pub(super) findings: &'a mut Findings<'f>,
    pub(super) downloads: &'a mut Downloads,
    /// What it has others run.
    pub(super) nested: Vec<Nested>,
}

pub(super) struct Nested {
    pub(super) code: Code,
    pub(super) site: Site,
    pub(super) input: Data,
}

pub(super) enum Code {
    Command(Vec<Value>),
    Script(String),
    /// A command that runs once for each of `names`, which takes the place of `placeholder`.
    ForEach {
        words: Vec<Value>,
        placeholder: String,
        names: Vec<String>,
    },
}

impl Invocation<'_, '_> {
    pub(super) fn flag(&mut self, flag: Flag) {
        self.findings.flag(flag, []);
    }

    /// Reads a file, or the standard input for `-`, and gives what that holds.
    pub(super) fn load(&mut self, path: &str) -> Data {
        if matches!(path, "-" | "/dev/stdin") {
            return self.input.clone();
        }
        let found = self.findings.file(ActionKind::Read, path, &self.site);
        let mut data = self.downloaded(path).cloned().unwrap_or_default();
        data.is_local = self.site.machine.is_none() && (found.is_some() || path.contains(UNKNOWN));
        data.files.extend(found);
        data
    }

    /// Reads a file into the output.
    pub(super) fn read(&mut self, path: Argument<'_>) {
        let data = self.load(path.text);
        self.output.absorb(&data);
        self.output.absorb(path.data);
    }

    pub(super) fn write(&mut self, path: &str) -> Option<Found> {
        self.findings.file(ActionKind::Write, path, &self.site)
    }

    /// Writes `data` to a file.
    pub(super) fn save(&mut self, path: &str, data: &Data) {
        if self.write(path).is_some() || path.contains(UNKNOWN) {
            self.note_download(path, data);
        }
    }

    /// Remembers what is in a file or folder, if that was downloaded.
    pub(super) fn note_download(&mut self, path: &str, data: &Data) {
        if data.is_downloaded {
            self.downloads.insert(self.site.resolve(path), data.clone());
        }
    }

    pub(super) fn downloaded(&self, path: &str) -> Option<&Data> {
        if self.downloads.is_empty() || path.len() > LONGEST_PATH {
            return None;
        }
        self.downloads.get(&self.site.resolve(path))
    }

    pub(super) fn delete(&mut self, path: &str) -> Option<Found> {
        self.findings.file(ActionKind::Delete, path, &self.site)
    }

    pub(super) fn delete_tree(&mut self, path: &str) {
        self.findings.delete_tree(path, &self.site);
    }

    /// Contacts a host, which may not be known, and gives its answer.
    pub(super) fn contact(&mut self, host: Option<&str>) -> Data {
        let found = host.map(|host| self.findings.add(ActionKind::Network, host.to_owned()));
        Data { is_downloaded: true, hosts: found.into_iter().collect(), ..Data::default() }
    }

    /// As [`contact`](Self::contact), and sends it `data`.
    pub(super) fn send(&mut self, host: Option<&str>, data: &Data) -> Data {
        let answer = self.contact(host);
        if data.is_local && !host.is_some_and(hosts::is_this_machine) {
            self.findings.flag(Flag::Upload, answer.hosts.iter().chain(&data.files).copied());
        }
        answer
    }

    /// Runs `data` as a program.
    pub(super) fn execute(&mut self, data: &Data) {
        if data.is_downloaded {
            self.findings.flag(Flag::DownloadRun, data.hosts.iter().copied());
        }
    }

    /// Runs a file, which may have been downloaded alone or with its folder.
    pub(super) fn execute_file(&mut self, path: Argument<'_>) {
        if path.text.starts_with(UNKNOWN) {
            self.execute(path.data);
        }
        if self.downloads.is_empty() || path.text.len() > LONGEST_PATH {
            return;
        }
        let whole = self.site.resolve(path.text);
        let folders = whole.rmatch_indices('/').filter_map(|(end, _)| whole.get(..end));
        let mut places = std::iter::once(whole.as_str()).chain(folders.take(MOST_FOLDERS_UP));
        if let Some(data) = places.find_map(|place| self.downloads.get(place)).cloned() {
            self.execute(&data);
        }
    }

    /// Runs a program by its name alone, which finds one that was downloaded to a usual place.
    pub(super) fn execute_installed(&mut self, name: &str) {
        if self.downloads.is_empty() {
            return;
        }
        let mut places = PROGRAM_FOLDERS.iter().map(|folder| format!("{folder}/{name}"));
        if let Some(data) = places.find_map(|place| self.downloads.get(&place)).cloned() {
            self.execute(&data);
        }
    }

    /// Has `code` run at `site`, with this command's input.
    pub(super) fn run_at(&mut self, site: Site, code: Code) {
        self.nested.push(Nested { code, site, input: self.input.clone() });
    }

    pub(super) fn run(&mut self, code: Code) {
        self.run_at(self.site.clone(), code);
    }
}

impl Code {
    pub(super) fn command(words: &[Value]) -> Code {
        Code::Command(words.to_vec())
    }

    /// The script that these words make when they are put together, as by `ssh` or `eval`.
    pub(super) fn joined(words: &[Value]) -> Code {
        Code::Script(words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" "))
    }
}
