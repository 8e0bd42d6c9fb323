//! Removing, copying, moving and patching files.

use crate::actions::action::{ActionKind, Flag};
use crate::actions::paths::file_name;
use crate::actions::request::patched_files;
use crate::actions::sensitive;
use crate::actions::shell::arguments::Arguments;
use crate::actions::shell::invocation::Invocation;
use crate::actions::words::is_in;

/// Folders that are often written without a slash at their end.
const WELL_KNOWN_FOLDERS: &str =
    ". .. ~ /tmp /usr/local/bin /usr/bin /opt ~/.local/bin ~/bin ~/.ssh";

pub(super) fn remove(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "");
    let is_recursive = match command.name {
        "remove-item" => command.words.iter().any(|it| it.text.eq_ignore_ascii_case("-recurse")),
        name => name == "rimraf" || arguments.has("-r -R --recursive"),
    };
    for path in arguments.texts() {
        if is_recursive {
            command.delete_tree(path);
        } else {
            command.delete(path);
        }
    }
}

/// Where `source` ends up when it is copied to `destination`, alone or as one of several.
pub(super) fn placed(source: &str, destination: &str, is_one_of_several: bool) -> String {
    if is_one_of_several || destination.ends_with('/') || is_in(WELL_KNOWN_FOLDERS, destination) {
        format!("{destination}/{}", file_name(source))
    } else {
        destination.to_owned()
    }
}

pub(super) fn transfer(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "-t -m -o -g -S --target-directory");
    let mut sources = arguments.texts();
    let folder = arguments.value("-t --target-directory");
    let Some(destination) = folder.or_else(|| sources.pop()) else { return };
    if command.name == "install" && arguments.has("-d") {
        return;
    }
    for source in &sources {
        let data = match command.name {
            "ln" => None,
            "mv" | "move-item" => {
                let found = command.delete(source);
                // What the file holds lives on under another name.
                for flag in sensitive::flags(ActionKind::Read, &command.site.resolve(source)) {
                    command.findings.flag(flag, found);
                }
                command.downloaded(source).cloned()
            }
            _ => Some(command.load(source)),
        };
        let path = placed(source, destination, sources.len() > 1 || folder.is_some());
        command.save(&path, &data.unwrap_or_default());
    }
}

pub(super) fn tee(command: &mut Invocation<'_, '_>) {
    let input = command.input.clone();
    Arguments::parse(command.words, "").texts().iter().for_each(|path| command.save(path, &input));
    command.output = input;
}

pub(super) fn dd(command: &mut Invocation<'_, '_>) {
    let words = command.words;
    let named = |key| words.iter().find_map(|word| word.text.strip_prefix(key));
    let data = command.load(named("if=").unwrap_or("-"));
    match named("of=") {
        Some(path) => command.save(path, &data),
        None => command.output = data,
    }
}

/// A change of mode is no writing, but it can let a program run as its owner, or disable a hook.
pub(super) fn chmod(command: &mut Invocation<'_, '_>) {
    let texts = command.words.iter().map(|word| word.text.as_str());
    let mut texts = texts.filter(|text| !is_in("-R -v -f --recursive", text));
    let mode = texts.next().unwrap_or_default();
    let is_numeric = mode.len() == 4 && mode.starts_with(['4', '6']);
    if is_numeric || is_in("+s u+s a+s ug+s u+xs u+sx +xs +sx", mode) {
        command.flag(Flag::Privilege);
    }
    for path in texts {
        if sensitive::flags(ActionKind::Write, &command.site.resolve(path)).contains(&Flag::Tamper)
        {
            command.write(path);
        }
    }
}

pub(super) fn patch(command: &mut Invocation<'_, '_>) {
    if command.name != "patch" {
        command.words.iter().take(1).for_each(|patch| apply(command, &patch.text));
    } else {
        let arguments = Arguments::parse(command.words, "-p -i -d -o --input");
        arguments.values("-i --input").into_iter().for_each(|path| command.read(path));
        if arguments.has("--dry-run") {
            return;
        }
        if let Some((file, patches)) = arguments.operands.split_first() {
            patches.iter().for_each(|path| command.read(*path));
            command.write(file.text);
            return;
        }
    }
    apply_input(command);
}

/// Adds the files of a patch that the line spells out.
pub(super) fn apply_input(command: &mut Invocation<'_, '_>) {
    if let Some(patch) = command.input.text.clone() {
        apply(command, &patch);
    }
}

fn apply(command: &mut Invocation<'_, '_>, patch: &str) {
    for (kind, path) in patched_files(patch) {
        command.findings.file(kind, path, &command.site);
    }
}
