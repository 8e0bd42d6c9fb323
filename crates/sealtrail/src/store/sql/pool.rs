//! Connections, made when they are first needed and kept for the next use.

use std::ops::{Deref, DerefMut};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::{Connection, Engine, Fault, Outcome, Settings};
use crate::parallel::lock;
use crate::{Error, Result};

pub(super) struct Pool {
    pub(super) engine: Box<dyn Engine>,
    pub(super) timeout: Duration,
    idle: Mutex<Vec<Box<dyn Connection>>>,
    /// How many more may read. The writer does not count, so that readers cannot hold it up.
    room: Mutex<usize>,
    has_room: Condvar,
}

/// A connection that goes back to its pool.
pub(super) struct Lease<'a> {
    pool: &'a Pool,
    /// Always holds one, until the lease is dropped.
    held: Vec<Box<dyn Connection>>,
}

struct Permit<'a>(&'a Pool);

impl Pool {
    pub(super) fn new(engine: Box<dyn Engine>, settings: &Settings) -> Pool {
        let (idle, has_room) = Default::default();
        let room = Mutex::new(settings.connections);
        Pool { engine, timeout: settings.timeout(), idle, room, has_room }
    }

    /// Runs `work`, which gives the default if the log's tables are not there. It must bear being
    /// run twice.
    pub(super) fn run<T: Default>(
        &self,
        mut work: impl FnMut(&mut dyn Connection) -> Outcome<T>,
    ) -> Result<T> {
        let _permit = self.permit()?;
        match self.attempt(false, |mut lease| work(&mut *lease)) {
            Err(Fault::Absent(_)) => Ok(T::default()),
            outcome => Ok(outcome?),
        }
    }

    /// Gives `work` a connection. If one that lay idle turns out dead, as all are after a
    /// failover, it is given a new one.
    pub(super) fn attempt<'a, T>(
        &'a self,
        may_create: bool,
        mut work: impl FnMut(Lease<'a>) -> Outcome<T>,
    ) -> Outcome<T> {
        let lease = |connection| Lease { pool: self, held: vec![connection] };
        let idle = lock(&self.idle).pop();
        if let Some(connection) = idle {
            match connection.is_usable().then(|| work(lease(connection))) {
                None | Some(Err(Fault::Unanswered(_))) => {}
                Some(outcome) => return outcome,
            }
            let stale = std::mem::take(&mut *lock(&self.idle));
            drop(stale);
        }
        work(lease(self.engine.connect(may_create)?))
    }

    fn permit(&self) -> Result<Permit<'_>> {
        let waited =
            self.has_room.wait_timeout_while(lock(&self.room), self.timeout, |room| *room == 0);
        let (mut room, _) = waited.unwrap_or_else(PoisonError::into_inner);
        *room = room.checked_sub(1).ok_or_else(|| {
            Error::Database(format!(
                "no connection to the database came free in {:?}; raise `connections` in [database]",
                self.timeout
            ))
        })?;
        Ok(Permit(self))
    }
}

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        *lock(&self.0.room) += 1;
        self.0.has_room.notify_one();
    }
}

impl Deref for Lease<'_> {
    type Target = dyn Connection;

    fn deref(&self) -> &Self::Target {
        &*self.held[0]
    }
}

impl DerefMut for Lease<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut *self.held[0]
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.end();
        if self.is_usable() {
            lock(&self.pool.idle).append(&mut self.held);
        }
    }
}
