//! Finds the call of a constructor that makes an object: a constant, or one whose constructor was inlined.
//!
//! For each constructor, the arguments are guessed from the slots that its parameters reach. Then it is run
//! on them, and the result compared with the object, so a wrong guess gives no call rather than a wrong one.

use alloc::vec::Vec;

use super::{Held, Slot};
use crate::analysis::Analyzer;
use crate::framework::{Class, Constructor, Field, Object, Value};
use crate::program::ClassId;
use crate::snapshot::slots::Kind;

/// The parameters of `Duration`, the largest first, in microseconds.
const DURATION_UNITS: [i64; 6] = [86_400_000_000, 3_600_000_000, 60_000_000, 1_000_000, 1000, 1];
/// From Flutter 3.27, a colour has a double for each of these.
const CHANNELS: [&str; 4] = ["a", "r", "g", "b"];

pub struct Construction {
    /// Empty for the unnamed constructor.
    pub constructor: &'static str,
    /// In the order of the parameters, without those that have their default.
    pub arguments: Vec<Argument>,
    /// Slots that the call does not account for, with their field's name where that is known.
    pub leftovers: Vec<(i32, Option<&'static str>, Held)>,
}

impl Construction {
    /// Whether the call alone says all that is in the object.
    pub fn is_whole(&self) -> bool {
        self.leftovers.is_empty() && self.arguments.iter().all(|argument| argument.value.is_some())
    }
}

pub struct Argument {
    /// None for a positional one.
    pub label: Option<&'static str>,
    /// None if the compiler dropped the only field that had it.
    pub value: Option<Held>,
    /// Whether it is a colour, which is written as eight hexadecimal digits.
    pub is_color: bool,
}

/// One constructor, being fitted to one object.
struct Attempt<'a> {
    analyzer: &'a Analyzer,
    template: &'static Object,
    slots: &'a [(Slot, Held)],
    defaults: Vec<Value>,
    /// By parameter.
    guesses: Vec<Option<Held>>,
}

impl Analyzer {
    /// The simplest call that makes an instance of `class` with these values. A slot without one is null.
    pub fn construction(
        &self,
        class: ClassId,
        values: &[(i32, Held)],
        is_const: bool,
    ) -> Option<Construction> {
        let counterpart = self.program.counterpart(class).filter(|_| self.program.mixin(class).is_none())?;
        let with_value = |slot: Slot| {
            let held =
                values.iter().find(|(offset, _)| *offset == slot.offset).map_or(&Held::NULL, |it| &it.1);
            let held = slot.field.map_or_else(|| held.clone(), |field| held.typed_as(field));
            (slot, held)
        };
        let slots: Vec<_> = self.slots_given(class, values).into_iter().map(with_value).collect();
        // An object that still lacks a value which it must have is filled by later code.
        let is_missing = |(slot, held): &(Slot, Held)| {
            let needs_value = slot.field.is_some_and(|field| !field.is_nullable)
                || self.program.is_unboxed(class, slot.offset);
            held.is_null() && needs_value && values.iter().all(|(offset, _)| *offset != slot.offset)
        };
        if slots.iter().any(is_missing) {
            return None;
        }
        let usable = counterpart.constructors.iter().filter(|constructor| constructor.is_const || !is_const);
        usable.filter_map(|constructor| self.fit(counterpart, constructor, &slots)).min_by_key(cost)
    }

    /// The class and all the slots of a constant instance or an allocated one.
    pub(super) fn contents_of(&self, held: &Held) -> Option<(ClassId, Vec<(i32, Held)>)> {
        let program = &self.program;
        match held {
            &Held::Constant(id) if program.heap().kind(id) == Kind::Instance => {
                Some((program.class_of_object(id)?, program.slots_of(id)))
            }
            Held::Allocated { class, slots, .. } => {
                let value = |offset| {
                    slots.iter().find(|slot| slot.0 == offset).cloned().unwrap_or((offset, Held::NULL))
                };
                Some((*class, program.slot_offsets(*class).map(value).collect()))
            }
            _ => None,
        }
    }

