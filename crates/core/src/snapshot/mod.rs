//! Reads a snapshot into a heap of objects.

pub mod vm;
