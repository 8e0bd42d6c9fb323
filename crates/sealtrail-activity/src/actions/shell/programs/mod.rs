//! What programs do with their arguments. One that is not known passes its input on.

mod administration;
mod archives;
mod databases;
mod files;
mod filters;
mod find;
mod git;
mod http;
mod interpreters;
mod output;
mod remote;
mod services;
mod wrappers;

use std::collections::HashMap;
use std::sync::LazyLock;

use super::invocation::Invocation;
use crate::actions::paths::file_name;
use crate::actions::words::fits_any;

/// A row of the table of programs.
struct Program {
    names: &'static str,
    does: fn(&mut Invocation<'_, '_>),
    /// It can earn a flag, other than by the name of a file, only in a line with one of these words.
    flagged_with: &'static str,
}

const ALWAYS: &str = "*";
const NEVER: &str = "";

const fn program(
    names: &'static str,
    does: fn(&mut Invocation<'_, '_>),
    flagged_with: &'static str,
) -> Program {
    Program { names, does, flagged_with }
}

const PROGRAMS: &[Program] = &[
    program("rm remove-item", files::remove, "-r* -R* -f* -v* -d* -i* -I* --recursive"),
    program("rimraf", files::remove, ALWAYS),
    program("cp mv install ln copy-item move-item", files::transfer, NEVER),
    program("tee", files::tee, NEVER),
    program("dd", files::dd, NEVER),
    program("chmod", files::chmod, "*s *sx 2* 4* 6*"),
    program("patch apply_patch applypatch", files::patch, NEVER),
    program("tar bsdtar gtar", archives::tar, NEVER),
    program("zip", archives::zip, NEVER),
    program("unzip", archives::unzip, NEVER),
    program("gzip gunzip bzip2 bunzip2 xz unxz zstd", archives::compress, NEVER),
    program("find", find::find, "-delete"),
    program("xargs", find::xargs, NEVER),
    program("git", git::git, "push clone"),
    program("echo printf write-output", output::echo, NEVER),
    program("printenv set export declare", output::environment, NEVER),
    program("ls", output::list, NEVER),
    program("trap", interpreters::trap, NEVER),
    program("pwd", output::pwd, NEVER),
    program("curl", http::curl, ALWAYS),
    program("wget", http::wget, ALWAYS),
    program("http https xh", http::httpie, ALWAYS),
    program("iwr irm invoke-webrequest invoke-restmethod", http::web_request, ALWAYS),
    program("ssh mosh", remote::ssh, ALWAYS),
    program("scp rsync", remote::copy, ALWAYS),
    program("nc ncat netcat telnet socat", remote::socket, ALWAYS),
    program("sftp ftp lftp", remote::ftp, ALWAYS),
    program("mail mailx mutt sendmail", remote::mail, ALWAYS),
    program(remote::PROBES, remote::probe, ALWAYS),
    program("aws gsutil gcloud s3cmd rclone azcopy az", services::storage, services::COPYING),
    program("gh", services::github, "gist upload"),
    program(services::INSTALLERS, services::install, NEVER),
    program("docker podman nerdctl docker-compose", services::docker, NEVER),
    program("kubectl oc", services::kubectl, NEVER),
    program(databases::CLIENTS, databases::client, NEVER),
    program("sqlite3 duckdb", databases::embedded, NEVER),
    program("sh bash zsh dash ksh ash fish", interpreters::shell, NEVER),
    program("python pypy node ruby perl php lua rscript tsx", interpreters::language, NEVER),
    program("deno bun", interpreters::runtime, "http*"),
    program("pwsh powershell iex invoke-expression", interpreters::powershell, NEVER),
    program("source .", interpreters::source, NEVER),
    program("eval", interpreters::eval, NEVER),
    program("sudo doas pkexec gosu", wrappers::sudo, ALWAYS),
    program("su runuser", wrappers::su, ALWAYS),
    program("env", wrappers::env, NEVER),
    program(wrappers::PLAIN, wrappers::plain, NEVER),
    program("uv poetry pipenv pdm bundle", wrappers::runner, NEVER),
];

fn find_program(name: &str) -> Option<&'static Program> {
    static BY_NAME: LazyLock<HashMap<&str, &Program>> = LazyLock::new(|| {
        let named = |row: &'static Program| row.names.split(' ').map(move |name| (name, row));
        PROGRAMS.iter().flat_map(named).collect()
    });
    BY_NAME.get(name).copied()
}

/// What the tables call the program at `path`: `/usr/bin/python3.12` is `python`.
pub(super) fn name_of(path: &str) -> String {
    let name = file_name(path).to_ascii_lowercase();
    let name = name.strip_suffix(".exe").unwrap_or(&name);
    match name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '.') {
        stem @ ("python" | "pypy" | "pip") => stem.to_owned(),
        _ => name.to_owned(),
    }
}

pub(super) fn invoke(command: &mut Invocation<'_, '_>) {
    if matches!(command.words, [only] if fits_any("--help --version", &only.text)) {
        return;
    }
    administration::judge(command);
    match find_program(command.name) {
        Some(program) => (program.does)(command),
        None => filters::filter(command),
    }
}

/// Whether a line with these words may run a program in a way that earns a flag.
pub(in crate::actions) fn may_be_flagged(words: &[&str]) -> bool {
    let mut names: Vec<String> = words.iter().map(|word| name_of(word)).collect();
    names.sort_unstable();
    names.dedup();
    names.iter().any(|name| {
        let telling = find_program(name).map_or(NEVER, |program| program.flagged_with);
        (telling != NEVER && words.iter().any(|word| fits_any(telling, word)))
            || administration::may_apply(name, words)
    })
}
