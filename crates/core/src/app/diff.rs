//! What changed between two builds of an app.

use alloc::string::String;
use alloc::vec::Vec;

use hashbrown::HashMap;
use serde::Serialize;

use super::{App, Function};
use crate::Error;
use crate::collections::Order;
use crate::matching::{CodePair, Matching, literals};
use crate::program::{ClassId, StaticId};

/// What happened to a function or a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Change {
    /// Both builds have it, and its code differs.
    Changed,
    /// Only the newer build has it.
    Added,
    /// Only the older build has it.
    Removed,
}

/// A function that differs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FunctionChange<'a> {
    /// How it differs.
    pub change: Change,
    /// As the older build has it.
    pub old: Option<Function<'a>>,
    /// As the newer build has it.
    pub new: Option<Function<'a>>,
}

impl<'a> FunctionChange<'a> {
    /// The newer function, or the older one if it was removed.
    pub fn function(&self) -> &Function<'a> {
        self.new.as_ref().or(self.old.as_ref()).expect("a change has a function in at least one build")
    }
}

/// A string that the code of only one build loads.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StringChange {
    /// Added or removed.
    pub change: Change,
    /// Its exact text, which is not safe to print.
    pub string: String,
}

/// How two builds' functions, classes and strings correspond. Its methods take the same two apps.
#[derive(Clone, Debug)]
pub struct Diff {
    /// The addresses of what differs, the older one first.
    changes: Vec<(Option<u64>, Option<u64>)>,
    strings: Vec<StringChange>,
    unchanged: usize,
    /// Functions by their address in the older build, and in the newer.
    forward: HashMap<u64, u64>,
    backward: HashMap<u64, u64>,
    pub(super) classes: HashMap<ClassId, ClassId>,
    pub(super) statics: HashMap<StaticId, StaticId>,
}

impl Diff {
    /// Compares two builds for one architecture. Either can be obfuscated.
    pub fn new(old: &App, new: &App) -> Result<Diff, Error> {
        new.check_comparable(old)?;
        let matching = Matching::new(&new.analyzer, &old.analyzer);
        let addresses = |pair: &CodePair| {
            (
                pair.old.map(|id| old.program().range(id).address),
                pair.new.map(|id| new.program().range(id).address),
            )
        };
        let (pairs, stubs) = (matching.code_pairs(), matching.stub_pairs());
        // Of several pairs with one function, the first is the surest.
        let both = pairs.iter().chain(&stubs).rev().map(addresses).filter_map(|(old, new)| old.zip(new));

        let hides_names = old.program().is_obfuscated() || new.program().is_obfuscated();
        let [before, after] = [old, new].map(|app| literals(app.program(), hides_names));
        let strings =
            [(Change::Added, after.difference(&before)), (Change::Removed, before.difference(&after))]
                .into_iter()
                .flat_map(|(change, strings)| {
                    strings.map(move |string| StringChange { change, string: string.clone() })
                });
        Ok(Diff {
            changes: pairs.iter().filter(|pair| !pair.is_same).map(addresses).collect(),
            strings: strings.collect(),
            unchanged: pairs.iter().filter(|pair| pair.is_same).count(),
            forward: both.clone().collect(),
            backward: both.map(|(old, new)| (new, old)).collect(),
            classes: matching.class_pairs().collect(),
            statics: matching.static_pairs().collect(),
        })
    }

    /// The functions that differ, the app's own first, then by library and name.
    pub fn functions<'a>(&self, old: &'a App, new: &'a App) -> Vec<FunctionChange<'a>> {
        let change = |&(before, after): &(Option<u64>, Option<u64>)| {
            let (old, new) =
                (before.and_then(|at| old.function_at(at)), after.and_then(|at| new.function_at(at)));
            let change = match (&old, &new) {
                (Some(_), Some(_)) => Change::Changed,
                (None, Some(_)) => Change::Added,
                (Some(_), None) => Change::Removed,
                (None, None) => return None,
            };
            Some(FunctionChange { change, old, new })
        };
        let mut changes: Vec<_> = self.changes.iter().filter_map(change).collect();
        changes.order_by_cached_key(|change| {
            let function = change.function();
            (function.origin, function.library.clone(), function.name, change.change, function.address)
        });
        changes
    }

    /// The strings that were added, then those that were removed.
    pub fn strings(&self) -> &[StringChange] {
        &self.strings
    }

    /// How many functions are the same in both builds.
    pub fn unchanged(&self) -> usize {
        self.unchanged
    }

    /// Where the function that starts at this address of the older build starts in the newer.
    pub fn newer(&self, address: u64) -> Option<u64> {
        self.forward.get(&address).copied()
    }

    /// Where the function that starts at this address of the newer build starts in the older.
    pub fn older(&self, address: u64) -> Option<u64> {
        self.backward.get(&address).copied()
    }
}
