//! Pairs all the code of two builds of one app. The subject is the newer one.

use alloc::borrow::Cow;
use alloc::collections::VecDeque;
use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use super::digest::{Digest, digest, mix};
use super::{Matching, REFERENCE, SUBJECT};
use crate::program::{CodeId, CodeRole, Origin, Program};
use crate::snapshot::ObjectId;
use crate::snapshot::slots::{class, function};

/// How many pieces of code with equal instructions are tried for one that also refers to the same things.
const TWINS_TRIED: usize = 64;

/// Code of the newer build, the older one, or both.
#[derive(Clone, Copy, Debug)]
pub struct CodePair {
    pub new: Option<CodeId>,
    pub old: Option<CodeId>,
    pub is_same: bool,
}

/// A function's name and library as the snapshot has them, whatever it has been renamed to.
fn function_key(program: &Program, id: ObjectId) -> Digest {
    let heap = program.heap();
    let class = program.class_of_function(id).map(|class| program.mixin(class).unwrap_or(class));
    let owner = class.map(|class| {
        let library = program.library_of(class).map(|library| program.library_url(library));
        (program.snapshot_identifier(heap.get(program.class_object(class), class::NAME)), library)
    });
    let names = program
        .enclosing_functions(id)
        .map(|link| program.snapshot_identifier(heap.get(link, function::NAME)));
    names.fold(digest((owner, program.function_kind(id) as u8)), |state, name| mix(state, digest(name)))
}

/// The real names of each piece of code, as far as both builds have them.
fn real_names(programs: [&Program; 2]) -> [Vec<Vec<Digest>>; 2] {
    let has_symbols = programs.iter().any(|program| program.renames().symbols.is_some());
    let are_real =
        programs.iter().all(|program| program.renames().symbols.is_some() || !program.is_obfuscated());
    programs.map(|program| {
        let names = |id: CodeId| match (&program.renames().symbols, program.functions_of(id).iter()) {
            _ if !are_real => Vec::new(),
            (Some(symbols), _) => Vec::from_iter(
                symbols.function_at(program.range(id).address).map(|symbol| digest(symbol.name)),
            ),
            (None, functions) if has_symbols => {
                functions.map(|&id| digest(program.function_name(id))).collect()
            }
            (None, functions) => functions.map(|&id| function_key(program, id)).collect(),
        };
        (0..program.code_count() as u32).map(|id| names(CodeId(id))).collect()
    })
}

struct Pairing<'a, 'b> {
    matching: &'b Matching<'a>,
    names: [Vec<Vec<Digest>>; 2],
    /// The surest first.
    pairs: Vec<[CodeId; 2]>,
    together: HashSet<[CodeId; 2]>,
    paired: [HashSet<CodeId>; 2],
}

impl Pairing<'_, '_> {
    fn names(&self, side: usize, code: CodeId) -> &[Digest] {
        &self.names[side][code.index()]
    }

    fn code(&self, side: usize) -> Vec<CodeId> {
        let program = self.matching.programs()[side];
        program.all_code().filter(|&id| program.role(id) == CodeRole::Dart).collect()
    }

    fn unpaired(&self, side: usize) -> Vec<CodeId> {
        self.code(side).into_iter().filter(|code| !self.paired[side].contains(code)).collect()
    }

    fn join(&mut self, pair: [CodeId; 2]) {
        self.pairs.push(pair);
        self.together.insert(pair);
        (0..2).for_each(|side| _ = self.paired[side].insert(pair[side]));
    }

    /// Names have the last word: alike functions of different names are one removed and one added.
    fn take_matches(&mut self) {
        let subject = self.matching.programs()[SUBJECT];
        for old in self.code(REFERENCE) {
            let Some(new) = self.matching.pairs.code_in_subject(old) else { continue };
            let (new_names, old_names): (HashSet<_>, _) =
                (self.names(SUBJECT, new).iter().copied().collect(), self.names(REFERENCE, old));
            // Code that several members share can keep a different one's name in each build.
            let is_others = |url: Cow<str>| subject.origin_of(&url) != Origin::App;
            if new_names.is_empty()
                || old_names.is_empty()
                || old_names.iter().any(|name| new_names.contains(name))
                || subject.library_of_code(new).is_some_and(is_others)
                    && self.matching.is_same([new, old], &self.together)
            {
                self.join([new, old]);
            }
        }
    }

