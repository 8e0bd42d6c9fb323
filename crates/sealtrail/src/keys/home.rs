//! The layout of the home folder.

use std::path::{Path, PathBuf};

use sealtrail_proof::Trust;
use sha2::{Digest, Sha256};

use super::Identity;
use crate::{Config, Error, Location, Result, disk};

/// The folder that holds the keys, the configuration and the default log.
#[derive(Clone, Debug)]
pub struct Home(PathBuf);

impl Home {
    /// The home folder at `folder`. The first write creates it.
    pub fn new(folder: impl Into<PathBuf>) -> Home {
        let folder = folder.into();
        Home(std::path::absolute(&folder).unwrap_or(folder))
    }

    /// `SEALTRAIL_HOME`, or `sealtrail` in the platform's data folder.
    pub fn from_env() -> Result<Home> {
        let named = std::env::var_os("SEALTRAIL_HOME").filter(|folder| !folder.is_empty());
        let folder = named.map(PathBuf::from).or_else(|| Some(dirs::data_dir()?.join("sealtrail")));
        folder.map(Home::new).ok_or_else(|| {
            Error::Config("this user has no data folder; set SEALTRAIL_HOME to one".into())
        })
    }

    /// Where it is.
    pub fn folder(&self) -> &Path {
        &self.0
    }

    /// Its `config.toml`, or the defaults if there is none.
    pub fn config(&self) -> Result<Config> {
        Ok(crate::error::if_found(Config::load(self.0.join("config.toml")))?.unwrap_or_default())
    }

    /// `SEALTRAIL_LOG`, or `logs/default` in this folder.
    pub fn default_log(&self) -> Location {
        match std::env::var("SEALTRAIL_LOG") {
            Ok(location) if !location.is_empty() => location.into(),
            _ => self.0.join("logs").join("default").into(),
        }
    }

    /// The keys and rotations of the log named `origin`. It trusts nothing if that is not ours.
    pub fn trust(&self, origin: &str) -> Result<Trust> {
        self.identity(origin)?.map_or_else(|| Ok(Trust::default()), |identity| identity.trust())
    }

    /// Makes the folder, for its owner alone.
    pub(crate) fn create(&self) -> Result<()> {
        disk::create_folder(&self.0, true)
    }

    pub(crate) fn keys(&self) -> PathBuf {
        self.0.join("keys")
    }

    pub(crate) fn identity(&self, origin: &str) -> Result<Option<Identity>> {
        Identity::load(&self.keys(), origin)
    }

    pub(crate) fn require_identity(&self, origin: &str) -> Result<Identity> {
        self.identity(origin)?.ok_or_else(|| self.no_key(origin))
    }

    pub(crate) fn no_key(&self, origin: &str) -> Error {
        Error::NoKey { origin: origin.to_owned(), folder: self.keys() }
    }

    /// The log that ought to be at `location`, where one named `found` is.
    pub(crate) fn expected_at(
        &self,
        location: &Location,
        found: Option<&str>,
    ) -> Result<Option<Identity>> {
        let origins = disk::read_small(&self.pointer(location))?.unwrap_or_default();
        for origin in String::from_utf8_lossy(&origins).lines() {
            let Some(identity) = self.identity(origin)? else { continue };
            // One that never signed anything is a creation that was cut short.
            let has_begun = found == Some(origin) || identity.remembered()?.is_some();
            if has_begun && identity.location()? == location.to_string() {
                return Ok(Some(identity));
            }
        }
        Ok(None)
    }

    /// Puts on record that `identity` is written at `location`, in place of `earlier`.
    pub(crate) fn place(
        &self,
        identity: &Identity,
        location: &Location,
        earlier: Option<&Identity>,
    ) -> Result<()> {
        let pointer = self.pointer(location);
        let origins = [Some(identity), earlier].into_iter().flatten();
        let origins: String = origins.map(|identity| format!("{}\n", identity.origin)).collect();
        disk::create_folder(&self.keys().join("by-location"), true)?;
        disk::replace_private(&pointer, origins.as_bytes())?;
        identity.set_location(&location.to_string())
    }

    /// A folder under `kind` for what belongs to one location.
    pub(crate) fn folder_for(&self, kind: &str, location: &Location) -> PathBuf {
        self.0.join(kind).join(short_name(location))
    }

    fn pointer(&self, location: &Location) -> PathBuf {
        self.keys().join("by-location").join(short_name(location))
    }
}

fn short_name(location: &Location) -> String {
    hex::encode(&Sha256::digest(location.to_string())[..16])
}
