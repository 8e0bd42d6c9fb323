//! Sending events to a Sealtrail server.
