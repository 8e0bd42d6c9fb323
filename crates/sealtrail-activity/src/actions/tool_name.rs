//! What the words of a tool's name say of it.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::action::ActionKind::{self, Delete, Read, Write};
use super::request::Dialect;
use super::words::is_in;

/// A longer name is no tool's of ours.
const LONGEST_NAME: usize = 200;

/// With this many names remembered, memory starts afresh.
const MOST_NAMES: usize = 1000;

/// Words that a file tool's name may have beside its verb, if "file" is not among them.
const FILE_WORDS: &str = "multi multiedit notebook str based tool editor text image block lines \
    directory folder dir fs";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Job {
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
pub(super) struct Tool {
    pub(super) name: String,
    pub(super) jobs: Vec<Job>,
    /// `run_tests` and `execute_sql` take a text too, which is no command line.
    pub(super) is_shell: bool,
    pub(super) dialect: Dialect,
    /// `create_issue` has nothing to do with files.
    pub(super) is_for_files: bool,
    pub(super) is_for_folders: bool,
    /// It searches for names, and not in files.
    pub(super) is_finder: bool,
    /// A text that it is given alone is a path, and no pattern or key.
    pub(super) takes_bare_path: bool,
    /// Gemini CLI's `read_many_files`.
    pub(super) takes_many: bool,
}

impl Tool {
    /// A log has few tools and very many calls, so each name is worked out once.
    pub(super) fn named(name: &str) -> Option<Rc<Tool>> {
        thread_local! {
            static KNOWN: RefCell<HashMap<String, Option<Rc<Tool>>>> = RefCell::default();
        }
        if name.len() > LONGEST_NAME {
            return None;
        }
        KNOWN.with_borrow_mut(|known| {
            if let Some(tool) = known.get(name) {
                return tool.clone();
            }
            if known.len() >= MOST_NAMES {
                known.clear();
            }
            known.entry(name.to_owned()).or_insert(Tool::new(name).map(Rc::new)).clone()
        })
    }

    fn new(name: &str) -> Option<Tool> {
        let words = words_of(name.rsplit("__").next()?);
        let has = |list: &str| words.iter().any(|word| is_in(list, word));
        let is_verb = |word: &str| JOBS.iter().any(|(_, verbs)| is_in(verbs, word));
        let is_plain = words.iter().all(|word| is_verb(word) || is_in(FILE_WORDS, word));
        let tool = Tool {
            name: name.to_owned(),
            jobs: JOBS.iter().filter(|(_, verbs)| has(verbs)).map(|(job, _)| *job).collect(),
            is_shell: has("bash sh zsh shell terminal powershell pwsh command cmd"),
            dialect: if has("powershell pwsh") { Dialect::PowerShell } else { Dialect::Bash },
            is_for_files: (is_plain || has("file files")) && !has("info http web"),
            is_for_folders: has("directory folder dir"),
            is_finder: has("search") && !has("content"),
            takes_bare_path: !has("grep rg search") && words != ["get"],
            takes_many: has("many"),
        };
        (!tool.jobs.is_empty() && name != "SlashCommand").then_some(tool)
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
