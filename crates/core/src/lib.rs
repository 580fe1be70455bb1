//! Reads the compiled Dart of a Flutter app as annotated functions.
//!
//! ```no_run
//! use dartscope_core::{App, View};
//!
//! let app = App::from_bytes(&std::fs::read("app.apk")?)?;
//! for function in app.functions_named("main") {
//!     let listing = app.listing(function.address).expect("every function has a listing");
//!     println!("{}", listing.signature());
//!     for row in listing.rows(View::Statements) {
//!         println!("  {}", row.spans);
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The crate needs an allocator but not the standard library. It treats its input as hostile, and every name
//! and span that it gives is safe to print.
//!
//! Only what this documentation shows is stable. The hidden modules serve the project's own tests and tools.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(test)]
extern crate std;

#[doc(hidden)]
pub mod analysis;
mod app;
mod arch;
#[doc(hidden)]
pub mod browse;
mod digits;
mod error;
#[doc(hidden)]
pub mod escape;
#[doc(hidden)]
pub mod export;
mod grouped;
#[doc(hidden)]
pub mod image;
#[doc(hidden)]
pub mod isa;
mod limits;
mod listing;
mod notes;
mod obfuscation_map;
mod order;
#[doc(hidden)]
pub mod package;
#[doc(hidden)]
pub mod program;
#[doc(hidden)]
pub mod snapshot;
#[doc(hidden)]
pub mod text_file;

#[doc(inline)]
pub use analysis::UseKind;
pub use app::{
    App, Class, ClassDetails, Field, Function, Info, OpenOptions, PoolEntry, Progress, Reference,
    StringConstant, VersionSource,
};
pub use app::{Change, Diff, FunctionChange, RowPair, SideBySide, StringChange};
pub use arch::Arch;
pub use error::Error;
pub use listing::{
    Block, Card, CardRow, Instruction, Link, Listing, Markup, Note, ParseLinkError, Row, RowKind, Span,
    SpanKind, Spans, View,
};
pub use notes::{Notes, NotesError};
#[doc(inline)]
pub use package::{Input, Source};
#[doc(inline)]
pub use program::{FunctionKind, NameSource, Origin};

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded_cases(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(0xda27);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
