//! The home folder: each log's keys, and what was last seen of it. Trust starts here.

mod home;
mod identity;
mod remembered;

pub use self::home::Home;
pub(crate) use self::identity::Identity;
