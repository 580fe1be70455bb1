//! Which member each offset into the dispatch table stands for.
//!
//! A virtual call jumps to `table[offset + class id]`. The snapshot has the table but not the offsets. A
//! method's offset is one at which every class that inherits the method has the method's code.

use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use super::{ClassId, CodeId, Program};
use crate::grouped::Grouped;
use crate::snapshot::ObjectId;
use crate::snapshot::format::FunctionKind;
use crate::snapshot::slots::function;

/// Steps for each entry of the table, beyond which the remaining methods stay unplaced. Real apps need 10.
const WORK_FOR_EACH_ENTRY: usize = 200;

/// One class's version of a member.
#[derive(Clone, Debug)]
pub struct Implementation {
    pub function: ObjectId,
    pub code: CodeId,
    /// The concrete classes that run it, in order.
    pub classes: Vec<ClassId>,
}

/// A member, as the virtual calls at one offset see it. Unrelated ones can share an offset.
#[derive(Clone, Debug)]
pub struct Selector {
    /// The string that names it.
    pub name: ObjectId,
    pub implementations: Vec<Implementation>,
    /// False if only code that several members share puts it at this offset.
    pub certain: bool,
}

#[derive(Debug, Default)]
pub struct Selectors {
    by_offset: HashMap<i32, Vec<Selector>>,
}

/// An implementation and the offsets it could be at.
struct Candidate {
    name: ObjectId,
    implementation: Implementation,
    offsets: Vec<i32>,
}

impl Selectors {
    /// The members at an offset from the table's start.
    pub fn at(&self, offset: i32) -> &[Selector] {
        self.by_offset.get(&offset).map_or(&[], Vec::as_slice)
    }

    /// Every member with its offset, in no order.
    pub fn all(&self) -> impl Iterator<Item = (i32, &Selector)> {
        self.by_offset
            .iter()
            .flat_map(|(&offset, selectors)| selectors.iter().map(move |selector| (offset, selector)))
    }

    pub(super) fn new(program: &Program) -> Selectors {
        let mut placer = Placer {
            selectors: Selectors::default(),
            taken: alloc::vec![false; program.snapshot.roots.dispatch_table.len()],
        };
        let mut open = candidates(program);
        // Code that only one method has proves its offset.
        let is_alone = |candidate: &Candidate| program.functions_of(candidate.implementation.code).len() == 1;
        open.retain(|candidate| {
            !(is_alone(candidate) && placer.place_if_single(candidate, &candidate.offsets))
        });
        // Shared code belongs where its name already is, and cannot be where other methods are.
        for _ in 0..4 {
            open.retain(|candidate| {
                let named: Vec<_> =
                    placer.free(candidate).filter(|&offset| placer.has(offset, candidate.name)).collect();
                !placer.place_if_single(candidate, &named)
            });
            open.iter_mut().for_each(|candidate| candidate.offsets = placer.free(candidate).collect());
            open.retain(|candidate| !candidate.offsets.is_empty());
            let claims = claims(&open);
            open.retain(|candidate| {
                let alone = |&offset: &i32| claims[&slot(offset, candidate.implementation.classes[0])] == 1;
                let forced: Vec<_> = placer.free(candidate).filter(alone).collect();
                !placer.place_if_single(candidate, &forced)
            });
        }
        for candidate in &open {
            for offset in placer.free(candidate).collect::<Vec<_>>() {
                placer.add(offset, candidate, false);
            }
        }
        placer.selectors
    }
}

fn slot(offset: i32, class: ClassId) -> usize {
    (offset as isize + class.0 as isize) as usize
}

/// How many candidates could fill each slot of the table.
fn claims(open: &[Candidate]) -> HashMap<usize, u32> {
    let mut claims = HashMap::new();
    for candidate in open {
        for &offset in &candidate.offsets {
            for &class in &candidate.implementation.classes {
                *claims.entry(slot(offset, class)).or_default() += 1;
            }
        }
    }
    claims
}

struct Placer {
    selectors: Selectors,
    /// The slots of the table that are accounted for.
    taken: Vec<bool>,
}

impl Placer {
    fn free<'a>(&'a self, candidate: &'a Candidate) -> impl Iterator<Item = i32> + 'a {
        let classes = &candidate.implementation.classes;
        candidate
            .offsets
            .iter()
            .copied()
            .filter(|&offset| !classes.iter().any(|&class| self.taken[slot(offset, class)]))
    }

    fn has(&self, offset: i32, name: ObjectId) -> bool {
        self.selectors.at(offset).iter().any(|selector| selector.name == name)
    }

