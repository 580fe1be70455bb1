//! What the whole-product tests share.

mod samples;

pub use samples::{Sample, sample, samples, trial};