    /// Closures share their names, and go in order.
    fn pair_by_name(&mut self) {
        let mut named: HashMap<Digest, Vec<CodeId>> = HashMap::new();
        for old in self.unpaired(REFERENCE).into_iter().rev() {
            self.names(REFERENCE, old).iter().for_each(|&name| named.entry(name).or_default().push(old));
        }
        for new in self.unpaired(SUBJECT) {
            if let Some(old) = self.names(SUBJECT, new).iter().find_map(|name| named.get_mut(name)?.pop()) {
                self.join([new, old]);
            }
        }
    }

    /// A function that has code of its own on `side` can share another's in the other build.
    fn pair_with_shared(&mut self, side: usize) {
        let shared = self.code(1 - side).into_iter().filter(|&code| self.names(1 - side, code).len() > 1);
        let named: HashMap<_, _> = shared
            .flat_map(|code| self.names(1 - side, code).iter().map(move |&name| (name, code)))
            .collect();
        for code in self.unpaired(side) {
            if let Some(&other) = self.names(side, code).iter().find_map(|name| named.get(name)) {
                self.join(if side == SUBJECT { [code, other] } else { [other, code] });
            }
        }
    }

    /// Without names, what is left of code that is the same in every way goes in order.
    fn pair_twins(&mut self) {
        let mut twins: HashMap<Digest, Vec<CodeId>> = HashMap::new();
        for old in
            self.unpaired(REFERENCE).into_iter().rev().filter(|&old| self.names(REFERENCE, old).is_empty())
        {
            twins.entry(self.matching.exact(REFERENCE, old)).or_default().push(old);
        }
        for new in self.unpaired(SUBJECT) {
            let Some(twins) = twins.get_mut(&self.matching.exact(SUBJECT, new)) else { continue };
            let mut tried = (0..twins.len()).rev().take(TWINS_TRIED);
            if let Some(at) = tried.find(|&at| self.matching.is_same([new, twins[at]], &self.together)) {
                self.join([new, twins.remove(at)]);
            }
        }
    }
}

impl Matching<'_> {
    /// All Dart code of both builds.
    pub fn code_pairs(&self) -> Vec<CodePair> {
        let (pairs, together, paired) = Default::default();
        let mut pairing =
            Pairing { matching: self, names: real_names(self.programs()), pairs, together, paired };
        pairing.take_matches();
        pairing.pair_by_name();
        pairing.pair_with_shared(SUBJECT);
        pairing.pair_with_shared(REFERENCE);
        pairing.pair_twins();
        let both = pairing.pairs.iter().map(|&[new, old]| CodePair {
            new: Some(new),
            old: Some(old),
            is_same: self.is_same([new, old], &pairing.together),
        });
        let added = pairing.unpaired(SUBJECT).into_iter().map(|new| (Some(new), None));
        let removed = pairing.unpaired(REFERENCE).into_iter().map(|old| (None, Some(old)));
        both.chain(added.chain(removed).map(|(new, old)| CodePair { new, old, is_same: false })).collect()
    }

    /// The stubs of the VM and those that allocate, which follow from the release and from the classes.
    pub fn stub_pairs(&self) -> Vec<CodePair> {
        let [new, old] = self.programs();
        let key = |role| match role {
            CodeRole::Stub(Some(name)) => Some(Ok(name)),
            CodeRole::Allocation(class) => Some(Err(class)),
            _ => None,
        };
        // Some stubs come twice, in the VM's snapshot and in the app's.
        let mut stubs: HashMap<_, VecDeque<CodeId>> = HashMap::new();
        for (key, id) in new.all_code().filter_map(|id| Some((key(new.role(id))?, id))) {
            stubs.entry(key).or_default().push_back(id);
        }
        let pair = |id| {
            let role = match old.role(id) {
                CodeRole::Allocation(class) => CodeRole::Allocation(self.pairs.class_in_subject(class)?),
                role => role,
            };
            Some(CodePair {
                new: Some(stubs.get_mut(&key(role)?)?.pop_front()?),
                old: Some(id),
                is_same: true,
            })
        };
        old.all_code().filter_map(pair).collect()
    }
}
