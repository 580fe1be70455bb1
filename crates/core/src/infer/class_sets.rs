//! The classes that a set of class ids stands for.

use alloc::vec::Vec;

use crate::analysis::Analyzer;
use crate::ir::ClassSet;
use crate::program::ClassId;

/// A set that needs more classes than this is given by its ids.
const MOST_TERMS: usize = 4;

impl Analyzer {
    /// Classes whose instances are just those in the set. Each comes with whether its subclasses are left out.
    pub fn classes_for(&self, set: &ClassSet) -> Option<Vec<(ClassId, bool)>> {
        let program = &self.program;
        let ids =
            set.ranges().flat_map(|range| range.start..range.end.min(program.class_count())).map(ClassId);
        let mut left: Vec<_> = ids.filter(|&class| program.is_concrete(class)).collect();
        let mut terms = Vec::new();
        while let Some(&first) = left.first() {
            let is_inside =
                |&class: &ClassId| program.subtypes(class).iter().all(|&below| set.contains(below));
            // Of classes with the same instances, the source more likely named a public one, and the nearest.
            let merit = |&(position, class): &(usize, ClassId)| {
                let name = program.class_name(class);
                (
                    program.subtypes(class).len(),
                    !name.starts_with('_') && !name.contains('&'),
                    core::cmp::Reverse(position),
                )
            };
            let best = program
                .supertypes(first)
                .into_iter()
                .filter(is_inside)
                .enumerate()
                .max_by_key(merit)
                .map(|(_, class)| class);
            left.retain(|&class| {
                class != first
                    && best.is_none_or(|best| program.subtypes(best).binary_search(&class).is_err())
            });
            terms.push((best.unwrap_or(first), best.is_none()));
            if terms.len() > MOST_TERMS {
                return None;
            }
        }
        Some(terms)
    }
}
