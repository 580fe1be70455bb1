//! The members that a virtual call can mean.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use crate::analysis::Analyzer;
use crate::program::{ClassId, CodeId, NamedSelector, Program, Selector};

/// This many implementations of a virtual call are asked how they take their arguments.
const SAMPLED_IMPLEMENTATIONS: usize = 6;

/// A member at some offset of the dispatch table.
#[derive(Clone, Copy, Debug)]
pub enum Member<'a> {
    /// Placed by the snapshot's own function objects.
    Placed(&'a Selector),
    /// Named by symbols or a reference app.
    Named(&'a NamedSelector),
}

impl<'a> Member<'a> {
    /// With the VM's prefix, as in `get:length`.
    pub fn name(self, program: &'a Program) -> Cow<'a, str> {
        match self {
            Member::Placed(selector) => program.identifier(selector.name),
            Member::Named(selector) => selector.name.as_str().into(),
        }
    }

    /// The concrete classes that have it, in order.
    pub fn classes(self) -> &'a [ClassId] {
        match self {
            Member::Placed(selector) => &selector.classes,
            Member::Named(selector) => &selector.classes,
        }
    }

    /// With the receiver, where its kind or a signature gives the number.
    pub fn parameter_count(self, program: &Program) -> Option<usize> {
        let Member::Placed(selector) = self else { return None };
        selector
            .implementations
            .iter()
            .take(SAMPLED_IMPLEMENTATIONS)
            .find_map(|one| program.parameter_count(one.function))
    }

    /// The code of a few implementations, without those that only their place in the table speaks for.
    pub fn sample(self) -> impl Iterator<Item = CodeId> + Clone + 'a {
        let sure = match self {
            Member::Placed(selector) => {
                let all = selector.implementations.iter().take(SAMPLED_IMPLEMENTATIONS);
                all.take_while(|one| !one.function.is_null()).count()
            }
            Member::Named(_) => SAMPLED_IMPLEMENTATIONS,
        };
        self.code().take(sure)
    }

    /// The code of its implementations.
    pub fn code(self) -> impl Iterator<Item = CodeId> + Clone + 'a {
        let (placed, named) = match self {
            Member::Placed(selector) => (&selector.implementations[..], &[][..]),
            Member::Named(selector) => (&[][..], &selector.code[..]),
        };
        placed.iter().map(|implementation| implementation.code).chain(named.iter().copied())
    }
}

impl Analyzer {
    /// Every member at an offset.
    pub fn members_at(&self, offset: i32) -> Vec<Member<'_>> {
        let program = &self.program;
        let named = program.renames().selectors.get(&offset).map_or(&[][..], Vec::as_slice);
        // What comes from outside also has the implementations that lost their function objects.
        let is_covered =
            |selector: &&Selector| named.iter().any(|other| overlap(&other.classes, &selector.classes));
        program
            .selectors()
            .at(offset)
            .iter()
            .filter(|selector| !is_covered(selector))
            .map(Member::Placed)
            .chain(named.iter().map(Member::Named))
            .collect()
    }
}

/// Whether two sorted lists have an element in common.
pub fn overlap(one: &[ClassId], other: &[ClassId]) -> bool {
    let (short, long) = if one.len() < other.len() { (one, other) } else { (other, one) };
    short.iter().any(|class| long.binary_search(class).is_ok())
}
