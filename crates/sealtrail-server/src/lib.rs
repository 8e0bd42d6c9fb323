//! The Sealtrail server.
