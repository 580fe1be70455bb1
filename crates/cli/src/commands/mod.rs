//! One module for each family of commands.

pub mod assets;
pub mod decompile;
pub mod diff;
pub mod disasm;
pub mod export;
pub mod info;
pub mod leads;
pub mod lists;
pub mod packages;
pub mod pool;
pub mod search;
pub mod symbolize;
pub mod xrefs;
