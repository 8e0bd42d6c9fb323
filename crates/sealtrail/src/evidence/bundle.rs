//! Making a bundle.

use std::fmt;
use std::sync::Arc;

use sealtrail_proof::{Bundle, BundleContent, Class, MAX_BUNDLE_RECORDS, Manifest};

use super::prove::checkpoint_covering;
use super::prove::{key_records, prove_all};
use super::selection::{Selection, withheld};
use super::signer::signature;
use super::{CommandSigner, EvidenceError, MAX_BUNDLE_BYTES, Signer};
use crate::view::View;
use crate::{Entry, Error, Filter, Log, Result};

/// A base64 hash on a line of its own, indented.
const BYTES_PER_HASH: usize = 56;

/// What to hold back from a bundle, and who signs it.
#[derive(Clone, Default)]
pub struct BundleOptions {
    pub(super) withhold: Vec<Filter>,
    signer: Option<Arc<dyn Signer>>,
}

impl BundleOptions {
    /// Nothing is withheld. The configuration's signer signs, or else the log's key.
    pub fn new() -> BundleOptions {
        BundleOptions::default()
    }

    /// Gives the records that match `filter` as headers only. Each call adds to the earlier ones.
    #[must_use]
    pub fn withhold(mut self, filter: Filter) -> BundleOptions {
        self.withhold.push(filter);
        self
    }

    /// Signs the bundle with `signer`. The checkpoint in it is still signed by the log's key.
    #[must_use]
    pub fn signer(self, signer: impl Signer + 'static) -> BundleOptions {
        BundleOptions { signer: Some(Arc::new(signer)), ..self }
    }
}

impl fmt::Debug for BundleOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let signer = self.signer.as_ref().map(|signer| signer.key_id());
        f.debug_struct("BundleOptions").field("signer", &signer).finish_non_exhaustive()
    }
}

pub(crate) fn bundle(
    log: &Log,
    filter: &Filter,
    options: &BundleOptions,
) -> Result<Bundle, EvidenceError> {
    let view = view_to_sign(log)?;
    let signer = signer(log, &view, options)?;
    content(log, &view, filter, options)?.sign(|message| signature(&*signer, message))
}

/// A signature over an older copy put in the log's place would vouch for runs that were cut short.
pub(super) fn view_to_sign(log: &Log) -> Result<View> {
    let expected = log.home().expected_at(log.location(), None)?;
    let newest = expected.map(|identity| identity.remembered()).transpose()?.flatten();
    let view = log.indexed_view()?;
    match newest {
        Some((_, newest))
            if newest.size > view.size() || view.root_at(newest.size)? != newest.root =>
        {
            Err(Error::Damaged(
                "it does not extend the newest checkpoint that was signed".to_owned(),
            ))
        }
        _ => Ok(view),
    }
}

pub(super) fn signer(log: &Log, view: &View, options: &BundleOptions) -> Result<Arc<dyn Signer>> {
    if let Some(signer) = &options.signer {
        return Ok(signer.clone());
    }
    if let Some(command) = CommandSigner::from_config(log.config())? {
        return Ok(Arc::new(command));
    }
    Ok(Arc::new(
        view.signing_key().ok_or_else(|| log.home().no_key(&view.checkpoint.origin))?.clone(),
    ))
}

pub(super) fn content(
    log: &Log,
    view: &View,
    filter: &Filter,
    options: &BundleOptions,
) -> Result<BundleContent, EvidenceError> {
    let mut selection = Selection::of_filter(view, filter)?;
    selection.apply_notices(view)?;
    let Selection { mut lines, runs, notices: mut support, .. } = selection;
    support.extend(key_records(view)?);

    let mut manifest = Manifest { created: log.now().to_string(), runs, ..Manifest::default() };
    let withhold = options.withhold.iter().map(Filter::predicate).collect::<Result<Vec<_>>>()?;
    for (&seq, line) in &mut lines {
        let Some(entry) = Entry::parse(line.as_bytes()) else { continue };
        if entry.class() != Class::System && withhold.iter().any(|matches| matches(&entry)) {
            *line = withheld(seq, line)?;
            manifest.withheld.push(seq);
        } else {
            manifest.list(
                seq,
                &entry.json()?.get("type").map(|kind| kind.to_text()).unwrap_or_default(),
            );
        }
    }

    let (note, checkpoint) =
        checkpoint_covering(log, view, lines.keys().chain(support.keys()).copied())?;
    let depth = checkpoint.size.ilog2() as usize + 1;
    let escaped = |line: &String| {
        line.len() + line.bytes().filter(|byte| matches!(byte, b'"' | b'\\')).count()
    };
    let bytes: usize = lines
        .values()
        .chain(support.values())
        .map(|line| escaped(line) + (depth + 2) * BYTES_PER_HASH)
        .sum();
    if bytes as u64 > MAX_BUNDLE_BYTES || lines.len() + support.len() > MAX_BUNDLE_RECORDS {
        return Err(EvidenceError::TooLarge);
    }
    let (records, support) =
        (prove_all(view, &checkpoint, lines)?, prove_all(view, &checkpoint, support)?);
    Ok(BundleContent { manifest, checkpoint: note, records, support })
}
