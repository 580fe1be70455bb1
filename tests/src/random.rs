//! Numbers that look random and are the same in every run.

use std::hash::{DefaultHasher, Hash, Hasher};

/// A number that depends on all of `value`.
pub fn mixed(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// A sequence that its seed decides.
pub struct Random(pub u64);

impl Random {
    /// From zero to one less than `end`.
    pub fn below(&mut self, end: usize) -> usize {
        self.0 = mixed(self.0);
        (self.0 % end as u64) as usize
    }

    /// True once in so many times.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }
}
