//! The inputs of one run, and what the IR does with them.
//!
//! Compiled code takes the types of its inputs for granted. So an input stays open until the IR first uses it,
//! and then becomes a value that suits the use. The machine code is afterwards given the same ones.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use dartscope_core::internals::ir::{Callee, ClassSet, Representation, Vm};
use dartscope_core::internals::program::{ClassId, Program};
use dartscope_core::internals::snapshot::ObjectId;

use super::Stop;
use crate::random::{Random, mixed};

/// The object whose fields are the static fields.
pub const STATICS: usize = 0;

/// A value as Dart sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Datum {
    Null,
    Bool(bool),
    Int(i64),
    Double(f64),
    Object(usize),
    Open(usize),
    /// The address of the elements of a typed list.
    Elements(usize),
    /// Types that are filled in at run time, which are not compared.
    Types,
    Unknown,
}

/// A value in a register or in memory.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub datum: Datum,
    pub held: Representation,
    pub width: u8,
}

#[derive(Default)]
pub struct Object {
    pub class: Option<ClassId>,
    pub constant: Option<ObjectId>,
    /// Whether the function made it.
    pub is_new: bool,
    /// What it held when the function started, as far as that was read.
    pub initial: BTreeMap<i32, Slot>,
    current: BTreeMap<i32, Slot>,
    changed: BTreeSet<i32>,
    has_escaped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    /// With its descriptor.
    Call(Callee, Option<ObjectId>),
    /// A call that a literal stands for, by the start of the callee's name. Only its last argument is compared.
    Literal(&'static str),
    Await,
    Return,
    Throw,
    FailedNullCheck,
}

/// Something that can be seen from outside the function.
#[derive(Clone, Debug)]
pub struct Event {
    pub action: Action,
    pub arguments: Vec<Slot>,
    /// Since the last event, by object and offset. Those into a new object count from when it escapes.
    pub stores: Vec<(usize, i32, Slot)>,
    pub result: Slot,
}

struct Open {
    datum: Option<Datum>,
    held: Representation,
    is_not_null: bool,
}

pub struct World<'a> {
    pub program: &'a Program,
    pub vm: Vm,
    /// The classes that an ordinary object can have.
    pub classes: &'a [ClassId],
    pub random: Random,
    /// Makes the values that the IR only passes on.
    pub otherwise: fn(&mut Self) -> Datum,
    pub objects: Vec<Object>,
    pub events: Vec<Event>,
    opens: Vec<Open>,
    constants: HashMap<ObjectId, usize>,
}

