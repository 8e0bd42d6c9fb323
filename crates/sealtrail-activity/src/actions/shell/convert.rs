//! From tree-sitter's tree to our own syntax.

use std::cell::Cell;
use std::collections::HashMap;

use tree_sitter::Node;

use super::heredocs::Heredoc;
use super::syntax::{Assignment, Body, Part, Redirect, Script, Stage, Word};

/// What is nested more deeply than this is passed over.
const DEEPEST: usize = 32;

pub(super) struct Converter<'a> {
    pub(super) line: &'a str,
    pub(super) heredocs: &'a HashMap<usize, Heredoc>,
    /// Something was passed over for its depth.
    pub(super) is_too_deep: Cell<bool>,
}

fn children(node: Node<'_>) -> Vec<Node<'_>> {
    node.children(&mut node.walk()).collect()
}

fn is_word(node: &Node<'_>) -> bool {
    node.is_named() && !matches!(node.kind(), "file_descriptor" | "comment")
}

impl Converter<'_> {
    fn text(&self, node: Node<'_>) -> &str {
        self.line.get(node.byte_range()).unwrap_or_default()
    }

    fn may_enter(&self, depth: usize) -> bool {
        self.is_too_deep.set(self.is_too_deep.get() || depth >= DEEPEST);
        depth < DEEPEST
    }

    /// The commands below `node`, in the order of the text.
    ///
    /// The grammar hangs a redirection on a whole list, and nests lists without bound. So this
    /// goes by the order alone: a pipe joins its neighbours, and a redirection is the last stage's.
    pub(super) fn script(&self, node: Node<'_>, depth: usize) -> Script {
        let mut script = Script::new();
        let mut pending = if self.may_enter(depth) { children(node) } else { Vec::new() };
        pending.reverse();
        let mut is_piped = false;
        while let Some(node) = pending.pop() {
            let last = script.last_mut().and_then(|pipeline| pipeline.last_mut());
            let stage = match (node.kind(), last) {
                ("|" | "|&", _) => {
                    is_piped = true;
                    continue;
                }
                ("file_redirect" | "herestring_redirect", Some(last)) => {
                    self.redirect(node, last, depth + 1);
                    continue;
                }
                _ => self.stage(node, depth + 1),
            };
            let Some(stage) = stage else {
                if node.kind() == "redirected_statement" && self.text(node).starts_with('>') {
                    script.push(vec![Stage::new(Body::Group(Script::new()))]);
                }
                pending.extend(children(node).into_iter().rev());
                continue;
            };
            match script.last_mut() {
                Some(pipeline) if is_piped => pipeline.push(stage),
                _ => script.push(vec![stage]),
            }
            is_piped = false;
        }
        script
    }

    /// `None` if the node only holds others.
    fn stage(&self, node: Node<'_>, depth: usize) -> Option<Stage> {
        Some(Stage::new(match node.kind() {
            "command" | "declaration_command" => return Some(self.command(node, depth)),
            "variable_assignment" => {
                let assignments = self.assignment(node, depth).into_iter().collect();
                Body::Command { assignments, words: Vec::new() }
            }
            "subshell" | "command_substitution" | "process_substitution" => {
                Body::Subshell(self.script(node, depth))
            }
            "compound_statement" | "if_statement" | "while_statement" | "case_statement"
            | "case_item" | "test_command" => Body::Group(self.script(node, depth)),
            "for_statement" => {
                let mut cursor = node.walk();
                let values = node.children_by_field_name("value", &mut cursor);
                Body::Loop {
                    variable: self.text(node.child_by_field_name("variable")?).to_owned(),
                    values: values.map(|value| self.word(value, depth)).collect(),
                    script: self.script(node.child_by_field_name("body")?, depth),
                }
            }
            _ => return None,
        }))
    }

    fn command(&self, node: Node<'_>, depth: usize) -> Stage {
        let mut assignments = Vec::new();
        let mut words: Vec<Word> = Vec::new();
        let mut redirects = Vec::new();
        let mut end = 0;
        for child in children(node) {
            match child.kind() {
                "variable_assignment" => assignments.extend(self.assignment(child, depth)),
                "file_redirect" | "herestring_redirect" => redirects.push(child),
                "comment" => {}
                // `time (…)`
                "subshell" => return Stage::new(Body::Subshell(self.script(child, depth))),
                // The grammar splits some words, such as those with braces.
                _ => match words.last_mut() {
                    Some(last) if end == child.start_byte() => last.extend(self.word(child, depth)),
                    _ => words.push(self.word(child, depth)),
                },
            }
            end = child.end_byte();
        }
        let mut stage = Stage::new(Body::Command { assignments, words });
        redirects.into_iter().for_each(|redirect| self.redirect(redirect, &mut stage, depth));
        stage
    }

    fn assignment(&self, node: Node<'_>, depth: usize) -> Option<Assignment> {
        let name = self.text(node.child_by_field_name("name")?).to_owned();
        let value = node.child_by_field_name("value").map(|value| self.word(value, depth));
        Some(Assignment { name, value: value.unwrap_or_default() })
    }

    fn redirect(&self, node: Node<'_>, stage: &mut Stage, depth: usize) {
        let parts = children(node);
        let Some(operator) = parts.iter().find(|part| !part.is_named()) else { return };
        let mut words = parts.iter().copied().filter(is_word);
        let target = if operator.kind().ends_with("&-") { None } else { words.next() };
        // The grammar takes the arguments after a redirection for more targets.
        if let Body::Command { words: arguments, .. } = &mut stage.body {
            arguments.extend(words.map(|word| self.word(word, depth)));
        }
        let Some(target) = target else { return };
        if let Some(heredoc) = self.heredocs.get(&operator.start_byte()) {
            let body = self.line.get(heredoc.body.clone()).unwrap_or_default().to_owned();
            stage.redirects.push(Redirect::Document { body, is_expanded: heredoc.is_expanded });
            return;
        }
        let is_stream = self.text(target).bytes().all(|byte| byte.is_ascii_digit());
        let is_output = !self.text(node).starts_with(|first| matches!(first, '2'..='9'));
        let path = self.word(target, depth);
        stage.redirects.push(match operator.kind() {
            "<&" | ">&" if is_stream => return,
            "<<<" => Redirect::Text(path),
            "<" | "<&" => Redirect::From(path),
            _ => Redirect::To { path, is_output },
        });
    }

    fn word(&self, node: Node<'_>, depth: usize) -> Word {
        let mut word = Word::new();
        self.push_parts(node, false, &mut word, depth);
        word
    }

    fn push_parts(&self, node: Node<'_>, is_quoted: bool, word: &mut Word, depth: usize) {
        let text = self.text(node);
        match node.kind() {
            _ if !self.may_enter(depth) => word.push(Part::Unknown),
            "command_name" | "concatenation" | "translated_string" => {
                for child in children(node) {
                    self.push_parts(child, is_quoted, word, depth + 1);
                }
            }
            "string" => self.push_string(node, word, depth + 1),
            "raw_string" => word.push(Part::Quoted(within(text, "'", "'").to_owned())),
            "ansi_c_string" => {
                let text = within(text, "$'", "'").replace("\\n", "\n").replace("\\t", "\t");
                word.push(Part::Quoted(unescaped(&text, |_| true)));
            }
            "simple_expansion" | "expansion" => word.push(variable(text, is_quoted)),
            "command_substitution" => word.push(Part::Substitution(self.script(node, depth + 1))),
            "process_substitution" => word.push(Part::Pipe(self.script(node, depth + 1))),
            "arithmetic_expansion" | "array" => word.push(Part::Unknown),
            _ => word.push(Part::Bare(unescaped(text, |_| true))),
        }
    }

    /// Its text is taken from between its expansions, as the grammar leaves out some blanks.
    fn push_string(&self, node: Node<'_>, word: &mut Word, depth: usize) {
        let quoted = |text: &str| Part::Quoted(unescaped(text, |it| "$`\"\\".contains(it)));
        let mut start = node.start_byte() + self.text(node).find('"').map_or(0, |at| at + 1);
        let is_expansion = |child: &Node<'_>| is_word(child) && child.kind() != "string_content";
        for child in children(node).into_iter().filter(is_expansion) {
            let blanks = self.text(child).len() - self.text(child).trim_start().len();
            word.push(quoted(
                self.line.get(start..child.start_byte() + blanks).unwrap_or_default(),
            ));
            self.push_parts(child, true, word, depth);
            start = child.end_byte();
        }
        word.push(quoted(within(
            self.line.get(start..node.end_byte()).unwrap_or_default(),
            "",
            "\"",
        )));
    }
}

fn within<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    let text = text.strip_prefix(start).unwrap_or(text);
    text.strip_suffix(end).unwrap_or(text)
}

fn variable(text: &str, is_quoted: bool) -> Part {
    let inner = within(within(text.trim(), "$", ""), "{", "}");
    let end = inner.find(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    let (name, operation) = inner.split_at(end.unwrap_or(inner.len()));
    let default = operation.strip_prefix(":-").filter(|text| !text.contains(['$', '`', '"']));
    let keeps_value = operation.is_empty() || operation.starts_with(":?") || default.is_some();
    if name.is_empty() || !keeps_value {
        return Part::Unknown;
    }
    Part::Variable { name: name.to_owned(), default: default.map(str::to_owned), is_quoted }
}

/// Without the backslashes before the characters that `is_escapable`, and without escaped line ends.
fn unescaped(text: &str, is_escapable: impl Fn(char) -> bool) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        match if letter == '\\' { letters.next() } else { None } {
            Some('\n') => {}
            Some(next) if is_escapable(next) => plain.push(next),
            next => plain.extend([letter].into_iter().chain(next)),
        }
    }
    plain
}
