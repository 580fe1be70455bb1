//! Finds the compiled Dart in what a user brings: a package, several of them, a folder or a bare binary.

#![allow(missing_docs)]

use alloc::string::String;

/// A file that can be read at any position, so that a large package is never held whole.
pub trait Source {
    /// Its length in bytes.
    fn size(&self) -> u64;

    /// Fills `buffer` from `offset`, or says why it cannot.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), String>;
}

/// One of the files given together.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    /// Its name, or its path inside a given folder.
    pub name: &'a str,
    /// Its content.
    pub source: &'a dyn Source,
}