impl<'a> World<'a> {
    pub fn new(program: &'a Program, vm: Vm, classes: &'a [ClassId], seed: u64) -> World<'a> {
        let (random, objects) = (Random(seed), vec![Object::default()]);
        World {
            program,
            vm,
            classes,
            random,
            otherwise: Self::some_object,
            objects,
            events: vec![],
            opens: vec![],
            constants: HashMap::new(),
        }
    }

    pub fn tagged(&self, datum: Datum) -> Slot {
        Slot { datum, held: Representation::Tagged, width: self.vm.layout.reference as u8 }
    }

    /// In a register or on the stack.
    pub fn passed(&self, datum: Datum, held: Representation) -> Slot {
        let is_wide = matches!(held, Representation::Raw | Representation::Double);
        Slot { datum, held, width: if is_wide { 8 } else { self.vm.layout.word as u8 } }
    }

    pub fn input(&mut self, held: Representation) -> Datum {
        self.opens.push(Open { datum: None, held, is_not_null: false });
        Datum::Open(self.opens.len() - 1)
    }

    pub fn add(&mut self, class: Option<ClassId>, is_new: bool) -> usize {
        self.objects.push(Object { class, is_new, has_escaped: !is_new, ..Object::default() });
        self.objects.len() - 1
    }

    pub fn constant(&mut self, id: ObjectId) -> usize {
        if !self.constants.contains_key(&id) {
            let object = self.add(self.program.class_of_object(id), false);
            self.objects[object].constant = Some(id);
            self.constants.insert(id, object);
        }
        self.constants[&id]
    }

    pub fn known(&self, datum: Datum) -> Datum {
        if let Datum::Open(open) = datum { self.opens[open].datum.unwrap_or(datum) } else { datum }
    }

    /// Chooses a value if it is still open.
    pub fn decide(&mut self, datum: Datum, choose: impl FnOnce(&mut Self) -> Datum) -> Datum {
        if let Datum::Open(open) = self.known(datum) {
            self.opens[open].datum = Some(choose(self));
        }
        self.known(datum)
    }

    /// The value, whether or not any use has said what it should be.
    pub fn settled(&mut self, datum: Datum) -> Datum {
        let Datum::Open(open) = datum else { return datum };
        // Whatever type it gets, the inputs after it stay the same.
        let state = self.random.0;
        self.random.0 = mixed((state, open));
        self.settled_as(datum, self.opens[open].held);
        let settled = self.decide(datum, self.otherwise);
        self.random.0 = state;
        settled
    }

    fn settled_as(&mut self, datum: Datum, held: Representation) -> Option<Datum> {
        match held {
            Representation::Raw => Some(self.decide(datum, Self::some_int)),
            Representation::Double => Some(self.decide(datum, Self::some_double)),
            _ => None,
        }
    }

    /// Mostly small, so that it can be an index or a count.
    pub fn some_int(&mut self) -> Datum {
        let end = [4, 4, 4, 8, 130, 300, 1 << 16, 1 << 29][self.random.below(8)];
        Datum::Int(self.random.below(end) as i64)
    }

    pub fn some_double(&mut self) -> Datum {
        let end = [3, 40, 4000][self.random.below(3)];
        Datum::Double((self.random.below(end) as f64 - (end / 3) as f64) / 4.0)
    }

    pub fn some_bool(&mut self) -> Datum {
        Datum::Bool(self.random.one_in(2))
    }

    pub fn some_object(&mut self) -> Datum {
        Datum::Object(self.add(None, false))
    }

    fn misuse(datum: Datum) -> Stop {
        match datum {
            Datum::Types => Stop::NotModelled("types at run time".into()),
            Datum::Unknown => Stop::NotModelled("an unknown value".into()),
            _ => Stop::BadInput,
        }
    }

    pub fn int(&mut self, datum: Datum) -> Result<i64, Stop> {
        match self.decide(datum, Self::some_int) {
            Datum::Int(number) => Ok(number),
            other => Err(Self::misuse(other)),
        }
    }

    pub fn double(&mut self, datum: Datum) -> Result<f64, Stop> {
        match self.decide(datum, Self::some_double) {
            Datum::Double(number) => Ok(number),
            other => Err(Self::misuse(other)),
        }
    }

    pub fn bool(&mut self, datum: Datum) -> Result<bool, Stop> {
        match self.decide(datum, Self::some_bool) {
            Datum::Bool(holds) => Ok(holds),
            other => Err(Self::misuse(other)),
        }
    }

    pub fn object(&mut self, datum: Datum) -> Result<usize, Stop> {
        match self.decide(datum, Self::some_object) {
            Datum::Object(object) => Ok(object),
            other => Err(Self::misuse(other)),
        }
    }

    /// An open value becomes null once in so many `times`.
    pub fn is_null(&mut self, datum: Datum, times: usize) -> Result<bool, Stop> {
        match self.known(datum) {
            Datum::Open(open) => {
                let is_null = !self.opens[open].is_not_null && self.random.one_in(times);
                (self.opens[open].datum, self.opens[open].is_not_null) =
                    (is_null.then_some(Datum::Null), true);
                Ok(is_null)
            }
            other @ (Datum::Types | Datum::Unknown) => Err(Self::misuse(other)),
            other => Ok(other == Datum::Null),
        }
    }

    pub fn are_same(&mut self, one: Datum, other: Datum) -> Result<bool, Stop> {
        match (self.known(one), self.known(other)) {
            (Datum::Null, value) | (value, Datum::Null) => self.is_null(value, 3),
            (odd @ (Datum::Types | Datum::Unknown | Datum::Double(_)), _)
            | (_, odd @ (Datum::Types | Datum::Unknown | Datum::Double(_))) => Err(Self::misuse(odd)),
            (Datum::Open(_), Datum::Open(_)) => {
                let first = self.settled(one);
                self.are_same(first, other)
            }
            (open @ Datum::Open(_), value) | (value, open @ Datum::Open(_)) => {
                let choose = |world: &mut Self| match value {
                    Datum::Object(object) if world.objects[object].is_new => world.some_object(),
                    Datum::Object(object) if world.objects[object].constant == Some(world.vm.sentinel) => {
                        world.some_object()
                    }
                    Datum::Int(number) if !(0..1 << 30).contains(&number) => world.some_int(),
                    _ if world.random.one_in(2) => value,
                    Datum::Int(_) => world.some_int(),
                    Datum::Bool(holds) => Datum::Bool(!holds),
                    _ => world.some_object(),
                };
                Ok(self.decide(open, choose) == value)
            }
            (one, other) => Ok(one == other),
        }
    }

    pub fn class_of(&mut self, datum: Datum) -> Result<ClassId, Stop> {
        let predefined = |name| self.program.predefined_class(name).ok_or(Stop::BadInput);
        match self.known(datum) {
            Datum::Null => predefined("Null"),
            Datum::Bool(_) => predefined("Bool"),
            Datum::Int(number) => Ok(if self.is_small(number) { self.vm.smi } else { self.vm.mint }),
            Datum::Double(_) => Ok(self.vm.double),
            other => {
                let (object, any) =
                    (self.object(other)?, self.classes[self.random.below(self.classes.len())]);
                Ok(*self.objects[object].class.get_or_insert(any))
            }
        }
    }

    pub fn is_small(&self, number: i64) -> bool {
        self.vm.layout.untagged(number << 1) == number
    }

    pub fn is_in(&mut self, datum: Datum, set: &ClassSet) -> Result<bool, Stop> {
        let wanted = self.random.one_in(2);
        let suits = |class: ClassId| set.contains(class) == wanted;
        // A number is only made for a test that is about numbers.
        let is_singled_out = |class| suits(class) && set.contains(class) != set.is_open();
        if is_singled_out(self.vm.smi) {
            self.decide(datum, Self::some_int);
        } else if is_singled_out(self.vm.double) {
            self.decide(datum, Self::some_double);
        }
        if let Datum::Object(object) = self.decide(datum, Self::some_object)
            && self.objects[object].class.is_none()
        {
            let strings = [self.vm.one_byte_string, self.vm.two_byte_string];
            let from = if *set == ClassSet::only(strings[0]) { &strings } else { self.classes };
            let fitting: Vec<_> = from.iter().copied().filter(|&class| suits(class)).collect();
            self.objects[object].class = fitting.get(self.random.below(fitting.len().max(1))).copied();
        }
        Ok(set.contains(self.class_of(datum)?))
    }

    /// `place` gives the value if nothing has been there yet.
    pub fn load(&mut self, object: usize, offset: i32, place: Slot) -> Result<Datum, Stop> {
        self.check_place(object, offset, place.width)?;
        let object = &mut self.objects[object];
        if !object.current.contains_key(&offset) {
            if object.is_new {
                return Ok(Datum::Null);
            }
            object.initial.insert(offset, place);
        }
        let found = *object.current.entry(offset).or_insert(place);
        // The same bits would be another value if they were held in another way.
        if found.held == place.held { Ok(found.datum) } else { Err(Stop::BadInput) }
    }

    pub fn load_tagged(&mut self, object: usize, offset: i32) -> Result<Datum, Stop> {
        let input = self.input(Representation::Tagged);
        self.load(object, offset, self.tagged(input))
    }

    pub fn store(&mut self, object: usize, offset: i32, slot: Slot) -> Result<Datum, Stop> {
        self.check_place(object, offset, slot.width)?;
        self.settled_as(slot.datum, slot.held);
        self.objects[object].current.insert(offset, slot);
        self.objects[object].changed.insert(offset);
        Ok(Datum::Unknown)
    }

    fn check_place(&self, object: usize, offset: i32, width: u8) -> Result<(), Stop> {
        let mut near = self.objects[object].current.range(offset - 7..offset + i32::from(width));
        let overlaps = near
            .any(|(&at, slot)| at + i32::from(slot.width) > offset && (at, slot.width) != (offset, width));
        let is_inside = object == STATICS || (0..super::memory::OBJECT_SIZE as i32 - 8).contains(&offset);
        if width > 8 {
            return Err(Stop::NotModelled("SIMD".into()));
        }
        if overlaps || !is_inside { Err(Stop::BadInput) } else { Ok(()) }
    }

    /// Records an event, and gives what comes back from it.
    pub fn act(&mut self, action: Action, arguments: Vec<Slot>, result: Representation) -> Datum {
        arguments.iter().for_each(|slot| _ = self.settled_as(slot.datum, slot.held));
        let object_in =
            |slot: &Slot| if let Datum::Object(object) = slot.datum { Some(object) } else { None };
        let mut pending: Vec<_> = arguments.iter().filter_map(object_in).collect();
        pending.extend(
            (0..self.objects.len()).filter(|&object| object == STATICS || self.objects[object].has_escaped),
        );
        let mut stores = Vec::new();
        while let Some(index) = pending.pop() {
            let object = &mut self.objects[index];
            object.has_escaped = true;
            for offset in std::mem::take(&mut object.changed) {
                stores.push((index, offset, object.current[&offset]));
                pending.extend(object_in(&object.current[&offset]));
            }
        }
        let datum = self.input(result);
        self.events.push(Event { action, arguments, stores, result: self.passed(datum, result) });
        datum
    }
}
