//! The system records that bear on whether a log verifies. Each struct is the `data` of its event.

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::{Class, VerifierKey};

/// The record format that this crate reads and writes.
pub const FORMAT: u64 = 1;

/// The evidence uses something that only a later release can judge.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this version of Sealtrail does not know {0}; upgrade to read it")]
pub struct UpgradeNeeded(String);

impl UpgradeNeeded {
    /// `what` names the unknown thing, such as "bundle format 2".
    pub fn new(what: impl Into<String>) -> Self {
        Self(what.into())
    }
}

/// `sealtrail.created`, always record 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Created {
    /// See [`FORMAT`].
    pub format: u64,
    /// The log's unique name.
    pub origin: String,
    /// The first key.
    pub key: VerifierKey,
    /// In a successor: the lost log's last signed checkpoint.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub predecessor: Option<String>,
    /// In a successor: the lost log's key's endorsement of `key`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub endorsement: Option<String>,
}

/// `sealtrail.key_rotated`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct KeyRotated {
    /// The key that signs from this record on.
    pub key: VerifierKey,
    /// The earlier key's endorsement of it.
    pub endorsement: String,
}

/// What `sealtrail.erased` and `sealtrail.expired` cover.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Notice {
    /// First and last `seq` of each range.
    pub ranges: Vec<(u64, u64)>,
    /// If given, only records of these classes are covered.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub classes: Option<Vec<Class>>,
}

impl Notice {
    /// Whether the notice covers a record. The ranges must be sorted and apart, as [`SystemRecord::parse`] leaves them.
    pub fn covers(&self, seq: u64, class: Class) -> bool {
        let range = self.ranges.get(self.ranges.partition_point(|&(_, last)| last < seq));
        self.covers_class(class) && range.is_some_and(|&(first, _)| first <= seq)
    }

    pub(crate) fn covers_class(&self, class: Class) -> bool {
        class != Class::System
            && self.classes.as_ref().is_none_or(|classes| classes.contains(&class))
    }

    fn merged(mut self) -> Self {
        self.ranges.retain(|(first, last)| first <= last);
        self.ranges.sort_unstable();
        self.ranges.dedup_by(|next, kept| {
            let overlaps = next.0 <= kept.1;
            if overlaps {
                kept.1 = kept.1.max(next.1);
            }
            overlaps
        });
        self
    }
}

/// The meaning of an event of class `system`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SystemRecord {
    /// `sealtrail.created`.
    Created(Created),
    /// `sealtrail.key_rotated`.
    KeyRotated(KeyRotated),
    /// `sealtrail.erased`.
    Erased(Notice),
    /// `sealtrail.expired`.
    Expired(Notice),
    /// `sealtrail.loss_accepted`: an operator has acknowledged that the predecessor is lost.
    LossAccepted,
    /// A later format, or an unknown type marked `critical`.
    Unsupported(UpgradeNeeded),
    /// A type with no bearing on verification.
    Other,
}

impl SystemRecord {
    /// Reads the event of a record whose class is `system`.
    pub fn parse(event: &[u8]) -> Result<Self, serde_json::Error> {
        let envelope: Envelope<'_> = serde_json::from_slice(event)?;
        let unsupported = |what| Self::Unsupported(UpgradeNeeded(what));
        Ok(match envelope.kind.as_str() {
            "sealtrail.created" => match envelope.data::<Versioned>()?.format {
                FORMAT => Self::Created(envelope.data()?),
                0 => return Err(Error::custom("there is no format 0")),
                later => unsupported(format!("log format {later}")),
            },
            "sealtrail.key_rotated" => Self::KeyRotated(envelope.data()?),
            "sealtrail.erased" => Self::Erased(envelope.data::<Notice>()?.merged()),
            "sealtrail.expired" => Self::Expired(envelope.data::<Notice>()?.merged()),
            "sealtrail.loss_accepted" => Self::LossAccepted,
            kind if envelope.data().is_ok_and(|flags: Flags| flags.critical) => {
                unsupported(format!("the system record {kind:?}"))
            }
            _ => Self::Other,
        })
    }

    /// What an erasure or an expiry covers.
    pub fn notice(&self) -> Option<&Notice> {
        match self {
            Self::Erased(notice) | Self::Expired(notice) => Some(notice),
            _ => None,
        }
    }
}

#[derive(Deserialize)]
struct Envelope<'a> {
    #[serde(rename = "type")]
    kind: String,
    #[serde(borrow)]
    data: Option<&'a RawValue>,
}

impl Envelope<'_> {
    fn data<T: DeserializeOwned>(&self) -> Result<T, serde_json::Error> {
        serde_json::from_str(self.data.map_or("{}", RawValue::get))
    }
}

#[derive(Deserialize)]
struct Versioned {
    format: u64,
}

#[derive(Deserialize)]
struct Flags {
    critical: bool,
}
