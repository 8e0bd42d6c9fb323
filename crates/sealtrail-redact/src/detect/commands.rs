//! Passwords on command lines, where only the program tells what a short flag means.

use std::ops::Range;

use super::{Finding, Findings};
use crate::judge::{is_random, is_stand_in};
use crate::rule::PASSWORD;
use crate::text::{
    before, byte, first, is_blank, is_dotted, is_quote, is_url_safe, rest, run, run_back,
    short_run, slice, unwrapped,
};

const LONGEST_COMMAND: usize = 4096;

/// How a program takes a password.
enum Takes {
    /// As the argument of a flag, joined or apart: `-p x`, `-px`.
    Flag(&'static str),
    /// Only joined to the flag: `mysql -p x` names a database.
    Joined(&'static str),
    /// With a name and a separator before it: `-u user:x`, `-b cookie=x`.
    WithUser(&'static str, u8),
    /// As the word so many places after this one.
    After(&'static str, usize),
    /// As the word after this one, if it is random: `cargo login x`, but not `cargo test login x`.
    Token(&'static str),
}

/// Programs that take a password the same way.
pub(crate) struct Program {
    pub(super) names: &'static [&'static str],
    /// One of these must be among the arguments, where the name alone says too little.
    needs: &'static [&'static str],
    takes: &'static [Takes],
}

const fn row(names: &'static [&'static str], takes: &'static [Takes]) -> Program {
    Program { names, needs: &[], takes }
}

#[rustfmt::skip]
pub(super) const PROGRAMS: &[Program] = {
    use Takes::{After, Flag, Joined, Token, WithUser};
    &[
        row(&["mysql", "mysqldump", "mysqladmin", "mysqlimport", "mysqlsh", "mariadb", "mariadb-dump", "7za", "unrar"], &[Joined("-p")]),
        row(&["curl"], &[WithUser("-u", b':'), WithUser("-b", b'='), WithUser("--user", b':'), WithUser("-U", b':'), WithUser("--proxy-user", b':')]),
        row(&["http", "https"], &[WithUser("-a", b':'), WithUser("--auth", b':')]),
        row(&["sshpass", "mongo", "mongosh", "mongodump", "mongorestore", "mongoexport", "twine", "cqlsh", "cypher-shell"], &[Flag("-p")]),
        row(&["redis-cli", "valkey-cli"], &[Flag("-a"), After("AUTH", 1), After("auth", 1)]),
        row(&["sqlcmd", "bcp", "zip", "unzip", "mosquitto_pub", "mosquitto_sub", "ipmitool"], &[Flag("-P")]),
        row(&["ldapsearch", "ldapadd", "ldapmodify", "ldapwhoami"], &[Flag("-w")]),
        row(&["smbclient", "rpcclient"], &[WithUser("-U", b'%')]),
        row(&["cargo", "snyk", "doctl", "nuget"], &[Token("login"), Token("auth"), Token("-t"), Token("-k")]),
        row(&["lftp"], &[WithUser("-u", b',')]),
        row(&["openssl"], &[Joined("pass:"), After("-k", 1)]),
        row(&["ssh-keygen"], &[Flag("-N"), Flag("-P")]),
        row(&["htpasswd"], &[After("-b", 3), After("-bc", 3), After("-cb", 3), After("-Bb", 3), After("-nb", 2), After("-nbB", 2), After("-Bbn", 2)]),
        row(&["rabbitmqctl"], &[After("add_user", 2), After("change_password", 2)]),
        Program { names: &["login"], needs: &["-u", "--username", "--user"], takes: &[Flag("-p")] },
        row(&["vault", "wandb"], &[After("login", 1)]),
        Program { names: &["docker", "podman", "helm"], needs: &["login"], takes: &[Flag("-p")] },
        Program { names: &["secret"], needs: &["set"], takes: &[Flag("-b"), Flag("--body"), Flag("--value")] },
    ]
};

impl Program {
    /// The program that a word of a command line names, perhaps by its path.
    pub(crate) fn named(word: &[u8]) -> Option<&'static Program> {
        PROGRAMS.get(Program::row(word)?)
    }

    fn row(word: &[u8]) -> Option<usize> {
        let word = word.strip_suffix(b".exe").unwrap_or(word);
        let name = rest(word, run_back(word, word.len(), 32, is_url_safe));
        PROGRAMS.iter().position(|program| program.names.iter().any(|n| n.as_bytes() == name))
    }
}

/// The passwords among a program's arguments: each as its argument's index and a range within it.
pub(crate) fn secret_arguments(program: &Program, words: &[&[u8]]) -> Vec<(usize, Range<usize>)> {
    if !program.needs.is_empty() && !program.needs.iter().any(|w| words.contains(&w.as_bytes())) {
        return Vec::new();
    }
    let mut secrets = Vec::new();
    // `docker run -p 80:80 login` publishes a port.
    let needed = words.iter().position(|word| program.needs == ["login"] && *word == b"login");
    for (index, word) in words.iter().enumerate().skip(needed.unwrap_or(0)) {
        let places = program.takes.iter().filter_map(|takes| place(takes, words, index));
        secrets.extend(places.filter_map(|(index, start)| {
            let argument = *words.get(index)?;
            let range = unwrapped(argument, start..argument.len());
            let value = slice(argument, range.clone());
            let range = range.start..range.end - usize::from(value.ends_with(b":"));
            (!is_stand_in(value) && !value.starts_with(b"-")).then_some((index, range))
        }));
        // What follows is the command that `sshpass` runs, with flags of its own.
        if matches!(*word, b"ssh" | b"scp" | b"sftp" | b"rsync") {
            break;
        }
    }
    secrets
}

/// The argument, and the offset in it, of the password that the word at `index` announces.
fn place(takes: &Takes, words: &[&[u8]], index: usize) -> Option<(usize, usize)> {
    let current = *words.get(index)?;
    let argument = |flag: &str| match current.strip_prefix(flag.as_bytes())? {
        [] => Some((index + 1, 0)),
        [b'=', ..] => Some((index, flag.len() + 1)),
        _ => (flag.len() == 2).then_some((index, flag.len())),
    };
    match *takes {
        Takes::Flag(flag) => argument(flag),
        Takes::Joined(flag) => current.starts_with(flag.as_bytes()).then_some((index, flag.len())),
        Takes::After(word, places) => (current == word.as_bytes()).then_some((index + places, 0)),
        Takes::Token(word) => {
            let is_token = |next: &&[u8]| is_random(next) && !next.contains(&b':');
            (current == word.as_bytes() && words.get(index + 1).is_some_and(is_token))
                .then_some((index + 1, 0))
        }
        Takes::WithUser(flag, separator) => {
            let apart = ends_cluster(current, flag).then_some((index + 1, 0));
            let (index, start) = argument(flag).or(apart)?;
            let pair = rest(words.get(index)?, start);
            let user = pair.iter().position(|&byte| byte == separator)?;
            let is_key_alone = user + 1 == pair.len() && is_random(pair);
            (rest(pair, user + 1) != b"pass")
                .then_some((index, if is_key_alone { start } else { start + user + 1 }))
        }
    }
}

/// Whether `word` is several short flags in one, such as `-sSu`, and `flag` is the last.
fn ends_cluster(word: &[u8], flag: &str) -> bool {
    matches!((word, flag.as_bytes()), ([b'-', others @ .., last], [b'-', letter])
        if last == letter && others.len() <= 5 && others.iter().all(u8::is_ascii_alphabetic))
}

/// `cues` are the places at which a program's name may start.
pub(super) fn find(text: &[u8], cues: impl Iterator<Item = usize>, found: &mut Findings<'_>) {
    // A program's name among its own arguments is not looked at again, which keeps time linear.
    let mut resume = [0; PROGRAMS.len()];
    for start in cues {
        if is_dotted(before(text, start)) {
            continue;
        }
        let end = short_run(text, start, 24, is_dotted);
        if !is_blank(byte(text, end)) && !is_quote(byte(text, end)) {
            continue;
        }
        let Some(row) = Program::row(slice(text, start..end)) else { continue };
        let Some((program, resume)) = PROGRAMS.iter().zip(&mut resume).nth(row) else { continue };
        if start < *resume {
            continue;
        }
        let ranges = arguments(first(text, end + LONGEST_COMMAND), end);
        *resume = ranges.last().map_or(end, |last| last.end);
        let words: Vec<_> = ranges.iter().map(|range| slice(text, range.clone())).collect();
        for (index, within) in secret_arguments(program, &words) {
            found.extend(ranges.get(index).map(|word| Finding {
                range: word.start + within.start..word.start + within.end,
                rule: PASSWORD,
            }));
        }
    }
}

/// The words up to the end of the command, in a shell's syntax or as a list in source code.
fn arguments(text: &[u8], program_end: usize) -> Vec<Range<usize>> {
    let is_list = is_quote(byte(text, program_end));
    let mut at = program_end + usize::from(is_list);
    let mut words = Vec::new();
    loop {
        at = run(text, at, |byte| is_blank(byte) || (is_list && b",\r\n".contains(&byte)));
        let end = match rest(text, at) {
            [b'\\', b'\n', ..] | [b'\\', b'\r', b'\n', ..] => {
                at = run(text, at + 1, |byte| byte.is_ascii_whitespace());
                continue;
            }
            [quote, ..] if is_quote(*quote) => {
                closing_quote(text, at).map_or(at, |close| close + 1)
            }
            _ if is_list => at,
            _ => bare_word_end(text, at),
        };
        if end == at {
            return words;
        }
        words.push(unwrapped(text, at..end));
        at = end;
    }
}

fn closing_quote(text: &[u8], open: usize) -> Option<usize> {
    memchr::memchr(byte(text, open), rest(text, open + 1)).map(|length| open + 1 + length)
}

fn bare_word_end(text: &[u8], start: usize) -> usize {
    let mut at = start;
    loop {
        let follows = byte(text, at + 1);
        match byte(text, at) {
            quote if is_quote(quote) && (at == start + 2 || b":=".contains(&before(text, at))) => {
                return closing_quote(text, at).map_or(at, |close| close + 1);
            }
            b'&' | b')' if at > start && follows.is_ascii_alphanumeric() => at += 1,
            byte if byte <= b' ' || is_quote(byte) || b";|&)\\".contains(&byte) => return at,
            _ => at += 1,
        }
    }
}