    fn fit(
        &self,
        class: &'static Class,
        constructor: &'static Constructor,
        slots: &[(Slot, Held)],
    ) -> Option<Construction> {
        // The code of a body follows the stores, and the call would say it a second time.
        let template = class.template(constructor).filter(|template| !template.has_effects)?;
        let (defaults, guesses) =
            (class.defaults(constructor), alloc::vec![None; constructor.parameters.len()]);
        let mut attempt = Attempt { analyzer: self, template, slots, defaults, guesses };
        let is_color = attempt.guess_color(constructor);
        attempt.guess_duration();
        attempt.guess_all();
        let leftovers = attempt.drop_needless_guesses();
        // Only the unnamed constructor says nothing of the slots that it gets wrong.
        let is_contradicted =
            |&index: &usize| slots[index].0.field.is_some_and(|field| attempt.is_fixed(field));
        if !constructor.name.is_empty() && leftovers.iter().any(is_contradicted) {
            return None;
        }

        let is_positional = |index: usize| !constructor.parameters[index].is_named;
        let is_needed =
            |index: usize| attempt.guesses[index].is_some() || constructor.parameters[index].is_required;
        let last_positional =
            (0..attempt.guesses.len()).rfind(|&index| is_positional(index) && is_needed(index));
        let mut arguments = Vec::new();
        for (index, (parameter, guess)) in constructor.parameters.iter().zip(&attempt.guesses).enumerate() {
            let is_skipped = !parameter.is_named && guess.is_none() && Some(index) <= last_positional;
            if guess.is_some() || is_skipped {
                let value =
                    guess.clone().or(matches!(attempt.defaults[index], Value::Null).then_some(Held::NULL));
                arguments.push(Argument {
                    label: parameter.label(),
                    value,
                    is_color: is_color && index == 0,
                });
            }
        }
        let leftover = |index: usize| {
            let (slot, held) = &slots[index];
            (slot.offset, slot.field.map(|field| field.name), held.clone())
        };
        Some(Construction {
            constructor: constructor.name,
            arguments,
            leftovers: leftovers.into_iter().map(leftover).collect(),
        })
    }
}

/// A named constructor has to save two arguments: `SizedBox.shrink()`, but not `SizedBox.square(dimension: 8)`.
fn cost(construction: &Construction) -> (usize, bool, usize) {
    let of_argument = |argument: &Argument| match argument.value {
        None => 8,
        Some(Held::Double(f64::INFINITY)) => 4,
        Some(Held::Allocated { .. }) => 3,
        Some(_) => 2,
    };
    let of_name = if construction.constructor.is_empty() { 0 } else { 3 };
    let size = construction.arguments.iter().map(of_argument).sum::<usize>() + of_name;
    (construction.leftovers.len(), construction.constructor.starts_with('_'), size)
}

