//! Clients of databases.

use crate::actions::action::Flag;
use crate::actions::shell::arguments::Arguments;
use crate::actions::shell::invocation::Invocation;
use crate::actions::{hosts, sql};

pub(super) const CLIENTS: &str = "psql pgcli pg_dump pg_restore pg_isready mysql mariadb \
    mysqldump mongo mongosh redis-cli valkey-cli cqlsh clickhouse-client sqlcmd cockroach bq";

pub(super) fn client(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "-h --host -f --file -c -e -Q -U -u -d");
    let urls = command.words.iter().filter_map(|word| hosts::of_url(&word.text));
    for host in urls.chain(arguments.value("-h --host").and_then(hosts::of)) {
        command.contact(Some(&host));
    }
    for path in arguments.values("-f --file") {
        match command.name {
            "psql" => _ = command.load(path.text),
            "pg_dump" => _ = command.write(path.text),
            _ => {}
        }
    }
    // A dump is the database's files in another form.
    command.output.is_local = command.name.ends_with("dump") && command.site.machine.is_none();
    judge_statements(command);
}

/// `sqlite3` and `duckdb`, whose database is a file.
pub(super) fn embedded(command: &mut Invocation<'_, '_>) {
    let arguments = Arguments::parse(command.words, "-cmd -c -separator -init");
    let changes = |text: &str| {
        let text = text.trim_start().to_ascii_lowercase();
        ["insert", "update", "delete", "create", "drop", "alter", "vacuum"]
            .iter()
            .any(|verb| text.starts_with(verb))
    };
    if let Some((database, statements)) = arguments.texts().split_first()
        && *database != ":memory:"
    {
        let input = command.input.text.clone();
        if statements.iter().copied().chain(input.as_deref()).any(changes) {
            command.write(database);
        } else {
            command.output = command.load(database);
        }
    }
    judge_statements(command);
}

fn judge_statements(command: &mut Invocation<'_, '_>) {
    let words = command.words.iter().map(|word| match word.text.strip_prefix("--") {
        Some(option) => option.split_once('=').map_or("", |(_, value)| value),
        None => &word.text,
    });
    if words.chain(command.input.text.as_deref()).any(sql::drops_data) {
        command.flag(Flag::Destructive);
    }
}
