//! The Sealtrail server: an HTTP API, OTLP intake, access control, the web page, MCP tools and a
//! witness, over one log.
//!
//! ```no_run
//! use sealtrail_server::{Server, ServerOptions};
//!
//! let server = Server::bind(sealtrail::Log::open("audit")?, ServerOptions::new())?;
//! for issued in server.first_clients() {
//!     println!("{}: {}", issued.client.name, issued.credential);
//! }
//! server.run()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A request passes `transport` (limits), `gate` and `access` (who is asking), and a handler in
//! `api`, `web` or `mcp`. Events go on to the `committer`, and `refusals` tells of those that do not.

mod access;
mod api;
mod background;
mod committer;
mod error;
mod gate;
pub mod mcp;
mod metrics;
mod problem;
mod refusals;
mod server;
mod settings;
mod state;
mod transport;
mod warnings;
mod web;
mod witness;
mod workers;

pub use access::{ActorType, Auth, Client, Clients, Issued, NewClient, RateLimit, Scope, Status};
pub use error::Error;
pub use server::{Server, ServerOptions, Stopper};
