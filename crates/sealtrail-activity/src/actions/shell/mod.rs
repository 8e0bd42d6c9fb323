//! What a shell line plainly does. It is parsed and followed, and never run.
//!
//! `parser` and `convert` make the [`syntax`] of a line. The `interpreter` follows every branch of
//! that once, and asks [`programs`] what each command does with its arguments.

mod arguments;
mod braces;
mod convert;
mod data;
mod heredocs;
mod interpreter;
mod invocation;
mod parser;
mod programs;
mod syntax;

pub(super) use self::interpreter::read;
pub(super) use self::programs::may_be_flagged;
