//! Lines a class's slots up with the fields of its source.
//!
//! The compiler keeps the fields' order, but drops those that nothing reads, differently for each app. Every
//! choice of dropped fields is weighed by the evidence, and a slot is named only if nearly all the weight
//! agrees on it.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::Held;
use super::evidence::Evidence;
use super::posterior::Grid;
use super::weights::{TypeNames, chances_kept, expectations};
use crate::analysis::Analyzer;
use crate::framework::{Class, Field};
use crate::program::ClassId;

const SURE: f64 = 0.97;
/// Enough to take a value for a default, and leave it out.
const LIKELY: f64 = 0.9;
/// A field that is less likely than this is not thought of.
const CONCEIVABLE: f64 = 0.01;
/// The weight of a field that the table lacks: in the release that it was derived from, and in another.
const STRANGER: [f64; 2] = [2e-5, 2e-3];

/// Whether the names that the snapshot keeps count as evidence. Hiding them lets a test check the rest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Names {
    Used,
    Hidden,
}

/// The slots that one class declares.
#[derive(Default)]
pub struct Alignment {
    pub slots: Vec<Slot>,
    /// Kept while some slot is in doubt, for an object that may show more.
    evidence: Option<Evidence>,
}

#[derive(Clone)]
pub struct Slot {
    pub offset: i32,
    /// None where more than one alignment fits.
    pub field: Option<&'static Field>,
    /// What it may be, with the chance of each. They fall short of 1 if it may be a field that the table lacks.
    pub candidates: Vec<(&'static Field, f64)>,
}

impl Slot {
    /// Whether something holds of the slot's field, whichever that is.
    pub(super) fn surely(&self, holds: impl Fn(&'static Field) -> bool) -> bool {
        self.candidates.iter().filter(|(field, _)| holds(field)).map(|(_, chance)| chance).sum::<f64>()
            >= LIKELY
    }
}

impl Analyzer {
    pub fn alignment(&self, class: ClassId) -> Option<&Alignment> {
        self.program.counterpart(class)?;
        let cell = self.program.counterparts().alignments.get(class.0 as usize)?;
        Some(cell.get_or_init(|| Box::new(self.align(class, Names::Used))))
    }

    /// The table's field for the slot that `class` itself declares at `offset`.
    pub fn table_field(&self, class: ClassId, offset: i32) -> Option<&'static Field> {
        self.alignment(class)?.slots.iter().find(|slot| slot.offset == offset)?.field
    }

    pub fn align(&self, id: ClassId, names: Names) -> Alignment {
        let program = &self.program;
        let Some(class) = program.counterpart(id).filter(|class| !class.fields.is_empty()) else {
            return Alignment::default();
        };
        let mut evidence = Evidence::new(program, id);
        // A class with far more slots than fields is not the table's, and may be made to waste time.
        if evidence.slots.len() > 2 * class.fields.len() + 2 {
            return Alignment::default();
        }
        // An enum starts with an index and a name, which are its own before Dart 2.15.
        if class.is_enum {
            evidence.slots.drain(..evidence.slots.len().saturating_sub(class.fields.len()));
        }
        if names == Names::Used {
            evidence.slots.iter_mut().for_each(|slot| slot.name = self.surviving_name(id, slot.offset));
        }
        let is_settled = |slots: &[Slot]| slots.iter().all(|slot| slot.field.is_some());
        if evidence.slots.len() == class.fields.len() {
            let slots = self.weigh(id, class, &evidence);
            if is_settled(&slots) {
                return Alignment { slots, evidence: None };
            }
        }
        evidence.add_code(self);
        let slots = self.weigh(id, class, &evidence);
        Alignment { evidence: (!is_settled(&slots)).then_some(evidence), slots }
    }

    /// All the slots of one object, whose own values may settle some that its class leaves in doubt.
    pub(super) fn slots_given(&self, id: ClassId, values: &[(i32, Held)]) -> Vec<Slot> {
        let program = &self.program;
        let mut known = Vec::new();
        for declaring in program.ancestry(id) {
            let Some((alignment, class)) = self.alignment(declaring).zip(program.counterpart(declaring))
            else {
                continue;
            };
            let Some(mut evidence) = alignment.evidence.clone() else {
                known.extend(alignment.slots.iter().cloned());
                continue;
            };
            evidence.add_object(program, values);
            let better = self.weigh(declaring, class, &evidence).into_iter().zip(&alignment.slots);
            known.extend(
                better.map(|(better, slot)| if slot.field.is_some() { slot.clone() } else { better }),
            );
        }
        let slot = |offset| {
            let found = known.iter().find(|slot| slot.offset == offset).cloned();
            found.unwrap_or(Slot { offset, field: None, candidates: Vec::new() })
        };
        program.slot_offsets(id).map(slot).collect()
    }

    fn weigh(&self, id: ClassId, class: &'static Class, evidence: &Evidence) -> Vec<Slot> {
        let program = &self.program;
        let (expected, kept) = (expectations(class), chances_kept(program, id, class));
        let is_exact = program.known_release.is_some_and(|known| known.release == class.table.dart);
        let (mut fits, mut strangers) = (Vec::new(), Vec::new());
        for slot in &evidence.slots {
            let types: Vec<_> = slot.values.iter().map(|value| TypeNames::of(program, value)).collect();
            fits.push(expected.iter().map(|expected| expected.fit(program, slot, &types)).collect());
            // What a slot shows is about this likely of a field that nothing is known of.
            let shown = if slot.values.is_empty() { 1.0 } else { 0.1 };
            strangers.push(STRANGER[usize::from(!is_exact && !class.table.dart.is_empty())] * shown);
        }
        let chances = Grid { kept: &kept, fits: &fits, strangers: &strangers }.chances();
        let slot = |(seen, chances): (&super::evidence::SlotEvidence, Vec<f64>)| {
            let above =
                |least: f64| class.fields.iter().zip(&chances).filter(move |(_, chance)| **chance >= least);

            Slot {
                offset: seen.offset,
                field: above(SURE).next().map(|(field, _)| field),
                candidates: above(CONCEIVABLE).map(|(field, &chance)| (field, chance)).collect(),
            }
        };
        evidence.slots.iter().zip(chances).map(slot).collect()
    }
}
