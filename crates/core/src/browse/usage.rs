//! Who uses each string.

use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use super::tree::Tree;
use crate::App;
use crate::program::{CodeId, Origin, Program};
use crate::snapshot::ObjectId;
use crate::snapshot::slots::Kind;

/// This keeps one step of the background work short enough not to delay a request.
const STRINGS_IN_EACH_STEP: usize = 8192;

/// How many places use a string, and the most interesting among them.
#[derive(Clone, Copy)]
pub(super) struct Usage {
    pub origin: Origin,
    pub user: CodeId,
    /// Of the instruction, from the start of that code.
    pub offset: u32,
    pub count: u32,
}

/// What the background work has found so far.
#[derive(Default)]
pub(super) struct Findings {
    pub strings: HashMap<ObjectId, Usage>,
    /// Each string with each package that uses it, by the package's node.
    pub packages_of_strings: HashSet<(ObjectId, u32)>,
}

impl Findings {
    pub fn steps(program: &Program) -> usize {
        program.heap().all(Kind::String).count().div_ceil(STRINGS_IN_EACH_STEP)
    }

    pub fn work(&mut self, app: &App, tree: &Tree, step: usize) {
        let strings = app.program().heap().all(Kind::String);
        let strings: Vec<_> = strings.skip(step * STRINGS_IN_EACH_STEP).take(STRINGS_IN_EACH_STEP).collect();
        for found in app.analyzer.uses_of_objects(&strings) {
            let new =
                Usage { origin: tree.origin(found.code), user: found.code, offset: found.offset, count: 0 };
            let usage = self.strings.entry(found.object).or_insert(new);
            *usage = Usage { count: usage.count + 1, ..if new.origin < usage.origin { new } else { *usage } };
            self.packages_of_strings.insert((found.object, tree.package(found.code)));
        }
    }
}
