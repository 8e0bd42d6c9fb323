//! KOAS's root over the inputs of a summary.

use serde::Deserialize;
use sha2::{Digest, Sha256};

/// One chunk that went into a result. It reads from the JSON that KOAS uses.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ProvenanceInput {
    /// The file that it is part of.
    pub file_path: String,
    /// Its place in that file.
    pub chunk_index: i64,
    /// Its hash in hex. If empty, `content` is hashed.
    pub content_hash: String,
    /// Its text.
    pub content: String,
}

impl ProvenanceInput {
    /// A chunk given by its text.
    pub fn with_content(
        file_path: impl Into<String>,
        chunk_index: i64,
        content: impl Into<String>,
    ) -> Self {
        Self {
            file_path: file_path.into(),
            chunk_index,
            content: content.into(),
            ..Self::default()
        }
    }

    /// A chunk given by its hash.
    pub fn with_hash(
        file_path: impl Into<String>,
        chunk_index: i64,
        hash: impl Into<String>,
    ) -> Self {
        Self {
            file_path: file_path.into(),
            chunk_index,
            content_hash: hash.into(),
            ..Self::default()
        }
    }

    fn leaf(&self) -> String {
        if self.content_hash.is_empty() {
            hash(&[&self.content])
        } else {
            self.content_hash.clone()
        }
    }
}

/// KOAS's `inputs_merkle_root`, in hex. The inputs are sorted by file and chunk first.
///
/// This is not the log's tree. It repeats the last node of an odd level, so the inputs `a b c` and
/// `a b c c` have one root: record their number beside it.
///
/// ```
/// use sealtrail::evidence::{ProvenanceInput, inputs_merkle_root};
///
/// let first = ProvenanceInput::with_content("report.md", 0, "Revenue rose.");
/// let second = ProvenanceInput::with_content("report.md", 1, "Costs fell.");
/// assert_eq!(inputs_merkle_root([&first, &second]), inputs_merkle_root([&second, &first]));
/// ```
pub fn inputs_merkle_root<'a>(inputs: impl IntoIterator<Item = &'a ProvenanceInput>) -> String {
    let mut inputs: Vec<_> = inputs.into_iter().collect();
    inputs.sort_by_key(|input| (&input.file_path, input.chunk_index));
    let mut level: Vec<_> = inputs.into_iter().map(ProvenanceInput::leaf).collect();
    while level.len() > 1 {
        level = level.chunks(2).map(|pair| hash(&[&pair[0], &pair[pair.len() - 1]])).collect();
    }
    level.pop().unwrap_or_else(|| hash(&[]))
}

fn hash(parts: &[&str]) -> String {
    hex::encode(Sha256::digest(parts.concat()))
}
