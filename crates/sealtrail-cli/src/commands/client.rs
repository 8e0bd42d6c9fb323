//! `sealtrail client`.

use std::io::{self, Write};

use sealtrail::{TimeSpan, Timestamp};
use sealtrail_server::{ActorType, Auth, Clients, NewClient, RateLimit, Scope};

use crate::context::Context;
use crate::exit::Exit;
use crate::terminal::say;
use crate::view::{Cell, Column, Screen, Table};

/// Add, list and revoke the server's clients; a running server needs no restart
#[derive(clap::Subcommand)]
#[command(after_help = "Examples:
  sealtrail client add billing-agent
  sealtrail client list
  sealtrail client revoke billing-agent")]
pub(crate) enum Client {
    Add(Add),

    /// List the clients, past ones included
    #[command(after_help = "Examples:\n  sealtrail client list\n  sealtrail client list --json")]
    List {
        /// Print one JSON object for each client
        #[arg(long)]
        json: bool,
    },

    /// Shut a client out, ending its streams and browser sessions
    #[command(after_help = "Examples:\n  sealtrail client revoke billing-agent")]
    Revoke {
        /// The client's name
        name: String,
    },
}

/// Add a client and print its key, which cannot be shown again
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sealtrail client add billing-agent --rate-limit 100/s
  sealtrail client add audit-2027 --type auditor --expires 30d
  sealtrail client add planner --type external_orchestrator --hmac
  sealtrail client add dashboard --scope read")]
pub(crate) struct Add {
    /// Stamped on its events as source.client. It can never be erased, so name a role, not a person
    name: String,

    /// system, operator, auditor or external_orchestrator
    #[arg(long = "type", alias = "actor-type", value_name = "TYPE", default_value = "system")]
    actor_type: ActorType,

    /// write, read, external_read, bundle or admin; repeat it or use commas
    ///
    /// By default a system has write; an auditor read and bundle; an external_orchestrator
    /// external_read; and an operator everything.
    #[arg(long = "scope", alias = "scopes", value_name = "SCOPE", value_delimiter = ',')]
    scopes: Vec<Scope>,

    /// When it is shut out: a time, a date, or a time from now such as 12h or 30d
    #[arg(long, value_name = "WHEN", value_parser = expiry)]
    expires: Option<Timestamp>,

    /// The most requests, such as 100/s or 600/min
    #[arg(long, value_name = "RATE")]
    rate_limit: Option<RateLimit>,

    /// Give it a secret to sign its requests with (RFC 9421) instead of a key to send
    #[arg(long)]
    hmac: bool,
}

impl Client {
    pub(crate) fn run(self, context: &Context) -> anyhow::Result<Exit> {
        let log = context.log()?;
        let clients = Clients::of(&log);
        match self {
            Client::Add(add) => add.run(clients)?,
            Client::List { json: true } => print_json(&clients.list()?)?,
            Client::List { json: false } => print_table(&clients.list()?)?,
            Client::Revoke { name } => {
                clients.revoke(&name)?;
                say!("Revoked {name}.");
            }
        }
        Ok(Exit::Done)
    }
}

impl Add {
    fn run(self, clients: Clients<'_>) -> anyhow::Result<()> {
        let mut new = NewClient::new(self.name, self.actor_type);
        (new.scopes, new.hmac) = (self.scopes, self.hmac);
        (new.expires, new.rate_limit) = (self.expires, self.rate_limit);
        let issued = clients.add(new)?;
        writeln!(io::stdout(), "{}", issued.credential)?;
        let (name, scopes) = (&issued.client.name, scopes_of(&issued.client));
        let how = match issued.client.auth {
            Auth::Hmac => format!("Sign requests with this secret and keyid=\"{name}\""),
            _ => "Send this key as `Authorization: Bearer KEY`".to_owned(),
        };
        say!("Added {name} ({scopes}). {how}; it is shown only now.");
        Ok(())
    }
}

fn print_json(clients: &[sealtrail_server::Client]) -> anyhow::Result<()> {
    for client in clients {
        let mut object = serde_json::to_value(client)?;
        object["status"] = client.status().as_str().into();
        writeln!(io::stdout(), "{object}")?;
    }
    Ok(())
}

fn print_table(clients: &[sealtrail_server::Client]) -> io::Result<()> {
    if clients.is_empty() {
        say!("There are no clients yet; `sealtrail serve` or `sealtrail client add` makes some.");
        return Ok(());
    }
    let table = Table::new([
        Column::left("NAME").cut_to(16).cut_in_middle(),
        Column::left("STATUS"),
        Column::left("TYPE").cut_to(8).expendable(1),
        Column::left("SCOPES").cut_to(16),
        Column::left("AUTH").expendable(2),
        Column::left("RATE").expendable(3),
        Column::left("EXPIRES"),
    ]);
    let mut screen = Screen::new();
    let is_terminal = screen.is_terminal();
    let rows = clients.iter().map(|client| {
        let expires = match client.expires {
            Some(time) if is_terminal => {
                time.to_string().chars().take("2026-01-26".len()).collect()
            }
            Some(time) => time.to_string(),
            None => "-".to_owned(),
        };
        let texts = [
            client.name.clone(),
            client.status().to_string(),
            client.actor_type.to_string(),
            scopes_of(client),
            client.auth.to_string(),
            client.rate_limit.map_or("-".into(), String::from),
            expires,
        ];
        texts.map(Cell::plain)
    });
    table.print(&mut screen, rows)
}

fn scopes_of(client: &sealtrail_server::Client) -> String {
    client.scopes.iter().map(|scope| scope.as_str()).collect::<Vec<_>>().join(",")
}

fn expiry(text: &str) -> Result<Timestamp, &'static str> {
    let from_now = TimeSpan::parse(text).and_then(|span| span.after(Timestamp::now()));
    let expiry = from_now.or_else(|| text.parse().ok());
    expiry.ok_or("expected a time, a date, or a time from now such as 12h or 30d")
}
