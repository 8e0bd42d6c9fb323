//! The HTML that the web page and the evidence report share. It is no part of the stable API.
//!
//! All of it is built by an escaping template, and holds no script and no outside address.

mod call;
mod conversation;
mod markdown;
mod outline;
mod text;
mod touched;

use maud::Markup;
use sealtrail_event::Timestamp;

pub use self::call::{content, label};
pub use self::conversation::conversation;
pub use self::outline::{is_frame, starts_exchange};
pub use self::text::marked;
pub use self::touched::{is_striking, striking, touched};

/// The styles of these parts. The page around them gives the colours, as variables.
pub const STYLES: &str = include_str!("conversation.css");

/// What differs between the pages that show a conversation.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    /// The project's folder, from which paths are shown.
    pub folder: Option<&'a str>,
    /// Shows a time of day.
    pub clock: fn(Timestamp) -> Markup,
    /// Makes a link to the record at a position.
    pub record_link: fn(u64, Markup) -> Markup,
    /// The address of the step whose first record is at a position. Its element has the id `sSEQ`.
    pub step_address: &'a dyn Fn(u64) -> String,
    /// Lists are then whole and unfolded.
    pub is_for_print: bool,
}
