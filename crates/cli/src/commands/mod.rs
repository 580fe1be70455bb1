//! One module for each family of commands.

pub mod diff;
pub mod disasm;
pub mod export;
pub mod info;
pub mod lists;
pub mod pool;
pub mod symbolize;
pub mod xrefs;
