//! What the dispatch tables say: the same member of the same class is the same code.
//!
//! The reference's function objects give its rows. A row's place in the other table follows from any of its
//! code that is matched along with its class.

use alloc::string::String;
use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use super::digest::{Digest, digest};
use super::graph::{Entity, NodeId};
use super::{Pairs, REFERENCE, SUBJECT};
use crate::collections::Grouped;
use crate::collections::Order;
use crate::program::{ClassId, CodeId, NameSource, NamedSelector, Program, Selector};

/// Code in more slots than this says little about any one class.
const FEW_SLOTS: usize = 12;
/// Enough of a member's classes to find its code by.
const CLASSES_TRIED: usize = 48;

/// The steps that a search of the table may take. Real apps need far fewer.
pub fn allowed_work(program: &Program) -> usize {
    program.snapshot.roots.dispatch_table.len().saturating_mul(100).min(1 << 28)
}

/// The slots of the dispatch table that each piece of code is in.
pub fn slots_by_code(program: &Program) -> Grouped<u32> {
    let slots = 0..program.snapshot.roots.dispatch_table.len();
    let filled = slots.filter_map(|slot| Some((program.dispatch_entry(slot)?.index(), slot as u32)));
    Grouped::new(program.code_count(), filled)
}

pub fn entry(program: &Program, offset: i32, class: ClassId) -> Option<CodeId> {
    program.dispatch_entry(usize::try_from(i64::from(offset) + i64::from(class.0)).ok()?)
}

/// A member that is known to be at an offset for some classes, and so for all that extend them.
pub struct Member {
    pub offset: i32,
    pub name: String,
    pub owners: Vec<ClassId>,
}

/// Each member with all its classes and their code.
pub fn named_rows(
    program: &Program,
    members: impl Iterator<Item = Member>,
    source: NameSource,
) -> Vec<(i32, NamedSelector)> {
    let (mut rows, mut work) = (Vec::new(), allowed_work(program));
    for Member { offset, name, owners } in members {
        let heirs = program.heirs(owners.into_iter());
        let Some(left) = work.checked_sub(heirs.len()) else { break };
        work = left;
        let concrete = heirs.into_iter().filter(|&class| program.is_concrete(class));
        let (classes, mut code): (Vec<_>, Vec<_>) =
            concrete.filter_map(|class| Some((class, entry(program, offset, class)?))).unzip();
        code.order();
        code.dedup();
        rows.extend((!code.is_empty()).then_some((offset, NamedSelector { name, source, code, classes })));
    }
    rows
}

/// One of the reference's rows, and its offset in the subject's table.
pub struct Row<'a> {
    pub selector: &'a Selector,
    pub offset: Option<i32>,
    own_offset: i32,
}

pub struct Tables<'a> {
    pub rows: Vec<Row<'a>>,
    slots: Grouped<u32>,
}

impl<'a> Tables<'a> {
    pub fn new(subject: &Program, reference: &'a Program) -> Self {
        let known = reference.selectors().all().filter(|(_, selector)| selector.certain);
        let mut rows: Vec<_> =
            known.map(|(own_offset, selector)| Row { selector, offset: None, own_offset }).collect();
        rows.order_by_key(|row| (row.own_offset, row.selector.name));
        Tables { rows, slots: slots_by_code(subject) }
    }

    /// Finds each row's offset in the subject's table from what is matched so far.
    pub fn place(&mut self, pairs: &Pairs) {
        let subject = pairs.graphs[SUBJECT].program;
        let mut votes = HashMap::new();
        for row in &mut self.rows {
            votes.clear();
            if let Some(Entity::Offset(offset)) = pairs.partner_of(REFERENCE, Entity::Offset(row.own_offset))
            {
                votes.insert(offset, 2);
            }
            for implementation in &row.selector.implementations {
                let Some(code) = pairs.code_in_subject(implementation.code) else { continue };
                let classes = implementation.classes.iter().take(CLASSES_TRIED);
                let classes: Vec<_> = classes.filter_map(|&class| pairs.class_in_subject(class)).collect();
                let Some(first) = classes.first() else { continue };
                let slots = self.slots.get(code.index());
                let offsets =
                    slots.iter().take(CLASSES_TRIED).map(|&slot| (slot as i32).wrapping_sub(first.0 as i32));
                let mut fitting = offsets.filter(|&offset| {
                    pairs.graphs[SUBJECT].id(Entity::Offset(offset)).is_some()
                        && classes.iter().all(|&class| entry(subject, offset, class) == Some(code))
                });
                match (fitting.next(), fitting.next()) {
                    (Some(only), None) if slots.len() <= CLASSES_TRIED => {
                        *votes.entry(only).or_default() += 2
                    }
                    (one, other) => {
                        one.into_iter().chain(other).for_each(|offset| *votes.entry(offset).or_default() += 1)
                    }
                }
            }
            let mut ranked: Vec<(u32, i32)> = votes.iter().map(|(&offset, &count)| (count, offset)).collect();
            ranked.order_by(|one, other| other.cmp(one));
            let second = ranked.get(1).map_or(0, |&(count, _)| count);
            row.offset = ranked
                .first()
                .filter(|&&(count, _)| count >= 2 && 2 * count > 3 * second)
                .map(|&(_, offset)| offset);
        }
    }

    /// Reports keys that the nodes which the tables take for the same share, each with its side.
    pub fn evidence(&self, pairs: &Pairs, mut report: impl FnMut(usize, NodeId, Digest)) {
        let subject = pairs.graphs[SUBJECT].program;
        let mut report = |side: usize, entity, key| {
            pairs.graphs[side].id(entity).into_iter().for_each(|node| report(side, node, key));
        };
        let mut found = HashSet::new();
        for (index, row) in self.rows.iter().enumerate() {
            let Some(offset) = row.offset else { continue };
            report(SUBJECT, Entity::Offset(offset), digest(index));
            report(REFERENCE, Entity::Offset(row.own_offset), digest(index));
            for implementation in &row.selector.implementations {
                let key = digest((index, implementation.code));
                let classes = implementation.classes.iter().take(CLASSES_TRIED);
                found.clear();
                found.extend(
                    classes.filter_map(|&class| entry(subject, offset, pairs.class_in_subject(class)?)),
                );
                found.iter().for_each(|&code| report(SUBJECT, Entity::Code(code), key));
                if !found.is_empty() {
                    report(REFERENCE, Entity::Code(implementation.code), key);
                }
                let Some(code) = pairs.code_in_subject(implementation.code) else { continue };
                let slots = self.slots.get(code.index());
                if (1..=FEW_SLOTS).contains(&slots.len()) && implementation.classes.len() <= FEW_SLOTS {
                    for &slot in slots {
                        report(SUBJECT, Entity::Class(ClassId(slot.wrapping_sub(offset as u32))), key);
                    }
                    implementation
                        .classes
                        .iter()
                        .for_each(|&class| report(REFERENCE, Entity::Class(class), key));
                }
            }
        }
    }
}
