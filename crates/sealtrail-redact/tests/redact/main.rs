//! Tests of the redactor through its public interface.

#![cfg(test)]

mod cases;
mod config;
mod events;
mod makers;
mod outside;
mod properties;
mod unicode;
mod vendors;

use sealtrail_redact::{ConfigError, RedactionConfig, Redactor};

const KEY: [u8; 32] = [7; 32];

fn configured(toml: &str) -> Result<Redactor, ConfigError> {
    let config: RedactionConfig = toml::from_str(toml).unwrap();
    Redactor::new(&config, |name| match name {
        "PLAIN" => Some("lantern walrus/fiddle?>>".into()),
        "TINY" => Some("on".into()),
        _ => None,
    })
}

fn standard() -> Redactor {
    configured("").unwrap()
}
