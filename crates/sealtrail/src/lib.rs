//! A tamper-evident flight recorder for AI agents.

pub mod alerts;
pub mod capture;
pub mod evidence;
pub mod exchange;
pub mod lifecycle;
pub mod remote;
pub mod report;
pub mod transfer;
