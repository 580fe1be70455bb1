//! Who uses what, over the whole program.

pub mod index;
mod xrefs;

pub use xrefs::{Use, UseKind};
