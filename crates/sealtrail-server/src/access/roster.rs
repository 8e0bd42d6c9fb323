//! The server's copy of the list of clients.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::{Duration, Instant};

use sealtrail::Log;
use tokio::sync::Mutex;

use super::registry::MAX_AGE;
use super::{Auth, Client, Clients};
use crate::problem::Problem;
use crate::workers;

pub(super) struct Roster {
    log: Log,
    /// How long a request waits for another one's reading.
    patience: Duration,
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

impl Roster {
    pub(super) fn new(log: &Log, patience: Duration) -> Roster {
        Roster { log: log.clone(), patience, latest: RwLock::default(), reading: Arc::default() }
    }

    /// The clients now. Under steady load the list is renewed ahead of time, and no request waits.
    pub(super) async fn current(self: &Arc<Self>) -> Result<Arc<Snapshot>, Problem> {
        let asked = Instant::now();
        if let Some(snapshot) = self.fresh_at(asked) {
            if asked > snapshot.taken + MAX_AGE / 2 {
                self.renew_ahead();
            }
            return Ok(snapshot);
        }
        let Ok(_turn) = tokio::time::timeout(self.patience, self.reading.lock()).await else {
            return Err(Problem::busy("the list of clients cannot be read right now"));
        };
        match self.fresh_at(asked) {
            Some(snapshot) => Ok(snapshot),
            None => self.renew().await,
        }
    }

    fn renew_ahead(self: &Arc<Self>) {
        let Ok(turn) = self.reading.clone().try_lock_owned() else { return };
        let roster = self.clone();
        tokio::spawn(async move {
            // The next request tries again, and reports the failure if it lasts.
            if let Err(problem) = roster.renew().await {
                tracing::debug!(cause = problem.cause(), "the list of clients was not renewed");
            }
            drop(turn);
        });
    }

    /// What was once known is kept, so that a store that is lost or rolled back under a running
    /// server neither locks its clients out nor brings a revoked one back.
    async fn renew(&self) -> Result<Arc<Snapshot>, Problem> {
        let taken = Instant::now();
        let clients = workers::run_now(&self.log, |log| Ok(Clients::of(log).list()?)).await?;
        let mut by_id = self.latest().map(|known| known.by_id.clone()).unwrap_or_default();
        for client in clients {
            if by_id.get(&client.id).is_none_or(|known| client.revoked && !known.revoked) {
                by_id.insert(client.id.clone(), Arc::new(client));
            }
        }
        let snapshot = Arc::new(Snapshot { taken, by_id });
        *self.latest.write().unwrap_or_else(PoisonError::into_inner) = Some(snapshot.clone());
        Ok(snapshot)
    }

    fn fresh_at(&self, time: Instant) -> Option<Arc<Snapshot>> {
        self.latest().filter(|snapshot| time < snapshot.taken + MAX_AGE)
    }

    fn latest(&self) -> Option<Arc<Snapshot>> {
        self.latest.read().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
