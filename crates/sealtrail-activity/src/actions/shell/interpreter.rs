//! Follows a script: its folder, its variables, and what flows from one command to the next.

use std::collections::HashMap;

use super::arguments::Argument;
use super::data::{Data, Value};
use super::invocation::{Code, Downloads, Invocation, Nested};
use super::syntax::{Assignment, Body, Part, Redirect, Script, Stage, Word};
use super::{braces, heredocs, parser, programs};
use crate::actions::findings::{Findings, Site};
use crate::actions::hosts;
use crate::actions::words::{UNKNOWN, as_written, is_in};

/// Only this much of a line is read.
const LONGEST_LINE: usize = 1 << 20;

/// Where a limit ends the reading early, this much of the line's end is read as well.
const END_OF_LINE: usize = 2000;

/// Work is counted in the bytes that are handled. Loops and variables could make it grow without
/// bound, so it ends at an amount that follows from the length of the line.
const WORK_AT_LEAST: usize = 200_000;
const WORK_FOR_A_BYTE: usize = 24;
const WORK_FOR_A_WORD: usize = 32;
const WORK_FOR_A_PARSE: usize = 2000;

/// How deeply groups, substitutions and wrappers may lie inside each other.
const DEEPEST: usize = 40;

/// Adds what `line` does at `site` to `findings`.
pub(in crate::actions) fn read(line: &str, site: Site, findings: &mut Findings<'_>) {
    let start = (0..=LONGEST_LINE.min(line.len())).rev().find_map(|end| line.get(..end));
    let start = start.unwrap_or_default();
    let mut interpreter = Interpreter {
        findings,
        downloads: Downloads::new(),
        variables: HashMap::new(),
        site,
        earlier_sites: Vec::new(),
        work_left: WORK_AT_LEAST + WORK_FOR_A_BYTE * start.len(),
        depth: 0,
    };
    let parsed = parser::parse(start);
    interpreter.script(&parsed.script, &Data::default());
    let is_cut_short =
        start.len() < line.len() || parsed.is_cut_short || interpreter.work_left == 0;
    if is_cut_short || parsed.is_too_deep {
        interpreter.findings.mark_partly_read();
    }
    if is_cut_short
        && line.len() > END_OF_LINE
        && let Some(end) = heredocs::last_commands(line, END_OF_LINE)
    {
        interpreter.work_left = WORK_AT_LEAST;
        interpreter.script(&parser::parse(end).script, &Data::default());
    }
}

struct Interpreter<'a, 'f> {
    findings: &'a mut Findings<'f>,
    downloads: Downloads,
    variables: HashMap<String, Value>,
    site: Site,
    /// For `cd -` and `popd`.
    earlier_sites: Vec<Site>,
    work_left: usize,
    depth: usize,
}

