//! Which functions and strings differ between two builds. The subject is the newer one.

use alloc::borrow::Cow;
use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use super::constants::{Constants, Names};
use super::digest::{Digest, digest, mix};
use super::graph::{Entity, NodeId, Relation};
use super::spelling::{bare, is_identifier, looks_scrambled};
use super::{Matching, REFERENCE, SUBJECT};
use crate::program::{ClassId, CodeId, CodeRole, Origin, Program};
use crate::snapshot::ObjectId;
use crate::snapshot::slots::{class, function};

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

impl Matching<'_> {
    fn programs(&self) -> [&Program; 2] {
        self.pairs.graphs.each_ref().map(|graph| graph.program)
    }

    /// Each class of the older build with the same one of the newer.
    pub fn class_pairs(&self) -> impl Iterator<Item = (ClassId, ClassId)> + '_ {
        self.programs()[REFERENCE]
            .classes()
            .filter_map(|class| Some((class, self.pairs.class_in_subject(class)?)))
    }

    /// All Dart code of both builds. What the compiler makes for classes and types follows from it.
    pub fn code_pairs(&self) -> Vec<CodePair> {
        let programs = self.programs();
        let is_plain = !programs.iter().any(|program| program.is_obfuscated());
        let keys = |side: usize, code| -> Vec<_> {
            let functions = programs[side].functions_of(code).iter().filter(|_| is_plain);
            functions.map(|&function| function_key(programs[side], function)).collect()
        };
        let dart = |side: usize| {
            programs[side].all_code().filter(move |&id| programs[side].role(id) == CodeRole::Dart)
        };

        // Names have the last word: alike functions of different names are one removed and one added.
        let mut pairs: Vec<_> =
            dart(REFERENCE).filter_map(|old| Some([self.pairs.code_in_subject(old)?, old])).collect();
        pairs.retain(|&[new, old]| {
            // Code that several members share can keep a different one's name in each build.
            let is_others = |url: Cow<str>| programs[SUBJECT].origin_of(&url) != Origin::App;
            if self.exact(SUBJECT, new) == self.exact(REFERENCE, old)
                && programs[SUBJECT].library_of_code(new).is_some_and(is_others)
            {
                return true;
            }
            let (new, old): (HashSet<_>, _) =
                (keys(SUBJECT, new).into_iter().collect(), keys(REFERENCE, old));
            new.is_empty() || old.is_empty() || old.iter().any(|key| new.contains(key))
        });
        let mut paired =
            [SUBJECT, REFERENCE].map(|side| pairs.iter().map(|pair| pair[side]).collect::<HashSet<_>>());
        // Closures share names, and go in order. Then come functions that share code in only one build.
        for (side, shares) in [(SUBJECT, false), (SUBJECT, true), (REFERENCE, true)] {
            let mut named: HashMap<Digest, Vec<CodeId>> = HashMap::new();
            for code in dart(1 - side)
                .filter(|code| shares || !paired[1 - side].contains(code))
                .collect::<Vec<_>>()
                .into_iter()
                .rev()
            {
                let all = keys(1 - side, code);
                all.iter()
                    .filter(|_| !shares || all.len() > 1)
                    .for_each(|&key| named.entry(key).or_default().push(code));
            }
            for code in dart(side).filter(|code| !paired[side].contains(code)).collect::<Vec<_>>() {
                let mut find =
                    |key| if shares { named.get(&key)?.last().copied() } else { named.get_mut(&key)?.pop() };
                if let Some(other) = keys(side, code).into_iter().find_map(&mut find) {
                    pairs.push(if side == SUBJECT { [code, other] } else { [other, code] });
                    paired[side].insert(code);
                    paired[1 - side].insert(other);
                }
            }
        }
        // Without names, what is left of code that is alike in every way goes in order too.
        let nameless = |side: usize| dart(side).filter(move |&code| keys(side, code).is_empty());
        let mut alike: HashMap<Digest, Vec<CodeId>> = HashMap::new();
        for old in nameless(REFERENCE)
            .filter(|code| !paired[REFERENCE].contains(code))
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
        {
            alike.entry(self.exact(REFERENCE, old)).or_default().push(old);
        }
        for new in nameless(SUBJECT).filter(|code| !paired[SUBJECT].contains(code)).collect::<Vec<_>>() {
            if let Some(old) = alike.get_mut(&self.exact(SUBJECT, new)).and_then(Vec::pop) {
                pairs.push([new, old]);
                paired[SUBJECT].insert(new);
                paired[REFERENCE].insert(old);
            }
        }

        let together: HashSet<_> = pairs.iter().copied().collect();
        let both = pairs.iter().map(|&[new, old]| CodePair {
            new: Some(new),
            old: Some(old),
            is_same: self.is_same([new, old], &together),
        });
        let alone = |side: usize| {
            let paired = &paired[side];
            dart(side).filter(move |code| !paired.contains(code))
        };
        let added = alone(SUBJECT).map(|new| CodePair { new: Some(new), old: None, is_same: false });
        both.chain(added)
            .chain(alone(REFERENCE).map(|old| CodePair { new: None, old: Some(old), is_same: false }))
            .collect()
    }

    fn exact(&self, side: usize, code: CodeId) -> Digest {
        let graph = &self.pairs.graphs[side];
        graph.id(Entity::Code(code)).map_or(0, |id| graph.node(id).exact)
    }

    fn is_same(&self, code: [CodeId; 2], together: &HashSet<[CodeId; 2]>) -> bool {
        let [new, old] = [SUBJECT, REFERENCE].map(|side| {
            let graph = &self.pairs.graphs[side];
            let references =
                graph.id(Entity::Code(code[side])).map_or(&[][..], |id| &graph.node(id).references);
            // The range of ids that a class test covers starts at whichever subclass comes first.
            references.iter().filter(|(relation, _)| *relation != Relation::Tests).map(|&(_, id)| id)
        });
        self.exact(SUBJECT, code[SUBJECT]) == self.exact(REFERENCE, code[REFERENCE])
            && new.zip(old).all(|(new, old)| self.can_be_same([new, old], together))
    }

    /// False only if the two are known to differ.
    fn can_be_same(&self, ids: [NodeId; 2], together: &HashSet<[CodeId; 2]>) -> bool {
        let [new, old] = [SUBJECT, REFERENCE].map(|side| self.pairs.graphs[side].node(ids[side]));
        let partners = [SUBJECT, REFERENCE].map(|side| self.pairs.partner(side, ids[side]));
        let may_be_partners =
            partners == [Some(ids[REFERENCE]), Some(ids[SUBJECT])] || partners == [None, None];
        match (new.entity, old.entity) {
            (Entity::Code(one), Entity::Code(other)) => {
                together.contains(&[one, other])
                    || new.effects == old.effects
                        && (new.identity == old.identity || new.references.is_empty())
            }
            (Entity::Offset(one), Entity::Offset(other)) => {
                let [new, old] = [(SUBJECT, one), (REFERENCE, other)].map(|(side, offset)| {
                    let program = self.programs()[side];
                    let selectors = program
                        .selectors()
                        .at(offset)
                        .iter()
                        .filter(|_| !self.pairs.graphs[side].is_obfuscated);
                    selectors.map(|selector| program.snapshot_identifier(selector.name)).collect::<Vec<_>>()
                });
                may_be_partners
                    || new.is_empty()
                    || old.is_empty()
                    || new.iter().any(|name| old.contains(name))
            }
            _ => match new.identity.zip(old.identity) {
                Some((new, old)) => new == old,
                None => may_be_partners,
            },
        }
    }
}

/// The strings that code can load, directly or in a constant. `hides_names` leaves out the scrambled ones.
pub fn literals(program: &Program, hides_names: bool) -> BTreeSet<String> {
    let constants = Constants::new(program, Names::Plain);
    let mut pending: Vec<_> = (0..program.pool_length())
        .filter_map(|index| program.pool_object(program.pool_offset(index)))
        .collect();
    let (mut seen, mut strings) = (HashSet::new(), BTreeSet::new());
    while let Some(id) = pending.pop() {
        if !seen.insert(id) {
            continue;
        }
        pending.extend(constants.parts(id, usize::MAX));
        let Some(text) = program.text(id).map(|text| text.to_string_lossy()) else { continue };
        let is_name = is_identifier(bare(&text));
        if !(hides_names && is_name && looks_scrambled(bare(&text))) {
            strings.insert(if is_name && text.contains('@') { bare(&text).into() } else { text });
        }
    }
    strings
}