    fn place_if_single(&mut self, candidate: &Candidate, offsets: &[i32]) -> bool {
        let &[offset] = offsets else { return false };
        candidate.implementation.classes.iter().for_each(|&class| self.taken[slot(offset, class)] = true);
        self.add(offset, candidate, true);
        true
    }

    fn add(&mut self, offset: i32, candidate: &Candidate, certain: bool) {
        let selectors = self.selectors.by_offset.entry(offset).or_default();
        let implementation = candidate.implementation.clone();
        match selectors.iter_mut().find(|selector| selector.name == candidate.name) {
            Some(selector) => selector.implementations.push(implementation),
            None => selectors.push(Selector {
                name: candidate.name,
                implementations: alloc::vec![implementation],
                certain,
            }),
        }
    }
}

fn is_virtual(program: &Program, function: ObjectId) -> bool {
    use FunctionKind::*;
    !program.is_static(function)
        && matches!(
            program.function_kind(function),
            Regular | Getter | Setter | ImplicitGetter | ImplicitSetter | MethodExtractor
        )
}

/// Every virtual method whose code is in the table, with the offsets that fit it.
fn candidates(program: &Program) -> Vec<Candidate> {
    let (heap, table) = (program.heap(), &program.snapshot.roots.dispatch_table);
    let filled =
        (0..table.len()).filter_map(|index| Some((program.dispatch_entry(index)?.index(), index as u32)));
    let slots = Grouped::new(program.code_count(), filled);
    let methods = || {
        let all = heap
            .all(crate::snapshot::slots::Kind::Function)
            .filter(|&function| is_virtual(program, function));
        all.filter_map(|function| {
            Some((function, program.class_of_function(function)?, heap.get(function, function::NAME)))
        })
    };
    let declared: HashSet<_> = methods().map(|(_, class, name)| (class, name)).collect();

    let mut work = WORK_FOR_EACH_ENTRY * table.len();
    let mut candidates = Vec::new();
    for (function, owner, name) in methods() {
        let Some(code) = program.code_of(function).filter(|code| !slots.get(code.index()).is_empty()) else {
            continue;
        };
        let (mut classes, mut pending) = (Vec::new(), alloc::vec![owner]);
        let mut steps = 0;
        while let Some(class) = pending.pop() {
            classes.extend(Some(class).filter(|&class| program.is_concrete(class)));
            pending.extend(
                program.subclasses(class).iter().filter(|&&below| !declared.contains(&(below, name))),
            );
            steps += 1 + program.subclasses(class).len();
        }
        classes.sort_unstable();
        let offsets = fitting_offsets(program, code, slots.get(code.index()), &mut classes, &mut steps);
        let Some(left) = work.checked_sub(steps) else { break };
        work = left;
        if !offsets.is_empty() {
            candidates.push(Candidate {
                name,
                implementation: Implementation { function, code, classes },
                offsets,
            });
        }
    }
    candidates
}

/// The offsets at which all of `classes` have `code`, which is in `slots` of the table.
fn fitting_offsets(
    program: &Program,
    code: CodeId,
    slots: &[u32],
    classes: &mut Vec<ClassId>,
    steps: &mut usize,
) -> Vec<i32> {
    let (Some(&first), Some(&last)) = (classes.first(), classes.last()) else { return Vec::new() };
    let most_steps = WORK_FOR_EACH_ENTRY * (slots.len() + classes.len());
    let mut has_code = |offset: i32, class: ClassId| {
        *steps += 1;
        *steps < most_steps && program.dispatch_entry(slot(offset, class)) == Some(code)
    };
    let starts = slots.iter().map(|&slot| slot as i32 - first.0 as i32);
    let exact: Vec<_> = starts
        .filter(|&offset| has_code(offset, last) && classes.iter().all(|&class| has_code(offset, class)))
        .collect();
    if !exact.is_empty() || program.functions_of(code).len() > 1 {
        return exact;
    }
    // An override that was never compiled leaves no function and an empty slot. Then the slots that the
    // code does have must still all be those of its classes.
    let mut covers = |offset: i32| {
        slots.iter().rev().all(|&slot| {
            *steps += 1;
            *steps < most_steps && classes.binary_search(&ClassId((slot as i32 - offset) as u32)).is_ok()
        })
    };
    let partial: Vec<_> = classes
        .iter()
        .map(|class| slots[0] as i32 - class.0 as i32)
        .filter(|&offset| covers(offset))
        .collect();
    let &[offset] = partial.as_slice() else { return Vec::new() };
    classes.retain(|&class| program.dispatch_entry(slot(offset, class)) == Some(code));
    partial
}
