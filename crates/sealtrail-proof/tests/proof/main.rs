//! Records, trees, notes and bundles, through the public interface.
#![cfg(test)]

mod bundles;
mod forge;
mod go;
mod keys;
mod logs;
mod proof_files;
mod vectors;
