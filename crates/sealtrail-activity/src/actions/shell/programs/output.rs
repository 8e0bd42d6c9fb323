//! Commands whose output follows from the line itself.

use crate::actions::shell::arguments::Arguments;
use crate::actions::shell::data::Data;
use crate::actions::shell::invocation::Invocation;
use crate::actions::words::is_in;

pub(super) fn echo(command: &mut Invocation<'_, '_>) {
    let words = command.words.iter().skip_while(|word| is_in("-n -e -E -ne -en", &word.text));
    let mut texts: Vec<&str> = words.map(|word| word.text.as_str()).collect();
    if command.name == "printf" && texts.first().is_some_and(|it| is_in(r"%s %s\n %s\0", it)) {
        texts.remove(0);
    }
    command.output = Data::of_text(&texts.join(" ").replace("\\n", "\n"));
    command.words.iter().for_each(|word| command.output.absorb(&word.data));
}

/// With no operand, each of these prints the environment.
pub(super) fn environment(command: &mut Invocation<'_, '_>) {
    let prints = command.name == "printenv" || command.words.iter().all(|it| it.text == "-p");
    command.output.is_local = prints && command.site.machine.is_none();
}

pub(super) fn pwd(command: &mut Invocation<'_, '_>) {
    command.output = Data::of_text(&command.site.resolve("."));
}

/// With a pattern, or told not to look inside folders, `ls` gives its operands.
pub(super) fn list(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "");
    let paths = arguments.texts();
    let gives_operands = arguments.has("-d") || paths.iter().all(|path| path.contains('*'));
    if gives_operands && !paths.is_empty() {
        command.output = Data::of_text(&paths.join("\n"));
    }
}
