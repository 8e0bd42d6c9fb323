//! Making a bundle in Veridex's format.

use sealtrail_event::Json;
use sealtrail_formats::{BundleShape, VeridexBundle};

use super::bundle::{content, signer, view_to_sign};
use super::signer::raw_signature;
use super::{BundleOptions, EvidenceError};
use crate::{Entry, Error, Filter, Log, Result};

pub(crate) fn veridex_bundle(
    log: &Log,
    filter: &Filter,
    options: &BundleOptions,
    shape: BundleShape,
) -> Result<Json, EvidenceError> {
    if !options.withhold.is_empty() {
        let text =
            "a Veridex bundle cannot show that something was withheld; narrow the filters instead";
        return Err(Error::Invalid(text.to_owned()).into());
    }
    let view = view_to_sign(log)?;
    let signer = signer(log, &view, options)?;
    let records = content(log, &view, filter, options)?.records;
    let entries = records.iter().filter_map(|record| Entry::parse(record.line.as_bytes()));
    let events = entries.map(|entry| entry.event()).collect::<Result<Vec<_>>>()?;
    if events.is_empty() {
        return Err(EvidenceError::NothingMatches);
    }
    let bundle = VeridexBundle {
        shape,
        app_id: &view.checkpoint.origin,
        created: log.now(),
        algorithm: signer.algorithm().as_str(),
        key_id: &signer.key_id(),
    };
    let mut signed = Ok(());
    let json = bundle.write(&events, |message| {
        raw_signature(&*signer, message).map_err(|error| signed = Err(error)).unwrap_or_default()
    });
    signed.map(|()| json)
}
