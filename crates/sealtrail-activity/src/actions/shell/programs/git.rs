//! Git. A remote's name does not tell its host, and a checkout does not tell its files.

use super::files;
use crate::actions::action::Flag;
use crate::actions::hosts;
use crate::actions::paths::file_name;
use crate::actions::shell::arguments::Arguments;
use crate::actions::shell::invocation::Invocation;

const VALUED: &str = "-b -o -c -j -m -s --branch --depth --origin --filter --source --reference";

pub(super) fn git(command: &mut Invocation<'_, '_>) {
    let global = Arguments::leading(command.words, "-C -c --git-dir --work-tree");
    if let Some(folder) = global.value("-C") {
        command.site = command.site.enter(folder);
    }
    let Some((subcommand, words)) = global.rest.split_first() else { return };
    let arguments = Arguments::parse(words, VALUED);
    let operands = arguments.texts();
    let is_trial = arguments.has("-n --dry-run --check --stat");
    match subcommand.text.as_str() {
        "clone" => clone(command, &operands),
        "fetch" | "pull" | "ls-remote" | "push" => {
            let host = operands.first().and_then(|remote| hosts::of_location(remote));
            let answer = command.contact(host.as_deref());
            let is_forced = arguments.has("-f --force --force-with-lease --mirror")
                || operands.iter().any(|reference| reference.starts_with('+'));
            if subcommand.text == "push" && is_forced && !is_trial {
                command.findings.flag(Flag::Destructive, answer.hosts);
            }
        }
        "submodule" => {
            _ = command.contact(operands.get(1).and_then(|it| hosts::of_url(it)).as_deref())
        }
        "rm" if !is_trial && !arguments.has("--cached") => {
            operands.iter().for_each(|path| _ = command.delete(path));
        }
        "mv" if !is_trial => {
            let Some((destination, sources)) = operands.split_last() else { return };
            for source in sources {
                command.delete(source);
                command.write(&files::placed(source, destination, sources.len() > 1));
            }
        }
        "restore" if !arguments.has("-S --staged") || arguments.has("-W --worktree") => {
            operands.iter().for_each(|path| _ = command.write(path));
        }
        "checkout" => {
            let paths = words.iter().skip_while(|word| word.text != "--").skip(1);
            paths.for_each(|path| _ = command.write(&path.text));
        }
        "apply" | "am" => {
            arguments.operands.iter().for_each(|path| command.read(*path));
            if !is_trial {
                files::apply_input(command);
            }
        }
        "show" => {
            let files = operands.iter().filter_map(|object| object.split_once(':'));
            for (_, path) in files {
                let data = command.load(path);
                command.output.absorb(&data);
            }
        }
        // Both give out the project's files.
        "diff" | "archive" => command.output.is_local = command.site.machine.is_none(),
        _ => {}
    }
}

fn clone(command: &mut Invocation<'_, '_>, operands: &[&str]) {
    let Some((source, rest)) = operands.split_first() else { return };
    let Some(host) = hosts::of_location(source) else { return };
    let answer = command.contact(Some(&host));
    let name = file_name(source).rsplit(':').next().unwrap_or_default().trim_end_matches(".git");
    command.note_download(rest.first().unwrap_or(&name), &answer);
}
