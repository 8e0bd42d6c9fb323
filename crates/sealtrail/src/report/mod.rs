//! Runs, replays and summaries.
