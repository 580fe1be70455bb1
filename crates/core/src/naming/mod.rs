//! Names for an obfuscated app, from its symbols, its map and the rest of its snapshot.

pub mod obfuscation_map;
mod owners;
mod symbol_names;
pub mod votes;

pub use owners::Proof;
