//! Programs that run code. That of a shell is read in turn; that of other languages is not.

use crate::actions::hosts;
use crate::actions::shell::arguments::{Argument, Arguments};
use crate::actions::shell::invocation::{Code, Invocation};
use crate::actions::words::{UNKNOWN, is_in};

/// How Python runs its standard input from within other code.
const RUNNING_INPUT: [&str; 3] = ["exec(sys.stdin", "eval(sys.stdin", "exec(open(0"];

/// Runs code that the line gives as a word. It may be nothing but a substitution.
fn execute_word(command: &mut Invocation<'_, '_>, code: Argument<'_>) {
    if code.text.trim_start().starts_with(UNKNOWN) {
        command.execute(code.data);
    }
}

/// Runs the file that is its first operand, or else its input.
fn execute_script(command: &mut Invocation<'_, '_>, script: Option<Argument<'_>>) {
    match script.filter(|script| !is_in("- /dev/stdin", script.text)) {
        Some(script) => command.execute_file(script),
        None => command.execute(&command.input.clone()),
    }
}

pub(super) fn shell(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::leading(command.words, "-o -O --rcfile");
    let first = arguments.rest.first().map(Argument::of);
    if arguments.has("-n") {
        return;
    }
    if let Some(script) = first.filter(|_| arguments.has("-c")) {
        execute_word(command, script);
        command.run(Code::Script(script.text.to_owned()));
        return;
    }
    let script = first.filter(|_| !arguments.has("-s"));
    execute_script(command, script);
    if let Some(text) = command.input.text.clone().filter(|_| script.is_none()) {
        command.run(Code::Script(text.to_string()));
    }
}

pub(super) fn language(command: &mut Invocation<'_, '_>) {
    let (inline, others) = match command.name {
        "python" | "pypy" => ("-c", "-m -W -X"),
        "node" | "tsx" => ("-e -p --eval --print", "-r --require --import --env-file"),
        "php" => ("-r", "-d -S -t"),
        _ => ("-e -E", "-I -M -r"),
    };
    let valued = format!("{inline} {others}");
    let arguments = Arguments::leading(command.words, &valued);
    command.output.absorb(&command.input);
    arguments.values("--env-file").iter().for_each(|path| _ = command.load(path.text));
    if let Some(code) = arguments.values(inline).first() {
        execute_word(command, *code);
        if RUNNING_INPUT.iter().any(|call| code.text.contains(call)) {
            execute_script(command, None);
        }
        if is_in("perl ruby", command.name) && arguments.has("-n -p") {
            for path in Arguments::parse(command.words, &valued).operands {
                if arguments.has("-i") { _ = command.write(path.text) } else { command.read(path) }
            }
        }
    } else if arguments.has("-m") {
        // The module is as good as a program: `python -m pip install`.
        let words = command.words.splitn(2, |word| word.text == "-m").nth(1).unwrap_or_default();
        match words {
            [module, path, ..] if module.text == "json.tool" && !path.text.starts_with('-') => {
                command.read(Argument::of(path));
            }
            _ => command.run(Code::command(words)),
        }
    } else if !arguments.has("-v -V -c --check --version") {
        execute_script(command, arguments.rest.first().map(Argument::of));
    }
}

/// Deno and Bun, which also run a URL.
pub(super) fn runtime(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "");
    let Some(script) = arguments.operands.iter().find(|it| it.text != "run") else { return };
    match hosts::of_url(script.text) {
        Some(host) => {
            let code = command.contact(Some(&host));
            command.execute(&code);
        }
        None => execute_script(command, Some(*script)),
    }
}

pub(super) fn powershell(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "-c -Command -ExecutionPolicy");
    match arguments.value("-c -Command").filter(|code| *code != "-") {
        Some(code) => command.run(Code::Script(code.replace('\\', "/"))),
        None => execute_script(command, arguments.operands.first().copied()),
    }
}

pub(super) fn source(command: &mut Invocation<'_, '_>) {
    if let Some(script) = command.words.first().map(Argument::of) {
        command.load(script.text);
        execute_script(command, Some(script));
    }
}

pub(super) fn eval(command: &mut Invocation<'_, '_>) {
    command.words.iter().take(1).for_each(|code| execute_word(command, Argument::of(code)));
    command.run(Code::joined(command.words));
}

pub(super) fn trap(command: &mut Invocation<'_, '_>) {
    command.run(Code::joined(command.words.get(..1).unwrap_or_default()));
}
