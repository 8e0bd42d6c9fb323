//! A program's words as options and operands, in the manner of getopt.

use super::data::{Data, Value};
use crate::actions::words::is_in;

/// An operand, or the value of an option.
#[derive(Clone, Copy)]
pub(super) struct Argument<'a> {
    pub(super) text: &'a str,
    pub(super) data: &'a Data,
}

struct Given<'a> {
    /// With its dashes.
    name: String,
    value: Option<Argument<'a>>,
}

pub(super) struct Arguments<'a> {
    options: Vec<Given<'a>>,
    pub(super) operands: Vec<Argument<'a>>,
    /// The words from the first operand on, if reading stopped there.
    pub(super) rest: &'a [Value],
}

impl<'a> Argument<'a> {
    pub(super) fn of(word: &'a Value) -> Argument<'a> {
        Argument { text: &word.text, data: &word.data }
    }
}

impl<'a> Arguments<'a> {
    /// Options may stand anywhere. Those in `valued` take a value.
    pub(super) fn parse(words: &'a [Value], valued: &str) -> Arguments<'a> {
        let mut arguments = Arguments { options: Vec::new(), operands: Vec::new(), rest: words };
        loop {
            let has_ended = arguments.read_options(valued);
            let count = if has_ended { arguments.rest.len() } else { 1 };
            let Some((operands, rest)) = arguments.rest.split_at_checked(count) else { break };
            arguments.operands.extend(operands.iter().map(Argument::of));
            arguments.rest = rest;
            if rest.is_empty() {
                break;
            }
        }
        arguments
    }

    /// Options end at the first operand, as for a program that runs another.
    pub(super) fn leading(words: &'a [Value], valued: &str) -> Arguments<'a> {
        let mut arguments = Arguments { options: Vec::new(), operands: Vec::new(), rest: words };
        arguments.read_options(valued);
        arguments
    }

    /// Reads up to the next operand, and says whether `--` has ended the options.
    fn read_options(&mut self, valued: &str) -> bool {
        while let Some((word, rest)) = self.rest.split_first() {
            if !word.text.starts_with('-') || word.text == "-" {
                break;
            }
            self.rest = rest;
            match word.text.as_str() {
                "--" => return true,
                text if is_in(valued, text) => self.add_valued(text.to_owned(), "", word),
                text if text.starts_with("--") => {
                    let (name, value) = text.split_once('=').unzip();
                    let value = value.map(|text| Argument { text, data: &word.data });
                    self.options.push(Given { name: name.unwrap_or(text).to_owned(), value });
                }
                _ => self.add_letters(word, valued),
            }
        }
        false
    }

    fn add_letters(&mut self, word: &'a Value, valued: &str) {
        let mut letters = word.text.get(1..).unwrap_or_default().chars();
        while let Some(letter) = letters.next().filter(char::is_ascii_alphanumeric) {
            let name = format!("-{letter}");
            if is_in(valued, &name) {
                return self.add_valued(name, letters.as_str(), word);
            }
            self.options.push(Given { name, value: None });
        }
    }

    /// Its value is `joined` to it in `word`, or else is the next word.
    fn add_valued(&mut self, name: String, joined: &'a str, word: &'a Value) {
        let value = if joined.is_empty() {
            self.rest.split_off_first().map(Argument::of)
        } else {
            Some(Argument { text: joined, data: &word.data })
        };
        self.options.push(Given { name, value });
    }

    pub(super) fn has(&self, names: &str) -> bool {
        self.options.iter().any(|option| is_in(names, &option.name))
    }

    pub(super) fn values(&self, names: &str) -> Vec<Argument<'a>> {
        let named = self.options.iter().filter(|option| is_in(names, &option.name));
        named.filter_map(|option| option.value).collect()
    }

    pub(super) fn value(&self, names: &str) -> Option<&'a str> {
        self.values(names).last().map(|value| value.text)
    }

    /// The texts of the operands.
    pub(super) fn texts(&self) -> Vec<&'a str> {
        self.operands.iter().map(|operand| operand.text).collect()
    }
}
