//! Which tool does what. Agents, MCP servers and frameworks name the same few jobs in many ways,
//! so a tool is known by the words of its name together with the arguments that it has.

use std::borrow::Cow;

use sealtrail_event::JsonRef;

use super::action::ActionKind::{self, Delete, Read, Write};
use super::request::Request;
use super::tool_name::{Job, Tool};
use super::words::is_in;
use super::{codex, hosts, sql};

const COMMANDS: &[&str] =
    &["command", "cmd", "commands", "command_line", "CommandLine", "script", "action"];
const FOLDERS: &[&str] =
    &["workdir", "cwd", "dir_path", "directory", "working_directory", "working_dir", "Cwd"];
#[rustfmt::skip]
const PATHS: &[&str] = &[
    "file_path", "filePath", "path", "absolute_path", "notebook_path", "target_file", "file",
    "filename", "file_name", "filepath", "paths", "files", "relative_path", "dir_path",
];
const SOURCES: &[&str] = &["source", "source_path", "src", "from", "old_path"];
const DESTINATIONS: &[&str] = &["destination", "destination_path", "dest", "to", "new_path"];
const URLS: &[&str] = &["url", "urls", "uri", "href", "endpoint", "prompt"];
const PATCHES: &[&str] = &["input", "patch", "patchText", "command", "diff"];
const STATEMENTS: &[&str] = &["sql", "query", "statement"];

impl Tool {
    /// What a call with these arguments asks for. It is empty if they do not fit the name.
    pub(super) fn requests(&self, arguments: JsonRef<'_>) -> Vec<Request> {
        let mut requests = self.jobs.iter().map(|job| self.requests_as(*job, arguments));
        requests.find(|requests| !requests.is_empty()).unwrap_or_default()
    }

    fn requests_as(&self, job: Job, arguments: JsonRef<'_>) -> Vec<Request> {
        match job {
            Job::Shell => self.commands(arguments),
            Job::Patch => match arguments.get("changes") {
                Some(changes) => codex::change_requests(changes),
                None => {
                    texts(arguments, PATCHES).iter().flat_map(|it| Request::of_patch(it)).collect()
                }
            },
            Job::Move | Job::Copy | Job::File(_) if !self.is_on_own_files(arguments) => Vec::new(),
            Job::Move => transfer(Delete, arguments),
            Job::Copy => transfer(Read, arguments),
            Job::File(kind) => self.files(kind, arguments),
            Job::Fetch => {
                let texts = texts(arguments, URLS);
                let words = texts.iter().flat_map(|text| text.split_whitespace());
                let urls = words.map(|word| word.trim_matches(|it: char| !it.is_alphanumeric()));
                urls.filter_map(hosts::of_url).map(|host| Request::Contact { host }).collect()
            }
            Job::Query if texts(arguments, STATEMENTS).iter().any(|it| sql::drops_data(it)) => {
                vec![Request::Drop { tool: self.name.clone() }]
            }
            Job::Query => Vec::new(),
        }
    }

    fn commands(&self, arguments: JsonRef<'_>) -> Vec<Request> {
        if self.name == "exec"
            && let Some(script) = arguments.as_str().filter(|text| text.contains("tools."))
        {
            return codex::script_requests(&script);
        }
        let is_shell = self.is_shell;
        let lines = match first(arguments, COMMANDS) {
            Some(("commands", list)) => values(list),
            Some(("script", _)) if !is_shell => Vec::new(),
            Some(("action", action)) if is_shell && action.as_str().is_none() => {
                return self.commands(action);
            }
            Some(("action", _)) => Vec::new(),
            Some((_, command)) => vec![line_of(command, arguments.get("args"))],
            None if is_shell || self.name == "exec" => values(arguments),
            None => Vec::new(),
        };
        let folder = first(arguments, FOLDERS).and_then(|(_, folder)| folder.as_name());
        let dialect = self.dialect;
        let lines = lines.into_iter().filter(|line| !line.trim().is_empty());
        lines.map(|it| Request::Run { line: it.into(), folder: folder.clone(), dialect }).collect()
    }

    /// A repository's files are not on this machine.
    fn is_on_own_files(&self, arguments: JsonRef<'_>) -> bool {
        self.is_for_files && first(arguments, &["repo", "project_id", "bucket"]).is_none()
    }

    fn files(&self, kind: ActionKind, arguments: JsonRef<'_>) -> Vec<Request> {
        let is_on_folder = self.is_for_folders;
        if (self.is_finder && kind == Read) || (is_on_folder && kind != Delete) {
            return Vec::new();
        }
        let mut paths = match first(arguments, PATHS) {
            Some((_, paths)) => values(paths),
            None if self.takes_many => texts(arguments, &["include"]),
            None if self.takes_bare_path => values(arguments),
            None => Vec::new(),
        };
        paths.retain(|path| {
            !path.is_empty() && !path.starts_with("http://") && !path.starts_with("https://")
        });
        // One editor tool does both.
        let is_view = arguments.get("command").is_some_and(|it| it.escaped() == "view");
        let is_recursive = arguments.get("recursive").and_then(JsonRef::as_bool) == Some(true);
        let request = |path: &Cow<'_, str>| match kind {
            Delete if is_on_folder || is_recursive => {
                Request::DeleteTree { path: path.to_string() }
            }
            _ => Request::file(if is_view { Read } else { kind }, path),
        };
        paths.iter().map(request).collect()
    }
}

fn first<'a>(arguments: JsonRef<'a>, keys: &[&'static str]) -> Option<(&'static str, JsonRef<'a>)> {
    let rank = |key: JsonRef<'_>| keys.iter().position(|known| *known == key.escaped());
    let given = arguments.entries().filter(|(_, value)| !value.is_null());
    let ranked = given.filter_map(|(key, value)| Some((rank(key)?, value)));
    let (rank, value) = ranked.min_by_key(|(rank, _)| *rank)?;
    Some((keys.get(rank)?, value))
}

/// A text, or the texts of a list.
fn values(value: JsonRef<'_>) -> Vec<Cow<'_, str>> {
    value.as_str().into_iter().chain(value.items().filter_map(JsonRef::as_str)).collect()
}

/// The texts under the first of `keys`. A tool with one parameter may be given its value alone.
fn texts<'a>(arguments: JsonRef<'a>, keys: &[&'static str]) -> Vec<Cow<'a, str>> {
    values(first(arguments, keys).map_or(arguments, |(_, value)| value))
}

fn transfer(at_source: ActionKind, arguments: JsonRef<'_>) -> Vec<Request> {
    let path = |keys| first(arguments, keys).and_then(|(_, path)| path.as_str());
    let Some((source, destination)) = path(SOURCES).zip(path(DESTINATIONS)) else {
        return Vec::new();
    };
    vec![Request::file(at_source, &source), Request::file(Write, &destination)]
}

/// A command as one line, whether it is given so or word by word.
fn line_of<'a>(command: JsonRef<'a>, more: Option<JsonRef<'a>>) -> Cow<'a, str> {
    let mut words = values(command);
    words.extend(more.into_iter().flat_map(JsonRef::items).filter_map(JsonRef::as_str));
    match words.as_slice() {
        [line] => line.clone(),
        [shell, option, script] if shell.ends_with("sh") && is_in("-c -lc", option) => {
            script.clone()
        }
        words => words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ").into(),
    }
}

fn quoted(word: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_-./:=@,+%".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
