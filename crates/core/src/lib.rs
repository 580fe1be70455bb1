//! Reads Dart AOT snapshots as annotated functions.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod arch;

#[doc(hidden)]
pub mod image;

#[doc(hidden)]
pub mod isa;

#[doc(hidden)]
pub mod package;

#[doc(hidden)]
pub mod snapshot;

pub use arch::Arch;
