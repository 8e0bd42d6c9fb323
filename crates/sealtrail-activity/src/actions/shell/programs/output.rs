//! Commands whose output follows from the line itself.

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