impl<'f> Interpreter<'_, 'f> {
    /// Says whether there was that much work left.
    fn spend(&mut self, work: usize) -> bool {
        self.work_left = self.work_left.saturating_sub(work);
        self.work_left > 0
    }

    fn deeper(&mut self, follow: impl FnOnce(&mut Self) -> Data) -> Data {
        if self.depth >= DEEPEST || !self.spend(WORK_FOR_A_WORD) {
            self.findings.mark_partly_read();
            return Data::default();
        }
        self.depth += 1;
        let output = follow(self);
        self.depth -= 1;
        output
    }

    /// Whatever `follow` does, the folder is the same afterwards.
    fn at(&mut self, site: Site, follow: impl FnOnce(&mut Self) -> Data) -> Data {
        let outer = std::mem::replace(&mut self.site, site);
        let output = follow(self);
        self.site = outer;
        output
    }

    fn script(&mut self, script: &Script, input: &Data) -> Data {
        self.deeper(|this| {
            let mut output = Data::default();
            for pipeline in script {
                let last = pipeline.iter().fold(input.clone(), |data, it| this.stage(it, data));
                output.absorb(&last);
                output.text = last.text.filter(|_| script.len() == 1);
            }
            output
        })
    }

    fn stage(&mut self, stage: &Stage, mut input: Data) -> Data {
        if !self.spend(WORK_FOR_A_WORD) {
            return input;
        }
        for redirect in &stage.redirects {
            input = self.redirected_input(redirect).unwrap_or(input);
        }
        let site = self.site.clone();
        let mut output = match &stage.body {
            Body::Command { assignments, words } => self.simple(assignments, words, input),
            Body::Group(script) => self.script(script, &input),
            Body::Subshell(script) => self.at(site.clone(), |this| this.script(script, &input)),
            Body::Loop { variable, values, script } => self.each(variable, values, script, &input),
        };
        for redirect in &stage.redirects {
            if let Redirect::To { path, is_output } = redirect {
                let data = if *is_output { std::mem::take(&mut output) } else { Data::default() };
                let path = self.value(path).text;
                let mut shell = self.invocation("", &[], Data::default());
                shell.site = site.clone();
                match socket(&path) {
                    Some(address) => _ = shell.send(hosts::of(address).as_deref(), &data),
                    None => shell.save(&path, &data),
                }
            }
        }
        output
    }

    fn redirected_input(&mut self, redirect: &Redirect) -> Option<Data> {
        Some(match redirect {
            Redirect::To { .. } => return None,
            Redirect::From(path) => {
                let path = self.value(path);
                let mut shell = self.invocation("", &[], Data::default());
                let mut data = match socket(&path.text) {
                    Some(address) => shell.contact(hosts::of(address).as_deref()),
                    None => shell.load(&path.text),
                };
                data.absorb(&path.data);
                data
            }
            Redirect::Text(word) => {
                let Value { text, data } = self.value(word);
                Data { text: Some(text.into()), ..data }
            }
            Redirect::Document { body, .. } if !self.spend(body.len()) => return None,
            Redirect::Document { body, is_expanded } => {
                let mut data = Data::of_text(body);
                if *is_expanded && (body.contains("$(") || body.contains('`')) {
                    let as_string = format!("echo \"{}\"", body.replace('"', " "));
                    data.absorb(&self.text_as_script(&as_string, &Data::default()));
                }
                data
            }
        })
    }

    fn each(&mut self, variable: &str, values: &[Word], script: &Script, input: &Data) -> Data {
        let mut values = self.values(values);
        if values.is_empty() {
            values.push(Value::plain(format!("{UNKNOWN}{variable}")));
        }
        let mut output = Data::default();
        for value in values {
            if !self.spend(variable.len()) {
                break;
            }
            self.variables.insert(variable.to_owned(), value);
            // A body that enters a folder leaves it again, as a rule, in a way that may be hidden.
            output.absorb(&self.at(self.site.clone(), |this| this.script(script, input)));
        }
        output
    }

    fn simple(&mut self, assignments: &[Assignment], words: &[Word], input: Data) -> Data {
        let words = self.values(words);
        let lasts = words.first().is_none_or(|first| is_in(DECLARING, &first.text));
        for Assignment { name, value } in assignments {
            let value = self.value(value);
            if self.spend(name.len()) && lasts {
                self.variables.insert(name.clone(), value);
            }
        }
        if lasts && !assignments.is_empty() { Data::default() } else { self.command(&words, input) }
    }

    fn command(&mut self, words: &[Value], input: Data) -> Data {
        let Some((program, words)) = words.split_first() else { return input };
        let folder = self.site.folder.as_ref().map_or(0, String::len);
        let size: usize = words.iter().map(|it| WORK_FOR_A_WORD + folder + it.text.len()).sum();
        if !self.spend(size + input.text.as_deref().map_or(0, str::len)) {
            return Data::default();
        }
        let name = programs::name_of(&program.text);
        if is_in("cd pushd popd set-location", &name) {
            self.change_folder(&name, words);
            return Data::default();
        }
        let mut invocation = self.invocation(&name, words, input);
        if program.text.contains(['/', UNKNOWN]) {
            invocation.execute_file(Argument::of(program));
        } else {
            invocation.execute_installed(&program.text);
        }
        programs::invoke(&mut invocation);
        let Invocation { mut output, nested, .. } = invocation;
        for Nested { code, site, input } in nested {
            let inner = self.deeper(|this| this.at(site, |this| this.code(code, input)));
            output.absorb(&inner);
            output.text = inner.text;
        }
        output
    }

    fn invocation<'i>(
        &'i mut self,
        name: &'i str,
        words: &'i [Value],
        input: Data,
    ) -> Invocation<'i, 'f> {
        Invocation {
            name,
            words,
            input,
            output: Data::default(),
            site: self.site.clone(),
            findings: self.findings,
            downloads: &mut self.downloads,
            nested: Vec::new(),
        }
    }

    fn code(&mut self, code: Code, input: Data) -> Data {
        match code {
            Code::Command(words) => self.command(&words, input),
            Code::Script(text) => self.text_as_script(&text, &input),
            Code::ForEach { words, placeholder, names } => {
                let mut output = Data::default();
                let size: usize = words.iter().map(|word| word.text.len()).sum();
                for name in names {
                    if !self.spend(size.saturating_mul(1 + name.len() / placeholder.len().max(1))) {
                        break;
                    }
                    let filled =
                        |word: &Value| Value::plain(word.text.replace(&placeholder, &name));
                    let words: Vec<Value> = words.iter().map(filled).collect();
                    output.absorb(&self.command(&words, Data::default()));
                }
                output
            }
        }
    }

    fn text_as_script(&mut self, text: &str, input: &Data) -> Data {
        if !self.spend(WORK_FOR_A_PARSE + 4 * text.len()) {
            return Data::default();
        }
        let parsed = parser::parse(&as_written(text));
        if parsed.is_cut_short || parsed.is_too_deep {
            self.findings.mark_partly_read();
        }
        self.script(&parsed.script, &Data { text: None, ..input.clone() })
    }

    fn change_folder(&mut self, name: &str, words: &[Value]) {
        let mut texts = words.iter().map(|word| word.text.as_str());
        let path = texts.find(|text| !text.starts_with('-') || *text == "-").unwrap_or("~");
        if name == "popd" || path == "-" {
            let unknown = || self.site.enter(&format!("{UNKNOWN}OLDPWD"));
            self.site = self.earlier_sites.pop().unwrap_or_else(unknown);
        } else {
            let entered = self.site.enter(path);
            self.earlier_sites.push(std::mem::replace(&mut self.site, entered));
        }
    }

    /// The arguments that `words` expand to.
    fn values(&mut self, words: &[Word]) -> Vec<Value> {
        let mut values = Vec::new();
        for word in words {
            let value = self.value(word);
            let has_braces = word.iter().any(|it| matches!(it, Part::Bare(it) if it.contains('{')));
            let is_bare = |part: &Part| matches!(part, Part::Bare(it) if it.contains(','));
            let texts = match word.as_slice() {
                [Part::Variable { is_quoted: false, .. } | Part::Substitution(_)] => {
                    value.text.split_ascii_whitespace().map(str::to_owned).collect()
                }
                _ if has_braces && word.iter().any(is_bare) => braces::expand(&value.text),
                _ => vec![value.text],
            };
            if self.spend(texts.iter().map(|text| WORK_FOR_A_WORD + text.len()).sum()) {
                values
                    .extend(texts.into_iter().map(|text| Value { text, data: value.data.clone() }));
            }
        }
        values
    }

    fn value(&mut self, word: &Word) -> Value {
        let mut value = Value::default();
        for part in word {
            let piece = match part {
                _ if !self.spend(1) => break,
                Part::Bare(text) | Part::Quoted(text) => Value::plain(text),
                Part::Variable { name, default, .. } => self.variable(name, default.as_deref()),
                Part::Substitution(script) | Part::Pipe(script) => {
                    let data = self.at(self.site.clone(), |it| it.script(script, &Data::default()));
                    let text = data.text.as_deref().filter(|_| !matches!(part, Part::Pipe(_)));
                    let text = text.map(|text| text.trim_end().to_owned());
                    Value { text: text.unwrap_or_else(|| format!("{UNKNOWN}(…)")), data }
                }
                Part::Unknown => Value::plain(format!("{UNKNOWN}{{…}}")),
            };
            if self.spend(piece.text.len()) {
                value.text.push_str(&piece.text);
                value.data.absorb(&piece.data);
            }
        }
        value
    }

    fn variable(&self, name: &str, default: Option<&str>) -> Value {
        match (self.variables.get(name), name) {
            // What a command gave is best known by the variable's name.
            (Some(value), _) if value.text == format!("{UNKNOWN}(…)") => {
                Value { text: format!("{UNKNOWN}{name}"), data: value.data.clone() }
            }
            (Some(value), _) => value.clone(),
            (None, "HOME") => Value::plain("~"),
            (None, "PWD") => Value::plain(self.site.resolve(".")),
            (None, _) => Value::plain(default.map_or(format!("{UNKNOWN}{name}"), str::to_owned)),
        }
    }
}

/// The commands whose assignments outlast them.
const DECLARING: &str = "export declare typeset local readonly";

/// The host and port in one of the paths through which Bash reaches the network.
fn socket(path: &str) -> Option<&str> {
    path.strip_prefix("/dev/tcp/").or_else(|| path.strip_prefix("/dev/udp/"))
}
