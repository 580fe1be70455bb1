//! What single instructions refer to, and what the stubs that they call mean.

mod facts;
mod scanned;
mod stubs;

pub use facts::{FALSE_FROM_NULL, Fact, TRUE_FROM_NULL};
pub use scanned::Scanned;
pub use stubs::{Noise, Stub, Stubs};
