//! What a release promises: its surface stays, what it stored opens, and its manual is true.

mod manual;
mod stored;
mod surface;
