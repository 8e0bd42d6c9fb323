//! The `[retention]` section: how long each class is kept, and when storage is packed away.

use sealtrail_proof::Class;
use serde::Deserialize;

use crate::period::{DAY, Period};

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Preset {
    #[default]
    KeepAll,
    Standard,
    Dev,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Section {
    preset: Preset,
    security: Option<Period>,
    audit: Option<Period>,
    errors: Option<Period>,
    debug: Option<Period>,
    events: Option<Period>,
    compress_after: Option<Period>,
    archive_after: Option<Period>,
}

/// Ages in milliseconds. What has none never happens.
pub(super) struct Policy {
    /// The classes that expire.
    pub(super) keep: Vec<(Class, i64)>,
    pub(super) compress_after: Option<i64>,
    pub(super) archive_after: Option<i64>,
}

impl Policy {
    pub(super) fn new(section: &Section) -> Result<Policy, String> {
        let mut keep = Vec::new();
        for (class, written, standard_days) in [
            (Class::Security, section.security, 365),
            (Class::Audit, section.audit, 365),
            (Class::Errors, section.errors, 90),
            (Class::Debug, section.debug, 7),
            (Class::Events, section.events, 90),
        ] {
            let preset = match section.preset {
                Preset::KeepAll => None,
                Preset::Standard => Some(standard_days * DAY),
                Preset::Dev => Some(7 * DAY),
            };
            match age(class.as_str(), written, preset)? {
                // Elsewhere 0 often means "no limit". Here it would delete everything.
                Some(0) => return Err(format!("`{class}` is 0; to keep all, write \"forever\"")),
                age => keep.extend(age.map(|age| (class, age))),
            }
        }
        Ok(Policy {
            keep,
            compress_after: age("compress_after", section.compress_after, Some(7 * DAY))?,
            archive_after: age("archive_after", section.archive_after, Some(30 * DAY))?,
        })
    }
}

fn age(key: &str, written: Option<Period>, default: Option<i64>) -> Result<Option<i64>, String> {
    match written {
        Some(period) if period.ambiguous => {
            Err(format!("in `{key}`, \"m\" could mean minutes or months; write \"min\", or days"))
        }
        Some(period) => Ok(period.millis()),
        None => Ok(default),
    }
}
