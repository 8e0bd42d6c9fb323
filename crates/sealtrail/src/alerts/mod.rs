//! Rules that watch a log, and the channels that tell somebody.
