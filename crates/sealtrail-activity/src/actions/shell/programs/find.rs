//! `find` and `xargs`. What they find is written as a pattern, such as `src/**/*.rs`.

use crate::actions::shell::arguments::Arguments;
use crate::actions::shell::data::{Data, Value};
use crate::actions::shell::invocation::{Code, Invocation};
use crate::actions::words::{UNKNOWN, is_in};

/// At most this many folders, and as many names, are told apart.
const MOST_PATTERNS: usize = 8;

pub(super) fn find(command: &mut Invocation<'_, '_>) {
    let words = command.words;
    let names = patterns(words);
    for expression in words.split(|word| is_in("; +", &word.text)) {
        let mut parts = expression.splitn(2, |it| is_in("-exec -execdir -ok -okdir", &it.text));
        if parts.next().unwrap_or_default().iter().any(|word| word.text == "-delete") {
            names.iter().for_each(|name| command.delete_tree(name));
        }
        if let Some(words) = parts.next() {
            let placeholder = "{}".to_owned();
            command.run(Code::ForEach { words: words.to_vec(), placeholder, names: names.clone() });
        }
    }
    command.output = Data::of_text(&names.join("\n"));
}

fn patterns(words: &[Value]) -> Vec<String> {
    let texts: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
    let given = texts.iter().copied().skip_while(|text| is_in("-H -L -P", text));
    let mut folders: Vec<&str> = given.take_while(|it| !it.starts_with(['-', '(', '!'])).collect();
    if folders.is_empty() {
        folders.push(".");
    }
    let mut names = Vec::new();
    for (at, text) in texts.iter().enumerate() {
        let before = at.checked_sub(1).and_then(|at| texts.get(at));
        let is_left_out =
            before.is_some_and(|it| is_in("! -not", it)) || texts.get(at + 2) == Some(&"-prune");
        if is_in("-name -iname", text) && !is_left_out {
            names.extend(texts.get(at + 1).copied());
        }
    }
    if names.is_empty() {
        names.push("*");
    }
    let mut patterns = Vec::new();
    for folder in folders.iter().take(MOST_PATTERNS) {
        patterns.extend(names.iter().take(MOST_PATTERNS).map(|name| format!("{folder}/**/{name}")));
    }
    patterns
}

pub(super) fn xargs(command: &mut Invocation<'_, '_>) {
    let valued = "-I -n -P -d -L -s -a -E --max-args --max-procs --delimiter";
    let arguments = Arguments::leading(command.words, valued);
    arguments.values("-a").into_iter().for_each(|path| command.read(path));
    command.output.absorb(&command.input);
    let unknown = format!("{UNKNOWN}1");
    let input = command.input.text.as_deref().unwrap_or(&unknown);
    let names = input.split_ascii_whitespace().map(str::to_owned);
    let mut words = arguments.rest.to_vec();
    let code = match arguments.value("-I").filter(|placeholder| !placeholder.is_empty()) {
        Some(it) => Code::ForEach { words, placeholder: it.to_owned(), names: names.collect() },
        None if words.is_empty() => return,
        None => {
            let data = Data { text: None, ..command.input.clone() };
            words.extend(names.map(|text| Value { text, data: data.clone() }));
            Code::Command(words)
        }
    };
    command.input = Data::default();
    command.run(code);
}
