//! `sealtrail schema`.

use std::io::{self, Write};

use anyhow::{Result, bail};
use sealtrail::catalogue::{self, EventType, Field};

use crate::view::{Cell, Column, Screen, Table, styles};

/// Describe the event and its known types
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail schema
  sealtrail schema tool.executed
  sealtrail schema 'auth.*' --json
  sealtrail schema --json-schema > event.schema.json")]
pub(crate) struct Args {
    /// One type, or a family such as 'tool.*' [default: all of them]
    #[arg(value_name = "TYPE")]
    kind: Option<String>,

    /// List the fields that any event may have
    #[arg(long, conflicts_with = "kind")]
    fields: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Print the JSON Schema of the event
    #[arg(long, conflicts_with_all = ["kind", "fields"])]
    json_schema: bool,
}

impl Args {
    pub(super) fn run(self) -> Result<()> {
        let mut screen = Screen::new();
        let wanted = self.kind.unwrap_or_default().to_lowercase();
        if self.json_schema {
            screen.json_line(&serde_json::to_string_pretty(&catalogue::json_schema())?)?;
            screen.flush()
        } else if self.fields && self.json {
            screen.json(&catalogue::fields())
        } else if self.fields {
            print_fields(&mut screen, catalogue::fields())
        } else if let Some(known) = catalogue::find(&wanted) {
            if self.json { screen.json(known) } else { print_type(&mut screen, known) }
        } else {
            let family = family(&wanted)?;
            if self.json { screen.json(&family) } else { print_list(&mut screen, &family) }
        }?;
        Ok(())
    }
}

fn family(wanted: &str) -> Result<Vec<&'static EventType>> {
    let start = wanted.trim_end_matches('*');
    let family: Vec<_> = catalogue::types().filter(|known| known.name.starts_with(start)).collect();
    if family.is_empty() {
        let shares_a_word = |name: &&str| name.split('.').any(|word| wanted.contains(word));
        let names = catalogue::types().map(|known| known.name);
        let near: Vec<_> = names.filter(shares_a_word).take(5).collect();
        let hint = match near.is_empty() {
            true => "`sealtrail schema` lists those that are".to_owned(),
            false => format!("similar ones are {}", near.join(", ")),
        };
        bail!("{wanted:?} can be recorded like any type, but is not in the catalogue; {hint}");
    }
    Ok(family)
}

fn print_list(screen: &mut Screen, family: &[&EventType]) -> io::Result<()> {
    let widest = family.iter().map(|known| known.name.len()).max().unwrap_or(0);
    let groups = catalogue::groups().map(|group| {
        (group.title, group.types.iter().filter(|known| family.contains(known)).collect::<Vec<_>>())
    });
    for (index, (title, types)) in groups.filter(|(_, types)| !types.is_empty()).enumerate() {
        if index > 0 {
            writeln!(screen)?;
        }
        screen.line(&[Cell::new(title, styles::STRONG)])?;
        let row = |known: &EventType| {
            [Cell::new(known.name, styles::NAME), Cell::plain(known.description)]
        };
        let table = Table::new([Column::left("").at_least(widest), Column::left("")]);
        table.indented().print(screen, types.into_iter().map(row))?;
    }
    Ok(())
}

fn print_type(screen: &mut Screen, known: &EventType) -> io::Result<()> {
    screen.line(&[Cell::new(known.name, styles::STRONG)])?;
    writeln!(screen, "{}\n", known.description)?;
    writeln!(screen, "Default severity: {}", known.severity)?;
    writeln!(screen, "Summary template: {}\n", known.template)?;
    print_fields(screen, known.fields())
}

fn print_fields<'a>(
    screen: &mut Screen,
    fields: impl IntoIterator<Item = &'a Field>,
) -> io::Result<()> {
    let row = |field: &Field| {
        let meaning = Cell::plain(field.description.replace('`', ""));
        [Cell::new(field.path, styles::NAME), Cell::faint(field.shape.as_str()), meaning]
    };
    Table::new(["FIELD", "TYPE", "MEANING"].map(Column::left))
        .print(screen, fields.into_iter().map(row))
}
