//! What the reader of one shape of value must do.

use sealtrail_event::JsonRef;

use crate::bookmark::{InvalidBookmark, State};
use crate::context::{Cause, Context, Value};

/// One shape of source value. An instance lives as long as its file, and may keep state.
pub(crate) trait Dialect: Send {
    /// Whether `object` is surely of this dialect.
    fn recognises(object: JsonRef<'_>) -> bool
    where
        Self: Sized;

    /// Yields any number of events for one object.
    fn read(&mut self, value: Value, context: &mut Context) -> Result<(), Cause>;

    /// Whether later values of the file that nobody recognises are of this dialect too.
    fn owns_file(&self) -> bool {
        false
    }

    /// Whether a dialect that owns its file reads `object` even if another would recognise it.
    fn claims(&self, _object: JsonRef<'_>) -> bool {
        false
    }

    /// What a dialect that owns its file remembers, for a bookmark. `None` if it cannot stop here.
    fn save(&self) -> Option<State> {
        None
    }

    /// Takes back what [`save`](Self::save) gave.
    fn restore(&mut self, _state: &State) -> Result<(), InvalidBookmark> {
        Err(InvalidBookmark)
    }

    /// The array at the top of the file, whose items it was given, has ended.
    fn end_list(&mut self, _context: &mut Context) {}

    /// Yields whatever is still held at the end of the file.
    fn finish(&mut self, _context: &mut Context) {}
}
