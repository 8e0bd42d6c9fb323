//! Packing and unpacking. What comes out of an archive cannot be seen.

use crate::actions::shell::arguments::Arguments;
use crate::actions::shell::invocation::Invocation;

const ENDINGS: [(&str, &str); 4] = [("g", ".gz"), ("b", ".bz2"), ("x", ".xz"), ("z", ".zst")];

pub(super) fn tar(command: &mut Invocation<'_, '_>) {
    let mut words = command.words.to_vec();
    // Its first word is options, with or without a dash.
    if let Some(first) = words.first_mut().filter(|first| !first.text.starts_with('-')) {
        let file = if first.text.contains('f') { "f" } else { "" };
        first.text = format!("-{}{file}", first.text.replace('f', ""));
    }
    let valued = "-f -C -T -X -I --file --directory --exclude --strip-components";
    let arguments = Arguments::parse(&words, valued);
    let archive = arguments.value("-f --file").unwrap_or("-");
    if !arguments.has("-c -r -u --create --append") {
        return unpack(command, archive, arguments.value("-C --directory"));
    }
    let site = command.site.clone();
    if let Some(folder) = arguments.value("-C --directory") {
        command.site = site.enter(folder);
    }
    arguments.operands.iter().for_each(|path| command.read(*path));
    command.site = site;
    command.write(archive);
}

pub(super) fn zip(command: &mut Invocation<'_, '_>) {
    // All that follows `-x` is left out.
    let words = command.words.split(|word| word.text == "-x").next().unwrap_or_default();
    let arguments = Arguments::parse(words, "-P");
    if let Some((archive, files)) = arguments.operands.split_first() {
        files.iter().for_each(|path| command.read(*path));
        command.write(archive.text);
    }
}

pub(super) fn unzip(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "-d -P");
    if let Some(archive) = arguments.operands.first() {
        unpack(command, archive.text, arguments.value("-d"));
    }
}

/// In the project's own folder, what runs afterwards need not be from the archive.
fn unpack(command: &mut Invocation<'_, '_>, archive: &str, folder: Option<&str>) {
    let data = command.load(archive);
    let folder = folder.unwrap_or(".");
    if !command.findings.is_project(&command.site.resolve(folder)) {
        command.note_download(folder, &data);
    }
    command.output = data;
}

pub(super) fn compress(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "-o -T");
    let known = ENDINGS.iter().find(|(initial, _)| {
        command.name.strip_prefix("un").unwrap_or(command.name).starts_with(initial)
    });
    let ending = known.map_or("", |(_, ending)| ending);
    command.output.absorb(&command.input);
    for path in &arguments.operands {
        command.read(*path);
        if !arguments.has("-c -t -l --stdout") {
            let packed = format!("{}{ending}", path.text);
            let result = path.text.strip_suffix(ending).unwrap_or(&packed);
            command.write(arguments.value("-o").unwrap_or(result));
        }
    }
}
