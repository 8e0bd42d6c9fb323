use serde::{Deserialize, Deserializer, Serialize};

use crate::{Problem, ProblemKind};

/// A bundle's table of contents. A verifier works out all but `created` and `runs` again.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    /// When the bundle was made, by the signer's clock.
    pub created: String,
    /// The runs that it holds whole. With none, it is a mere selection.
    pub runs: Vec<RunClaim>,
    /// The events whose type starts with `policy.`.
    #[serde(deserialize_with = "read_seqs")]
    pub policy_verdicts: Vec<u64>,
    /// The events whose type starts with `approval.`.
    #[serde(deserialize_with = "read_seqs")]
    pub approvals: Vec<u64>,
    /// The events whose type ends with `.proposed`.
    #[serde(deserialize_with = "read_seqs")]
    pub proposals: Vec<u64>,
    /// The events whose type starts with `transaction.`.
    #[serde(deserialize_with = "read_seqs")]
    pub transactions: Vec<u64>,
    /// The records whose event is absent with no notice to account for it.
    #[serde(deserialize_with = "read_seqs")]
    pub withheld: Vec<u64>,
}

/// The signer's claim that a bundle holds a run from its first record to `last`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RunClaim {
    /// The events' `run_id`.
    pub id: String,
    /// The `seq` of the run's newest record.
    #[serde(deserialize_with = "read_seq")]
    pub last: u64,
}

impl Manifest {
    /// Enters a disclosed event in the lists that its type belongs to. Call it in log order.
    pub fn list(&mut self, seq: u64, kind: &str) {
        let lists = [
            (&mut self.policy_verdicts, kind.starts_with("policy.")),
            (&mut self.approvals, kind.starts_with("approval.")),
            (&mut self.proposals, kind.ends_with(".proposed")),
            (&mut self.transactions, kind.starts_with("transaction.")),
        ];
        for (list, belongs) in lists {
            list.extend(belongs.then_some(seq));
        }
    }

    pub(super) fn lists(&self) -> [(&'static str, &[u64]); 5] {
        [
            ("policy_verdicts", &self.policy_verdicts),
            ("approvals", &self.approvals),
            ("proposals", &self.proposals),
            ("transactions", &self.transactions),
            ("withheld", &self.withheld),
        ]
    }

    /// One problem for each list that is not as in `derived`.
    pub(super) fn differences(&self, derived: &Self) -> impl Iterator<Item = Problem> {
        let pairs = self.lists().into_iter().zip(derived.lists());
        pairs.filter(|(stated, derived)| stated != derived).map(|((name, _), _)| {
            let text = format!("the manifest's list `{name}` does not agree with the records");
            Problem::new(ProblemKind::Manifest, text)
        })
    }
}

/// A `seq` as RFC 8785 sees it: a double. Some tools save `14` again as `14.0`, with the same hash.
#[derive(Deserialize)]
#[serde(try_from = "f64")]
struct Seq(u64);

impl TryFrom<f64> for Seq {
    type Error = &'static str;

    fn try_from(number: f64) -> Result<Self, Self::Error> {
        let seq = number as u64;
        if seq as f64 == number && seq < 1 << 53 {
            Ok(Self(seq))
        } else {
            Err("a number is no record's `seq`")
        }
    }
}

fn read_seq<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    Seq::deserialize(deserializer).map(|Seq(seq)| seq)
}

fn read_seqs<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u64>, D::Error> {
    Ok(Vec::deserialize(deserializer)?.into_iter().map(|Seq(seq)| seq).collect())
}
