//! Importing and exporting other systems' files.
