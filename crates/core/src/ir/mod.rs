//! The intermediate representation: one function in static single assignment form.
//!
//! A value with an effect, or one that reads memory, is *pinned* to its place in a block. Every other value
//! *floats*: it has no place, is shared by all that compute the same thing, and is simplified as it is made.
//!
//! The same form serves from the machine's level up to Dart's. Until the pass `tagging`, a value is the bits in
//! a register. After it, a value is what the Dart program sees.

mod algebra;
mod call;
mod class_set;
mod editing;
pub mod evaluate;
mod function;
mod graph;
mod liveness;
mod op;
mod operators;
mod range;
mod range_checks;
mod sharing;
pub mod text;
mod verify;
mod vm;

pub use call::{Call, Callee, Candidates, Known, Offered};
pub use class_set::ClassSet;
pub use editing::Diamond;
pub use function::{Args, Block, BlockId, Exit, Function, Node, Shape, Unpacked, Value};
pub use graph::{Dominators, Loops, reverse_postorder};
pub use op::*;
pub use operators::*;
pub use vm::{TAG, Vm};
