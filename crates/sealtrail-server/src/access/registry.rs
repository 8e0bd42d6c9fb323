//! The clients of a log, kept as signed system records in the log itself.
//!
//! Every instance therefore sees the same clients, and whoever can edit the store but lacks the
//! log's key can neither add one nor undo a revocation.

use std::collections::HashSet;
use std::time::Duration;
use std::{fmt, io, thread};

use sealtrail::{Json, Log, Timestamp};
use serde::{Deserialize, Serialize};

use super::{Auth, Client, NewClient, Status, credentials};
use crate::Error;
use crate::settings::Settings;

/// No request is judged by a list that was read longer than this before the request came.
pub(super) const MAX_AGE: Duration = Duration::from_millis(250);

const ADDED: &str = "sealtrail.client_added";
const REVOKED: &str = "sealtrail.client_revoked";
const MAX_NAME: usize = 64;

/// Adds, lists and revokes the clients of a log. A running server needs no restart.
#[derive(Clone, Copy)]
pub struct Clients<'a> {
    log: &'a Log,
}

/// A new client with its credential, which is shown this once.
#[derive(Clone)]
#[non_exhaustive]
pub struct Issued {
    /// The client.
    pub client: Client,
    /// Its API key or its signing secret, as [`Client::auth`] says.
    pub credential: String,
}

#[derive(Deserialize)]
#[serde(tag = "type")]
enum Change {
    #[serde(rename = "sealtrail.client_added")]
    Added { data: Client },
    #[serde(rename = "sealtrail.client_revoked")]
    Revoked { data: Revoked },
}

#[derive(Serialize)]
struct Added<'a> {
    #[serde(flatten)]
    client: &'a Client,
    #[serde(skip_serializing_if = "Option::is_none")]
    key_sha256: Option<&'a str>,
}

#[derive(Serialize, Deserialize)]
struct Revoked {
    id: String,
    name: String,
}

impl<'a> Clients<'a> {
    /// The clients of `log`.
    pub fn of(log: &'a Log) -> Clients<'a> {
        Clients { log }
    }

    /// Every client that there ever was, oldest first.
    pub fn list(&self) -> Result<Vec<Client>, Error> {
        let entries = match self.log.system_records("sealtrail.client_*") {
            Err(sealtrail::Error::NoLog(_)) => Vec::new(),
            entries => entries?,
        };
        let (mut clients, mut revoked) = (Vec::new(), HashSet::new());
        for entry in entries {
            // Passing over what cannot be read might let a revoked client in.
            match serde_json::from_str(entry.event_text())
                .map_err(|_| Error::NewerClient(entry.seq()))?
            {
                Change::Added { data } => clients.push(data),
                Change::Revoked { data } => drop(revoked.insert(data.id)),
            }
        }
        clients.iter_mut().for_each(|client| client.revoked = revoked.contains(&client.id));
        Ok(clients)
    }

    /// Adds a client. When this returns, every server of the log lets it in.
    pub fn add(&self, new: NewClient) -> Result<Issued, Error> {
        let issued = self.record(new)?;
        outlast_rosters();
        Ok(issued)
    }

    /// Revokes a client. When this returns, no server of the log lets it in.
    pub fn revoke(&self, name: &str) -> Result<(), Error> {
        let mut clients = self.list()?;
        clients.retain(|client| client.name == name && !client.revoked);
        if clients.is_empty() {
            return Err(Error::NoSuchClient);
        }
        for Client { id, name, .. } in clients {
            self.append(REVOKED, &Revoked { id, name })?;
        }
        outlast_rosters();
        Ok(())
    }

    /// Adds a client without waiting for running servers to notice.
    pub(crate) fn record(&self, new: NewClient) -> Result<Issued, Error> {
        check(&new)?;
        let in_force =
            |client: &Client| client.name == new.name && client.status() == Status::Active;
        if self.list()?.iter().any(in_force) {
            return Err(Error::ClientExists(new.name));
        }
        let mut scopes =
            if new.scopes.is_empty() { new.actor_type.usual_scopes().to_vec() } else { new.scopes };
        scopes.sort_unstable();
        scopes.dedup();
        let id = credentials::new_id()?;
        let signs = new.hmac || Settings::of(self.log)?.require_hmac;
        let key = if signs { None } else { Some(credentials::new_key(&id)?) };
        let client = Client {
            id,
            name: new.name,
            actor_type: new.actor_type,
            scopes,
            auth: if signs { Auth::Hmac } else { Auth::ApiKey },
            expires: new.expires,
            rate_limit: new.rate_limit,
            key_sha256: key.as_deref().map(credentials::digest).map(hex::encode),
            revoked: false,
        };
        self.append(ADDED, &Added { client: &client, key_sha256: client.key_sha256.as_deref() })?;
        let credential = match key {
            Some(key) => key,
            None => credentials::signing_secret(self.log, &client.id)?,
        };
        Ok(Issued { client, credential })
    }

    fn append(&self, kind: &str, data: &impl Serialize) -> Result<(), Error> {
        let data =
            Json::from_serialize(data).map_err(|error| Error::System(io::Error::from(error)))?;
        self.log.record_system(kind, data)?;
        Ok(())
    }
}

impl fmt::Debug for Issued {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Issued").field("client", &self.client).finish_non_exhaustive()
    }
}

fn check(new: &NewClient) -> Result<(), Error> {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"._-".contains(&byte);
    let why = if !(1..=MAX_NAME).contains(&new.name.len()) || !new.name.bytes().all(plain) {
        "a client's name has 1 to 64 letters, digits, dots, dashes or underscores"
    } else if new.expires.is_some_and(|expires| expires <= Timestamp::now()) {
        "the expiry lies in the past"
    } else {
        return Ok(());
    };
    Err(Error::Setting(why.into()))
}

/// A server goes by a list of clients that is at most this old.
fn outlast_rosters() {
    thread::sleep(MAX_AGE);
}
