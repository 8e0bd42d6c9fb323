//! The server's copy of the list of clients.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::{Duration, Instant};

use tokio::sync::Mutex;

use super::{Auth, Client, Clients};
use crate::problem::Problem;
use crate::state::AppState;

/// No request is judged by a list that was read longer than this before the request came.
pub(super) const MAX_AGE: Duration = Duration::from_millis(250);

#[derive(Default)]
pub(super) struct Roster {
    latest: RwLock<Option<Arc<Snapshot>>>,
    reading: Arc<Mutex<()>>,
}

pub(super) struct Snapshot {
    /// When the reading began.
    taken: Instant,
    by_id: HashMap<String, Arc<Client>>,
}

impl Snapshot {
    pub(super) fn by_id(&self, id: &str) -> Option<&Arc<Client>> {
        self.by_id.get(id)
    }

    /// The clients that sign under this name, past ones included.
    pub(super) fn signers(&self, name: &str) -> Vec<Arc<Client>> {
        let signs = |client: &&Arc<Client>| client.auth == Auth::Hmac && client.name == name;
        self.by_id.values().filter(signs).cloned().collect()
    }
}

/// The clients now. Under steady load the list is renewed ahead of time, and no request waits.
pub(super) async fn current(state: &AppState) -> Result<Arc<Snapshot>, Problem> {
    let (roster, asked) = (&state.access.roster, Instant::now());
    let fresh = || roster.latest().filter(|snapshot| asked < snapshot.taken + MAX_AGE);
    if let Some(snapshot) = fresh() {
        if asked > snapshot.taken + MAX_AGE / 2
            && let Ok(turn) = roster.reading.clone().try_lock_owned()
        {
            let state = state.clone();
            tokio::spawn(async move {
                let _ = renew(&state).await;
                drop(turn);
            });
        }
        return Ok(snapshot);
    }
    let Ok(_turn) = tokio::time::timeout(state.settings.timeout, roster.reading.lock()).await
    else {
        return Err(Problem::busy("the list of clients cannot be read right now"));
    };
    match fresh() {
        Some(snapshot) => Ok(snapshot),
        None => renew(state).await,
    }
}

/// What was once known is kept, so that a store that is lost or rolled back under a running
/// server neither locks its clients out nor brings a revoked one back.
async fn renew(state: &AppState) -> Result<Arc<Snapshot>, Problem> {
    let (roster, taken) = (&state.access.roster, Instant::now());
    let clients = state.blocking(|log| Ok(Clients::of(log).list()?)).await?;
    let mut by_id = roster.latest().map(|known| known.by_id.clone()).unwrap_or_default();
    for client in clients {
        if by_id.get(&client.id).is_none_or(|known| client.revoked && !known.revoked) {
            by_id.insert(client.id.clone(), Arc::new(client));
        }
    }
    let snapshot = Arc::new(Snapshot { taken, by_id });
    *roster.latest.write().unwrap_or_else(PoisonError::into_inner) = Some(snapshot.clone());
    Ok(snapshot)
}

impl Roster {
    fn latest(&self) -> Option<Arc<Snapshot>> {
        self.latest.read().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
