//! The names of release 0.1.0, which keep working.

/// Another name for [`BulkWriter`](crate::BulkWriter).
pub type Importer = crate::BulkWriter;

/// [`import`](crate::import) and [`export`](crate::export) under one name.
#[cfg(feature = "formats")]
pub mod exchange {
    pub use crate::export::*;
    pub use crate::import::*;
}

/// Another name for [`client`](crate::client).
#[cfg(feature = "http")]
pub mod remote {
    pub use crate::client::*;
}

/// Another name for [`analysis`](crate::analysis).
pub mod report {
    pub use crate::analysis::*;
}

/// Another name for [`replication`](crate::replication).
pub mod transfer {
    pub use crate::replication::*;
}
