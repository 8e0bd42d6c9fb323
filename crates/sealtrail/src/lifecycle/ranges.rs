//! The `ranges` of a notice, built as records go by.

/// A notice is cut at about this many ranges or ids, so that no record grows huge.
pub(super) const NOTICE_SIZE: usize = 20_000;

#[derive(Clone, Default)]
pub(super) struct Ranges {
    pub(super) list: Vec<(u64, u64)>,
    /// How many records were added.
    pub(super) count: u64,
    is_open: bool,
}

impl Ranges {
    /// Stretches the last range to `seq`, unless [`close`](Self::close) came in between.
    pub(super) fn add(&mut self, seq: u64) {
        match self.list.last_mut() {
            Some((_, last)) if self.is_open => *last = seq,
            _ => self.list.push((seq, seq)),
        }
        self.is_open = true;
        self.count += 1;
    }

    /// Adds `seq` and no record before it.
    pub(super) fn add_alone(&mut self, seq: u64) {
        self.is_open = self.list.last().is_some_and(|(_, last)| last + 1 == seq);
        self.add(seq);
    }

    /// Keeps the records that follow, up to the next one added, out of the ranges.
    pub(super) fn close(&mut self) {
        self.is_open = false;
    }
}
