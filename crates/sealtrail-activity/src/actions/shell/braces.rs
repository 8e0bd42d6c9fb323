//! Brace expansion: `src/{a,b}.rs` is two words.

/// A word that would give more than this stays as it is.
const MOST_WORDS: usize = 64;

const LONGEST_WORD: usize = 1024;

pub(super) fn expand(word: &str) -> Vec<String> {
    let mut done = Vec::new();
    let mut pending = vec![word.to_owned()];
    while let Some(next) = pending.pop() {
        if word.len() > LONGEST_WORD || done.len() + pending.len() > MOST_WORDS {
            return vec![word.to_owned()];
        }
        match first_choice(&next) {
            Some([start, choices, end]) => {
                pending.extend(choices.rsplit(',').map(|choice| format!("{start}{choice}{end}")));
            }
            None => done.push(next),
        }
    }
    done
}

/// What stands before, in and after the first innermost braces, if those have a comma.
fn first_choice(word: &str) -> Option<[&str; 3]> {
    let (before, end) = word.split_once('}')?;
    let (start, choices) = before.rsplit_once('{')?;
    choices.contains(',').then_some([start, choices, end])
}
