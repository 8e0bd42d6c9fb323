//! Programs that run the command in their remaining words.

use super::output;
use crate::actions::action::Flag;
use crate::actions::shell::arguments::Arguments;
use crate::actions::shell::data::Value;
use crate::actions::shell::invocation::{Code, Invocation};
use crate::actions::words::is_in;

pub(super) const PLAIN: &str = "time nohup setsid exec command builtin nice ionice stdbuf \
    unbuffer caffeinate timeout gtimeout flock taskset chroot watch strace xvfb-run sshpass npx \
    bunx uvx cross-env busybox then do else";

fn after_assignments(words: &[Value]) -> &[Value] {
    let count = words.iter().take_while(|word| word.text.contains('=')).count();
    words.get(count..).unwrap_or_default()
}

pub(super) fn plain(command: &mut Invocation<'_, '_>) {
    let valued = match command.name {
        "nice" | "ionice" | "watch" => "-n -c",
        "timeout" | "gtimeout" => "-k -s --kill-after --signal",
        "stdbuf" | "strace" => "-i -o -e",
        "sshpass" | "npx" | "flock" => "-p -f -w --package",
        "time" => "-f -o",
        "uvx" => "--from --with",
        _ => "",
    };
    let arguments = Arguments::leading(command.words, valued);
    let own_operands = usize::from(is_in("timeout gtimeout flock taskset chroot", command.name));
    let words = after_assignments(arguments.rest.get(own_operands..).unwrap_or_default());
    match command.name {
        "command" if arguments.has("-v -V") => {}
        "watch" => command.run(Code::joined(arguments.rest)),
        _ => command.run(Code::command(words)),
    }
}

/// `uv run`, `bundle exec` and the like.
pub(super) fn runner(command: &mut Invocation<'_, '_>) {
    match command.words.split_first() {
        Some((verb, words)) if is_in("run exec", &verb.text) => {
            let valued = "-p --with --python --project --directory --extra --group --env-file";
            let arguments = Arguments::leading(words, valued);
            arguments.values("--env-file").iter().for_each(|path| _ = command.load(path.text));
            command.run(Code::command(arguments.rest));
        }
        Some((verb, _)) if verb.text == "pip" => command.run(Code::command(command.words)),
        _ => {}
    }
}

pub(super) fn env(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::leading(command.words, "-u -C --unset --chdir");
    let words = after_assignments(arguments.rest);
    if words.is_empty() {
        command.words = &[];
        return output::environment(command);
    }
    let folder = arguments.value("-C --chdir");
    let site = folder.map_or_else(|| command.site.clone(), |folder| command.site.enter(folder));
    command.run_at(site, Code::command(words));
}

pub(super) fn sudo(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::leading(command.words, "-u -g -p -C -D -h -U --user --group");
    let words = arguments.rest.get(usize::from(command.name == "gosu")..).unwrap_or_default();
    command.flag(Flag::Privilege);
    if arguments.has("-e --edit") {
        words.iter().for_each(|path| _ = command.write(&path.text));
    } else if !arguments.has("-l --list") {
        command.run(Code::command(after_assignments(words)));
    }
}

pub(super) fn su(command: &mut Invocation<'_, '_>) {
    let mut parts = command.words.splitn(2, |word| word.text == "--");
    let arguments = Arguments::parse(parts.next().unwrap_or_default(), "-c -s -u -g --command");
    command.flag(Flag::Privilege);
    match arguments.value("-c --command") {
        Some(script) => command.run(Code::Script(script.to_owned())),
        None => command.run(Code::command(parts.next().unwrap_or_default())),
    }
}
