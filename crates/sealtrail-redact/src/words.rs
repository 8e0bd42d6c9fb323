//! Splitting names into words, and sets of words that cost nothing at start-up.

use crate::text::{before, byte, first, is_alnum, run, run_back, slice};

const SLOTS: usize = 512;

/// A set of lower-case words, hashed when the crate is compiled.
pub(crate) struct WordSet {
    list: &'static [u8],
    /// One more than a word's offset in `list`; zero when free.
    slots: [u16; SLOTS],
}

impl WordSet {
    /// `list` has one space between words.
    #[expect(clippy::indexing_slicing, reason = "runs when the crate is compiled")]
    pub(crate) const fn new(list: &'static str) -> WordSet {
        let list = list.as_bytes();
        let mut slots = [0; SLOTS];
        let (mut start, mut count) = (0, 0);
        while start < list.len() {
            let mut end = start;
            while end < list.len() && list[end] != b' ' {
                end += 1;
            }
            let mut slot = first_slot(list.split_at(end).0.split_at(start).1);
            while slots[slot] != 0 {
                slot = (slot + 1) % SLOTS;
            }
            slots[slot] = start as u16 + 1;
            (start, count) = (end + 1, count + 1);
            assert!(count < SLOTS / 2, "a look-up needs free slots to end at");
        }
        WordSet { list, slots }
    }

    /// Whether `word` is in the set, in any letter case.
    pub(crate) fn has(&self, word: &[u8]) -> bool {
        if word.is_empty() {
            return false;
        }
        let mut slot = first_slot(word);
        while let Some(start) = self.start_at(slot) {
            let end = start + word.len();
            if matches!(byte(self.list, end), 0 | b' ')
                && self.list.get(start..end).is_some_and(|entry| entry.eq_ignore_ascii_case(word))
            {
                return true;
            }
            slot = (slot + 1) % SLOTS;
        }
        false
    }

    /// Where the word in `slot` starts in the list; `None` if the slot is free.
    fn start_at(&self, slot: usize) -> Option<usize> {
        usize::from(*self.slots.get(slot)?).checked_sub(1)
    }
}

const fn first_slot(word: &[u8]) -> usize {
    let ([head, ..], [middle, ..], [.., last]) = (word, word.split_at(word.len() / 2).1, word)
    else {
        return 0;
    };
    let ends = [*head, *middle, *last, 0];
    let key = (u32::from_le_bytes(ends) | 0x0020_2020) ^ (word.len() as u32) << 24;
    (key.wrapping_mul(0x9e37_79b1) >> 16) as usize % SLOTS
}

/// The words of a name from its end: `getAPIKey_2` gives `2`, `Key`, `API`, `get`.
pub(crate) fn words_from_end(mut name: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || {
        let end = run_back(name, name.len(), usize::MAX, |byte| !is_alnum(byte));
        let back = |within: fn(&u8) -> bool| run_back(name, end, usize::MAX, |byte| within(&byte));
        let start = match first(name, end).last()? {
            b'0'..=b'9' => back(u8::is_ascii_digit),
            b'A'..=b'Z' => back(u8::is_ascii_uppercase),
            _ => {
                let lower = back(u8::is_ascii_lowercase);
                lower - usize::from(before(name, lower).is_ascii_uppercase())
            }
        };
        let word = slice(name, start..end);
        name = first(name, start);
        Some(word)
    })
}

/// The last word of a name, or nothing.
pub(crate) fn last_word(name: &[u8]) -> &[u8] {
    words_from_end(name).next().unwrap_or_default()
}

/// The letters that start at `at`.
pub(crate) fn word_at(text: &[u8], at: usize) -> &[u8] {
    text.get(at..run(text, at, |byte| byte.is_ascii_alphabetic())).unwrap_or_default()
}
