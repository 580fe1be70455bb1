//! Facts about the whole program, worked out when they are first asked for.
//!
//! A function's [`Summary`] comes from its own code alone, and everything here is built on summaries. So no
//! answer depends on what was asked before.

mod binding;
mod captures;
mod class_sets;
mod classes;
mod convention;
mod field_labels;
pub mod field_names;
pub mod framework;
mod known;
mod members;
mod narrowing;
mod parameters;
mod representation;
mod summary;

pub use binding::Binder;
pub use classes::{Classes, KnownClass};
pub use convention::Convention;
pub use members::Member;
pub use narrowing::Narrowing;
pub use parameters::{Origin, Parameter, Parameters, Role};
pub use representation::{Representations, copy_operand};
pub use summary::{Returns, Summary};
