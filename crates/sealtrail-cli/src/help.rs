//! The overview that `sealtrail --help` prints.

use std::fmt::Write;

use clap::Command;

use crate::view::wrap::{self, LongWords};

const WIDTH: usize = 80;
const NAME_WIDTH: usize = "completions".len();

struct Group {
    title: &'static str,
    commands: &'static [&'static str],
}

/// A command that is in none of these is missing from the overview, which a test notices.
const GROUPS: &[Group] = &[
    Group { title: "Get started", commands: &["setup", "status", "demo"] },
    Group {
        title: "See what happened",
        commands: &[
            "runs", "replay", "actions", "usage", "summary", "alerts", "query", "tail", "show",
        ],
    },
    Group { title: "Record", commands: &["import", "append", "hook", "proxy", "redact"] },
    Group { title: "Prove", commands: &["verify", "bundle", "prove", "checkpoint", "key"] },
    Group { title: "Serve and share", commands: &["serve", "client", "mcp", "export"] },
    Group {
        title: "Look after the log",
        commands: &["maintain", "erase", "hold", "copy", "promote", "repair"],
    },
    Group { title: "Reference", commands: &["schema", "completions", "man"] },
];

/// Has the help list the commands in groups, which clap cannot do by itself.
pub(crate) fn with_groups(root: Command) -> Command {
    let heading = *root.get_styles().get_header();
    let literal = *root.get_styles().get_literal();
    let mut template = String::from("{about-with-newline}\n{usage-heading} {usage}\n");
    // Writing to a string cannot fail.
    for group in GROUPS {
        let _ = writeln!(template, "\n{heading}{}:{heading:#}", group.title);
        for command in group.commands.iter().filter_map(|name| root.find_subcommand(name)) {
            let about = command.get_about().map(ToString::to_string).unwrap_or_default();
            let mut name = command.get_name();
            for row in wrap::rows(&about, WIDTH - NAME_WIDTH - 4, LongWords::Keep) {
                let _ = writeln!(template, "  {literal}{name:NAME_WIDTH$}{literal:#}  {row}");
                name = "";
            }
        }
    }
    let _ = write!(template, "\n{heading}Options:{heading:#}\n{{options}}{{after-help}}");
    root.help_template(template)
}