impl Attempt<'_> {
    fn held_in(&self, name: &str) -> Option<&Held> {
        self.slots.iter().find(|(slot, _)| slot.field.is_some_and(|field| field.name == name)).map(|it| &it.1)
    }

    /// `Color(0xff3e3d3d)`, and the swatches, which start with such a number too.
    fn guess_color(&mut self, constructor: &Constructor) -> bool {
        let is_color = self.template.class.ancestry().any(|class| class.name == "Color");
        if !is_color
            || !constructor.name.is_empty()
            || constructor.parameters.first().is_none_or(|it| it.is_named)
        {
            return false;
        }
        let byte = |value: i64, name: &&str| match *self.held_in(name)? {
            Held::Double(channel) => Some(value << 8 | (channel * 255.0 + 0.5) as i64 & 0xff),
            _ => None,
        };
        self.guesses[0] =
            CHANNELS.iter().try_fold(0, byte).map(Held::Integer).or(self.held_in("value").cloned());
        true
    }

    /// In the largest unit that leaves a whole number.
    fn guess_duration(&mut self) {
        let Some(held) = self.held_in("_duration").filter(|_| self.template.class.name == "Duration") else {
            return;
        };
        let (unit, count) = match self.analyzer.program.scalar(held) {
            Some(Value::Integer(total)) => {
                let unit = DURATION_UNITS.iter().position(|unit| total % unit == 0).unwrap_or_default();
                (unit, Held::Integer(total / DURATION_UNITS[unit]))
            }
            _ => (DURATION_UNITS.len() - 1, held.clone()),
        };
        self.guesses[unit] = Some(count);
    }

    fn guess_all(&mut self) {
        let known =
            self.slots.iter().filter_map(|(slot, held)| Some((self.template.value_of(slot.field?)?, held)));
        let (plain, computed): (Vec<_>, Vec<_>) =
            known.partition(|(value, _)| !matches!(value, Value::Operation(..)));
        for (value, held) in plain.into_iter().chain(computed) {
            self.guess(value, held);
        }
    }

    /// Takes each parameter that could have become `held` for it.
    fn guess(&mut self, value: &Value, held: &Held) {
        match value {
            Value::Parameter(index) => _ = self.guesses[*index].get_or_insert_with(|| held.clone()),
            Value::Operation("??", operands) => self.guess(&operands[0], held),
            Value::Operation("if", operands) => {
                operands[1..].iter().for_each(|branch| self.guess(branch, held))
            }
            Value::Object(object) if self.analyzer.program.resembles(held, value) => {
                let Some((class, slots)) = self.analyzer.contents_of(held) else { return };
                for (slot, (_, held)) in self.analyzer.slots_given(class, &slots).iter().zip(&slots) {
                    if let Some((field, value)) =
                        slot.field.and_then(|field| Some((field, object.value_of(field)?)))
                    {
                        self.guess(value, &held.typed_as(field));
                    }
                }
            }
            _ => {}
        }
    }

    /// Leaves out the arguments that change nothing. Gives the indexes of the slots that stay wrong.
    fn drop_needless_guesses(&mut self) -> Vec<usize> {
        for (guess, default) in self.guesses.iter_mut().zip(&self.defaults) {
            guess.take_if(|held| self.analyzer.is_value(held, default, &[]));
        }
        let mut wrong = self.wrong_slots();
        for index in 0..self.guesses.len() {
            let is_stored =
                |(_, value): &(_, Value)| matches!(value, Value::Parameter(other) if *other == index);
            if matches!(self.defaults[index], Value::Unknown) || self.template.fields.iter().any(is_stored) {
                continue;
            }
            let Some(guess) = self.guesses[index].take() else { continue };
            let without = self.wrong_slots();
            if without.iter().all(|slot| wrong.contains(slot)) {
                wrong = without;
            } else {
                self.guesses[index] = Some(guess);
            }
        }
        wrong
    }

    fn wrong_slots(&self) -> Vec<usize> {
        let program = &self.analyzer.program;
        let mut given = Vec::new();
        let mut argument = |guess: &Held| {
            program.scalar(guess).unwrap_or_else(|| {
                given.push(guess.clone());
                Value::Given(given.len() - 1)
            })
        };
        let guesses = self.guesses.iter().zip(&self.defaults);
        let arguments: Vec<_> =
            guesses.map(|(guess, default)| guess.as_ref().map_or(default.clone(), &mut argument)).collect();
        let is_right = |held: &Held, field: &Field| match self.template.value_of(field) {
            // A private field that the constructor fills by itself is the class's own affair.
            Some(Value::Unknown) if field.name.starts_with('_') && field.has_initializer() => true,
            _ if field.is_late
                && matches!(*held, Held::Constant(id) if program.heap().kind(id) == Kind::Sentinel) =>
            {
                true
            }
            Some(value) => self.analyzer.is_value(held, &value.with(&arguments), &given),
            None => held.is_null(),
        };
        let is_wrong = |&index: &usize| match &self.slots[index] {
            (Slot { field: Some(field), .. }, held) => !is_right(held, field),
            (_, held) if held.is_null() => false,
            // Whichever field it is, it has its default.
            (slot, held) => !slot.surely(|field| is_right(held, field)),
        };
        (0..self.slots.len()).filter(is_wrong).collect()
    }

    /// Whether the table knows what the constructor makes of the field.
    fn is_fixed(&self, field: &Field) -> bool {
        !matches!(self.template.value_of(field), None | Some(Value::Unknown))
    }
}
