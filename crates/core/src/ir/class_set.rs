//! Sets of class ids, as type tests compare them.

use alloc::vec::Vec;
use core::ops::Range;

use crate::program::ClassId;

/// The ids at which membership changes, in order. It starts outside.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClassSet(Vec<u32>);

impl ClassSet {
    /// One more than any class id.
    pub const END: u32 = 1 << 20;

    pub fn range(ids: Range<i64>) -> ClassSet {
        let [start, end] = [ids.start, ids.end].map(|id| id.clamp(0, Self::END.into()) as u32);
        ClassSet(if start < end { alloc::vec![start, end] } else { Vec::new() })
    }

    pub fn only(class: ClassId) -> ClassSet {
        Self::range(class.0.into()..i64::from(class.0) + 1)
    }

    pub fn contains(&self, class: ClassId) -> bool {
        self.0.partition_point(|&edge| edge <= class.0) % 2 == 1
    }

    pub fn ranges(&self) -> impl Iterator<Item = Range<u32>> + Clone + '_ {
        self.0.chunks_exact(2).map(|ends| ends[0]..ends[1])
    }

    /// Whether it is everything but some classes.
    pub fn is_open(&self) -> bool {
        self.0.last() == Some(&Self::END)
    }

    pub fn combine(&self, other: &ClassSet, keeps: impl Fn(bool, bool) -> bool) -> ClassSet {
        let (mut edges, mut id) = (Vec::new(), 0);
        while id < Self::END {
            if keeps(self.contains(ClassId(id)), other.contains(ClassId(id))) != (edges.len() % 2 == 1) {
                edges.push(id);
            }
            let next = |set: &ClassSet| set.0.get(set.0.partition_point(|&edge| edge <= id)).copied();
            id = next(self).unwrap_or(Self::END).min(next(other).unwrap_or(Self::END));
        }
        edges.extend((edges.len() % 2 == 1).then_some(Self::END));
        ClassSet(edges)
    }

    pub fn complement(&self) -> ClassSet {
        self.combine(self, |inside, _| !inside)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joins_neighbours_and_complements() {
        let both = ClassSet::range(3..5).combine(&ClassSet::range(5..9), |one, other| one || other);
        assert_eq!(both, ClassSet::range(3..9));
        assert_eq!(both.complement().ranges().collect::<Vec<_>>(), [0..3, 9..ClassSet::END]);
        assert!(both.complement().is_open() && !both.is_open());
    }
}
