//! `for (x in xs)`.
use super::Scene;
use crate::source::Statement;
use alloc::vec::Vec;
pub fn apply(_: &mut Vec<Statement>, _: &mut Scene) {}
