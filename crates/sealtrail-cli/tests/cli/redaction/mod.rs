//! `sealtrail redact`, and secrets on their way into the log.

mod filter;
mod planted;

/// A key of a known shape that is unique to `number`.
fn key(number: u64) -> String {
    let mut rng = fastrand::Rng::with_seed(number);
    format!("ghp_{}", (0..36).map(|_| rng.alphanumeric()).collect::<String>())
}
