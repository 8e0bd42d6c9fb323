//! Which tool does what. Agents, MCP servers and frameworks name the same few jobs in many ways,
//! so a tool is known by the words of its name together with the arguments that it has.

use std::borrow::Cow;

use sealtrail_event::JsonRef;

use super::action::ActionKind::{self, Delete, Read, Write};
use super::request::{Dialect, Request};
use super::words::is_in;
use super::{codex, hosts, sql};

/// A longer name is no tool's of ours.
const LONGEST_NAME: usize = 200;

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

/// Words that a file tool's name may have beside its verb, if "file" is not among them.
const FILE_WORDS: &str = "multi multiedit notebook str based tool editor text image block lines \
    directory folder dir fs";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Job {
    Shell,
    Patch,
    Move,
    Copy,
    File(ActionKind),
    Fetch,
    Query,
}

/// A tool may fit several. The first for which it has the arguments is taken.
const JOBS: &[(Job, &str)] = &[
    (Job::Patch, "patch"),
    (Job::Shell, "bash sh zsh shell terminal powershell pwsh exec execute run command cmd process"),
    (Job::Move, "move rename"),
    (Job::Copy, "copy"),
    (Job::File(Delete), "delete remove unlink"),
    (Job::File(Write), "write edit multiedit editor create replace append insert save update"),
    (Job::File(Read), "read view cat open get load grep rg search"),
    (Job::Fetch, "fetch webfetch http web url curl browse browser navigate request requests"),
    (Job::Fetch, "download scrape crawl visit webpage"),
    (Job::Query, "sql query execute migration"),
];

/// A tool whose name says that it may touch something.
pub(super) struct Tool<'a> {
    name: &'a str,
    words: Vec<String>,
}

impl<'a> Tool<'a> {
    pub(super) fn named(name: &'a str) -> Option<Tool<'a>> {
        if name.len() > LONGEST_NAME {
            return None;
        }
        let tool = Tool { name, words: words_of(name.rsplit("__").next()?) };
        let has_job = JOBS.iter().any(|(_, words)| tool.has_word(words));
        (has_job && name != "SlashCommand").then_some(tool)
    }

    /// What a call with these arguments asks for. It is empty if they do not fit the name.
    pub(super) fn requests(&self, arguments: JsonRef<'_>) -> Vec<Request> {
        let jobs = JOBS.iter().filter(|(_, words)| self.has_word(words));
        let mut requests = jobs.map(|(job, _)| self.requests_as(*job, arguments));
        requests.find(|requests| !requests.is_empty()).unwrap_or_default()
    }

    fn has_word(&self, words: &str) -> bool {
        self.words.iter().any(|word| is_in(words, word))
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
            Job::Move | Job::Copy | Job::File(_) if !self.is_for_files(arguments) => Vec::new(),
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
                vec![Request::Drop { tool: self.name.to_owned() }]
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
        // `run_tests` and `execute_sql` take a text too, which is no command line.
        let is_shell = self.has_word("bash sh zsh shell terminal powershell pwsh command cmd");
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
        let is_powershell = self.has_word("powershell pwsh");
        let dialect = if is_powershell { Dialect::PowerShell } else { Dialect::Bash };
        let lines = lines.into_iter().filter(|line| !line.trim().is_empty());
        lines.map(|it| Request::Run { line: it.into(), folder: folder.clone(), dialect }).collect()
    }

    /// `create_issue` has nothing to do with files, and a repository's are not on this machine.
    fn is_for_files(&self, arguments: JsonRef<'_>) -> bool {
        let is_verb = |word: &str| JOBS.iter().any(|(_, verbs)| is_in(verbs, word));
        let is_plain = self.words.iter().all(|word| is_verb(word) || is_in(FILE_WORDS, word));
        let is_remote = first(arguments, &["repo", "project_id", "bucket"]).is_some();
        (is_plain || self.has_word("file files")) && !is_remote && !self.has_word("info http web")
    }

    fn files(&self, kind: ActionKind, arguments: JsonRef<'_>) -> Vec<Request> {
        let is_search = self.has_word("grep rg search");
        let is_listing = self.has_word("search") && !self.has_word("content") && kind == Read;
        let is_on_folder = self.has_word("directory folder dir");
        if is_listing || (is_on_folder && kind != Delete) {
            return Vec::new();
        }
        let mut paths = match first(arguments, PATHS) {
            Some((_, paths)) => values(paths),
            // Gemini CLI's `read_many_files`.
            None if self.has_word("many") => texts(arguments, &["include"]),
            None if is_search || self.words == ["get"] => Vec::new(),
            None => values(arguments),
        };
        paths.retain(|path| !path.is_empty() && hosts::of_url(path).is_none());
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

/// In small letters. `WebFetch`, `web_fetch` and `web.fetch` have the same.
fn words_of(name: &str) -> Vec<String> {
    let mut spaced = String::with_capacity(name.len() + 4);
    let mut follows_small = false;
    for letter in name.replace("PowerShell", "powershell").chars() {
        if follows_small && letter.is_ascii_uppercase() {
            spaced.push(' ');
        }
        follows_small = letter.is_ascii_lowercase();
        spaced.push(if letter.is_alphanumeric() { letter.to_ascii_lowercase() } else { ' ' });
    }
    spaced.split_ascii_whitespace().map(str::to_owned).collect()
}

fn first<'a>(arguments: JsonRef<'a>, keys: &[&'static str]) -> Option<(&'static str, JsonRef<'a>)> {
    keys.iter().find_map(|key| Some((*key, arguments.get(key).filter(|value| !value.is_null())?)))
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
