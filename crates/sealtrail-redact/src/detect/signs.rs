//! The quick first pass. Its tables are built when the crate is compiled: an automaton made at
//! start-up would cost a short-lived process more than all its other redaction work.

use super::{commands, vendors};
use crate::judge;
use crate::text::{byte, rest};

/// Which detectors might find something in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Signs(u32);

/// Sets of bytes, one after the other, and the sign that they give.
const SEQUENCES: [(&[&str], Signs); 7] = {
    const DIGIT: &str = "0123456789";
    const GROUPED: &str = "0123456789 -.";
    const CAPITAL: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    const HEX: &str = "0123456789ABCDEFabcdef";
    const G: &str = GROUPED;
    [
        (&[DIGIT, DIGIT, DIGIT, G, G, G, G, G, DIGIT, G, G], Signs(1 << 10)),
        (&[CAPITAL, CAPITAL, DIGIT, DIGIT], Signs(1 << 14)),
        (&["@"], Signs(1 << 15)),
        (&["\\\x1b"], Signs(1 << 16)),
        (&["%", HEX, HEX], Signs(1 << 19)),
        (&["&", "#aglq", "0123456789xmptu"], Signs(1 << 22)),
        (&["4", "3", "2", ":"], Signs(1 << 26)),
    ]
};

/// For each byte, the places in [`SEQUENCES`] that it fits, one bit each: the shift-and method.
static PLACES: [u32; 256] = places().0;
const FIRST_PLACES: u32 = places().1;
const TRIGRAM_SHIFT: u32 = 27;

/// Five bits a byte: letters without their case, any digit, `-` or `_`, and all else.
static CLASSES: [u8; 256] = classes();
/// For three classes in a row, the signs of the cues that start with them.
static TRIGRAMS: Table = cue_tables().0;
/// The same for a hash of the first six classes, or of all if there are fewer.
static CUES: Table = cue_tables().1;

type Table = [u8; 1 << 15];
const CUE_BYTES: usize = 6;

impl Signs {
    pub(super) const DIGITS: Signs = SEQUENCES[0].1;
    pub(super) const IBAN: Signs = SEQUENCES[1].1;
    pub(super) const AT: Signs = SEQUENCES[2].1;
    pub(super) const ESCAPE: Signs = Signs(SEQUENCES[3].1.0 | SEQUENCES[4].1.0 | SEQUENCES[5].1.0);
    pub(super) const PORT: Signs = SEQUENCES[6].1;
    pub(super) const SHAPE: Signs = Signs(1 << TRIGRAM_SHIFT);
    pub(super) const PEM: Signs = Signs(2 << TRIGRAM_SHIFT);
    pub(super) const COMMAND: Signs = Signs(4 << TRIGRAM_SHIFT);
    pub(crate) const NAME: Signs = Signs(8 << TRIGRAM_SHIFT);
    pub(super) const PHRASE: Signs = Signs(16 << TRIGRAM_SHIFT);
    pub(crate) const ANY: Signs = Signs(
        Signs::DIGITS.0
            | Signs::IBAN.0
            | Signs::AT.0
            | Signs::PORT.0
            | Signs::ESCAPE.0
            | !0 << TRIGRAM_SHIFT,
    );

    const fn trigram_bits(self) -> u8 {
        (self.0 >> TRIGRAM_SHIFT) as u8
    }
}

/// What the first pass saw in a text.
pub(crate) struct Scan {
    signs: Signs,
    /// Kept so that no detector has to read the whole text again.
    cues: Vec<Cue>,
    /// The position of the last of them.
    last_cue: usize,
}

/// A place at which a detector's cue may stand. It is small, as a text may be nothing but cues.
struct Cue {
    /// How far its third byte is from that of the cue before. Cues without signs bridge long gaps.
    distance: u8,
    trigram_bits: u8,
}

impl Scan {
    // Inlined in a larger function, the loop loses its registers.
    #[inline(never)]
    pub(crate) fn of(text: &[u8]) -> Scan {
        let mut scan = Scan { signs: Signs(0), cues: Vec::new(), last_cue: 0 };
        let (mut window, mut progress, mut by_sequence) = (0, 0, 0);
        for (at, &byte) in text.iter().enumerate() {
            window = window << 5 | class_of(byte);
            if look_up(&TRIGRAMS, window % TRIGRAMS.len()) != 0 {
                scan.note_trigram(text, at, window % TRIGRAMS.len());
            }
            progress = (progress << 1 | FIRST_PLACES) & look_up(&PLACES, usize::from(byte));
            by_sequence |= progress;
        }
        scan.signs.0 |= by_sequence;
        scan
    }

    /// Keeps the cues, if any, that start with the `trigram` that ends at `third`.
    #[cold]
    #[inline(never)]
    fn note_trigram(&mut self, text: &[u8], third: usize, trigram: usize) {
        let confirmed = confirm(trigram, rest(text, third + 1));
        self.signs.0 |= u32::from(confirmed) << TRIGRAM_SHIFT;
        let trigram_bits = confirmed & look_up(&TRIGRAMS, trigram);
        if trigram_bits == 0 {
            return;
        }
        while third - self.last_cue > usize::from(u8::MAX) {
            self.cues.push(Cue { distance: u8::MAX, trigram_bits: 0 });
            self.last_cue += usize::from(u8::MAX);
        }
        self.cues.push(Cue { distance: (third - self.last_cue) as u8, trigram_bits });
        self.last_cue = third;
    }

