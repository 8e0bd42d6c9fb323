//! Programs that only read and write the files that their arguments name.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::actions::hosts;
use crate::actions::shell::arguments::Arguments;
use crate::actions::shell::invocation::Invocation;
use crate::actions::words::is_in;

#[derive(Clone, Copy)]
enum Operands {
    Read,
    /// The first is a pattern or a script, unless one of these options gives that.
    ReadAfterScript(&'static str),
    /// An input, and perhaps an output.
    ReadThenWrite,
    Write,
    Delete,
    Other,
}

#[derive(Clone, Copy)]
struct Filter {
    names: &'static str,
    operands: Operands,
    /// The options that take a value, beside those of `reads` and `writes`.
    valued: &'static str,
    /// The options whose value is a file that is read.
    reads: &'static str,
    writes: &'static str,
    /// The options with which it changes the files that it would read.
    in_place: &'static str,
}

const fn row(names: &'static str, operands: Operands, valued: &'static str) -> Filter {
    Filter { names, operands, valued, reads: "", writes: "", in_place: "" }
}

const SEARCH_OPTIONS: &str = "-e -m -A -B -C -d --regexp --max-count --after-context \
    --before-context --context --include --exclude --exclude-dir";
const RIPGREP_OPTIONS: &str = "-e -m -A -B -C -d -g -t -T -j -r -M -E --regexp --max-count \
    --after-context --before-context --context --glob --iglob --type --type-not --type-add \
    --replace --max-depth --max-columns --max-filesize --sort --sortr --color --ignore";
const JQ_OPTIONS: &str = "--indent -L -o -p -I";

/// These take a name and then a value.
const JQ_PAIRS: &str = "--arg --argjson --slurpfile --rawfile";

const FILTERS: &[Filter] = &[
    row("cat tac rev less more zcat zless bzcat xzcat wc sdiff colordiff", Operands::Read, ""),
    row("md5 md5sum sha1sum sha256sum sha512sum b2sum cksum comm", Operands::Read, ""),
    row("shasum", Operands::Read, "-a"),
    row("get-content gc", Operands::Read, "-Tail -TotalCount -Encoding"),
    row("bat batcat", Operands::Read, "-l -r -H --language --line-range --style --theme"),
    row("head tail", Operands::Read, "-n -c -s --lines --bytes --pid"),
    row("nl", Operands::Read, "-b -n -s -w -v -i"),
    row("od", Operands::Read, "-A -j -N -t"),
    row("hexdump strings cmp", Operands::Read, "-e -n -s -t"),
    row("cut", Operands::Read, "-b -c -d -f --delimiter --fields"),
    row("paste", Operands::Read, "-d"),
    row("join", Operands::Read, "-t -1 -2 -j -a -o -e -v"),
    row("column", Operands::Read, "-s -c -o -N"),
    row("fold fmt expand", Operands::Read, "-w -t"),
    row("diff", Operands::Read, "-U -C -I -x -W --exclude --label"),
    row("uniq", Operands::ReadThenWrite, "-f -s -w"),
    row("xxd", Operands::ReadThenWrite, "-c -g -l -s -o"),
    row("pdftotext", Operands::ReadThenWrite, "-f -l"),
    row("touch", Operands::Write, "-d -t -r"),
    row("truncate", Operands::Write, "-s -r --size"),
    row("vi vim nvim nano emacs ed sudoedit sponge dos2unix", Operands::Write, "-c"),
    row("set-content add-content out-file", Operands::Write, "-Value -Encoding"),
    row("unlink rmdir trash trash-put", Operands::Delete, ""),
    row("shred", Operands::Delete, "-n -s"),
    Filter { writes: "-o --output", ..row("sort shuf", Operands::Read, "-k -t -S -T") },
    Filter { writes: "-o", ..row("base64 base32", Operands::Read, "-w -b") },
    Filter { writes: "-o", ..row("iconv pandoc", Operands::Read, "-f -t") },
    Filter { writes: "-o --output", ..row("gpg age", Operands::Other, "") },
    Filter { writes: "-o", ..row("gcc g++ cc c++ clang clang++ rustc go", Operands::Other, "") },
    Filter { writes: "-f", ..row("ssh-keygen", Operands::Other, "-t -b -C -N -R -F") },
    Filter {
        reads: "-in -key -inkey",
        writes: "-out -keyout",
        ..row("openssl", Operands::Other, "-connect")
    },
    Filter { in_place: "-w --write", ..row("prettier gofmt", Operands::Read, "--config --parser") },
    Filter { in_place: "-i", ..row("clang-format", Operands::Read, "") },
    Filter {
        reads: "-f --file",
        ..row("grep egrep fgrep zgrep", Operands::ReadAfterScript("-e -f --regexp"), SEARCH_OPTIONS)
    },
    Filter {
        reads: "-f --file",
        ..row("rg ag ack", Operands::ReadAfterScript("-e -f --regexp --files"), RIPGREP_OPTIONS)
    },
    Filter {
        reads: "-f",
        in_place: "-i --in-place",
        ..row("sed gsed", Operands::ReadAfterScript("-e -f --expression"), "-e --expression")
    },
    Filter {
        reads: "-f",
        in_place: "-i",
        ..row("awk gawk mawk", Operands::ReadAfterScript("-f"), "-F -v -i")
    },
    Filter {
        reads: "-f --from-file",
        in_place: "-i --inplace --in-place",
        ..row("jq yq", Operands::ReadAfterScript("-f --from-file"), JQ_OPTIONS)
    },
];

pub(super) fn filter(command: &mut Invocation<'_, '_>) {
    static BY_NAME: LazyLock<HashMap<&str, &Filter>> = LazyLock::new(|| {
        let named = |row: &'static Filter| row.names.split(' ').map(move |name| (name, row));
        FILTERS.iter().flat_map(named).collect()
    });
    command.output.absorb(&command.input);
    let Some(filter) = BY_NAME.get(command.name) else { return };
    let mut words = command.words.to_vec();
    if is_in("jq yq", command.name) {
        words.clear();
        let mut given = command.words.iter().skip_while(|it| is_in("e eval", &it.text));
        while let Some(word) = given.next() {
            if is_in(JQ_PAIRS, &word.text) {
                given.nth(1).into_iter().for_each(|value| command.output.absorb(&value.data));
            } else {
                words.push(word.clone());
            }
        }
    }
    let valued = [filter.valued, filter.reads, filter.writes].join(" ");
    let arguments = Arguments::parse(&words, &valued);
    arguments.values(filter.reads).into_iter().for_each(|path| command.read(path));
    touch_operands(command, filter, &arguments);
    arguments
        .values("-connect")
        .iter()
        .for_each(|it| _ = command.contact(hosts::of(it.text).as_deref()));
    let output = command.output.clone();
    // `ssh-keygen` only looks at its file with these.
    if !(command.name == "ssh-keygen" && arguments.has("-l -y -R -F")) {
        arguments.values(filter.writes).iter().for_each(|path| command.save(path.text, &output));
    }
    if command.name == "cat" && arguments.operands.is_empty() {
        command.output.text.clone_from(&command.input.text);
    }
}

fn touch_operands(command: &mut Invocation<'_, '_>, filter: &Filter, arguments: &Arguments<'_>) {
    let mut operands = arguments.operands.clone();
    // BSD's `sed -i` takes a suffix.
    if arguments.has(filter.in_place) {
        operands.retain(|operand| !is_in(".bak .orig", operand.text) && !operand.text.is_empty());
    }
    if matches!(filter.operands, Operands::ReadAfterScript(given) if !arguments.has(given)) {
        operands = operands.into_iter().skip(1).collect();
    }
    let is_awk = command.name.ends_with("awk");
    operands.retain(|it| !(it.text.starts_with('+') || is_awk && it.text.contains('=')));
    for (at, path) in operands.into_iter().enumerate() {
        match filter.operands {
            Operands::Other => {}
            // It only lists names.
            _ if arguments.has("--files") => {}
            Operands::Delete => _ = command.delete(path.text),
            Operands::Write => _ = command.write(path.text),
            Operands::ReadThenWrite if at > 0 => _ = command.write(path.text),
            _ if arguments.has(filter.in_place) => _ = command.write(path.text),
            _ => command.read(path),
        }
    }
}