    #[inline]
    pub(crate) fn has(&self, sign: Signs) -> bool {
        self.signs.0 & sign.0 != 0
    }

    /// The position of the third byte of each cue that gives `sign`.
    pub(super) fn positions(&self, sign: Signs) -> impl Iterator<Item = usize> {
        let mut third = 0;
        self.cues.iter().filter_map(move |cue| {
            third += usize::from(cue.distance);
            (cue.trigram_bits & sign.trigram_bits() != 0).then_some(third)
        })
    }

    /// The position of the first byte of each cue that gives `sign`.
    pub(super) fn starts(&self, sign: Signs) -> impl Iterator<Item = usize> {
        self.positions(sign).filter_map(|third| third.checked_sub(2))
    }
}

/// Each table has an entry for every index that its caller can make, so the compiler drops the check.
#[inline(always)]
fn look_up<T: Copy + Default, const N: usize>(table: &[T; N], index: usize) -> T {
    debug_assert!(index < N);
    match table.as_slice().get(index) {
        Some(entry) => *entry,
        None => T::default(),
    }
}

#[inline(always)]
fn class_of(byte: u8) -> usize {
    usize::from(look_up(&CLASSES, usize::from(byte)))
}

/// The signs of the cues that go on from `trigram` as `after` does.
fn confirm(trigram: usize, after: &[u8]) -> u8 {
    let mut classes = trigram;
    let mut signs = look_up(&CUES, slot(classes, 3));
    for length in 4..CUE_BYTES + 1 {
        classes = classes << 5 | class_of(byte(after, length - 4));
        signs |= look_up(&CUES, slot(classes, length));
    }
    signs
}

const fn slot(classes: usize, length: usize) -> usize {
    (((classes ^ length) as u32).wrapping_mul(0x9e37_79b1) >> 17) as usize
}

const fn class(byte: u8) -> u8 {
    match byte {
        b'a'..=b'z' | b'A'..=b'Z' => byte & 31,
        b'0'..=b'9' => 27,
        b'-' | b'_' => 28,

        _ => 0,
    }
}

/// A `for` loop over a slice, which constant functions do not have.
macro_rules! each {
    ($item:pat in $list:expr => $body:expr) => {{
        let mut list: &[_] = $list;
        while let [$item, more @ ..] = list {
            $body;
            list = more;
        }
    }};
}

#[expect(clippy::indexing_slicing, reason = "runs when the crate is compiled")]
const fn classes() -> [u8; 256] {
    let (mut table, mut byte) = ([0; 256], 0);
    while byte < table.len() {
        table[byte] = class(byte as u8);
        byte += 1;
    }
    table
}

#[expect(clippy::indexing_slicing, reason = "runs when the crate is compiled")]
const fn places() -> ([u32; 256], u32) {
    let (mut table, mut firsts, mut place) = ([0; 256], 0, 1);
    each!((sets, sign) in &SEQUENCES => {
        firsts |= place;
        each!(set in sets => {
            each!(byte in set.as_bytes() => table[*byte as usize] |= place);
            place <<= 1;
        });
        assert!(sign.0 == place >> 1, "a sequence's sign is the bit of its last place");
    });
    (table, firsts)
}

#[expect(clippy::indexing_slicing, reason = "runs when the crate is compiled")]
const fn cue_tables() -> (Table, Table) {
    const fn mark((trigrams, cues): &mut (Table, Table), cue: &str, sign: Signs) {
        let (mut classes, mut length) = (0, 0);
        while length < cue.len() && length < CUE_BYTES {
            classes = classes << 5 | class(cue.as_bytes()[length]) as usize;
            length += 1;
        }
        trigrams[classes >> (5 * (length - 3))] |= sign.trigram_bits();
        cues[slot(classes, length)] |= sign.trigram_bits();
    }
    let mut tables = ([0; 1 << 15], [0; 1 << 15]);
    each!(vendor in vendors::VENDORS => {
        each!(prefix in vendor.prefixes => mark(&mut tables, prefix, Signs::SHAPE));
    });
    each!(cue in super::shapes::CUES => mark(&mut tables, cue, Signs::SHAPE));
    each!(cue in super::pem::CUES => mark(&mut tables, cue, Signs::PEM));
    each!(program in commands::PROGRAMS => {
        each!(name in program.names => mark(&mut tables, name, Signs::COMMAND));
    });
    each!(cue in super::pipes::CUES => mark(&mut tables, cue, Signs::COMMAND));
    each!(cue in judge::CUES => mark(&mut tables, cue, Signs::NAME));
    each!((phrase, _) in super::named::phrases::PHRASES => mark(&mut tables, phrase, Signs::PHRASE));
    tables
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cues_keep_their_places_over_any_gap() {
        for gap in 1..800 {
            let text = format!("{0}token{0}token", " ".repeat(gap));
            let starts: Vec<_> = Scan::of(text.as_bytes()).starts(Signs::NAME).collect();
            assert_eq!(starts, [gap, 2 * gap + "token".len()]);
        }
    }
}
