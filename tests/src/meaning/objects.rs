//! The IR's operations on objects, lists and strings.

use dartscope_core::internals::ir::{Allocation, Element, Op, Representation, Value};
use dartscope_core::internals::program::Program;

use super::Stop;
use super::interpreter::{Interpreter, not_modelled};
use super::world::{Datum, Slot};

/// No list that is made up has more elements.
const CAPACITY: i64 = 400;

/// Where a closure has its function and its context.
pub fn closure_offsets(program: &Program) -> [i32; 2] {
    let find = |name| (0..64).find(|&offset| program.closure_field(offset) == Some(name));
    let function = find("function").expect("a closure has a function");
    [function, find("context").unwrap_or(function + program.layout.reference)]
}

impl Interpreter<'_, '_> {
    pub fn on_objects(&mut self, value: Value, args: &[Datum]) -> Result<Datum, Stop> {
        let (op, vm, layout) = (self.f.op(value), self.f.vm, self.f.vm.layout);
        let access = self.subject.accesses.get(&value).map(|found| found.0).ok_or_else(|| not_modelled(op));
        let world = &mut *self.world;
        let object = match op {
            Op::Field { offset, .. } => {
                let (object, access) = (world.object(args[0])?, access?);
                let datum = world.input(access.held);
                return world.load(object, offset, Slot { datum, held: access.held, width: access.width });
            }
            Op::SetField { offset, .. } => {
                let (object, access) = (world.object(args[0])?, access?);
                return world.store(
                    object,
                    offset,
                    Slot { datum: args[1], held: access.held, width: access.width },
                );
            }
            Op::Length => {
                let list = world.object(args[0])?;
                return self.length(list, access?.offset, 0).map(Datum::Int);
            }
            Op::Index(element) | Op::SetIndex(element) => return self.element(value, element, args),
            Op::New(shape) => {
                let shape = &self.f.shapes[shape as usize];
                let object = world.add(Some(shape.class), true);
                for (&offset, &datum) in shape.offsets.iter().zip(args) {
                    let mut stores = self.subject.accesses.values();
                    let (access, _) = stores
                        .find(|(access, base)| (*base, access.offset) == (value, offset))
                        .ok_or_else(|| not_modelled(op))?;
                    world.store(object, offset, Slot { datum, held: access.held, width: access.width })?;
                }
                object
            }
            Op::List { growable: false, .. } => self.array(args, true)?,
            Op::List { growable: true, .. } => {
                let list = world.add(Some(vm.growable_array), true);
                self.fill(list, layout.list_length(), &[Datum::Int(args.len() as i64)])?;
                if !args.is_empty() {
                    let data = Datum::Object(self.array(args, false)?);
                    self.fill(list, layout.list_data(), &[data])?;
                }
                list
            }
            Op::Record(_) | Op::Allocate(Allocation::Record(_)) => {
                let record = world.add(Some(vm.record), true);
                self.fill(record, layout.record_fields(), args)?
            }
            Op::Closure(function) => {
                let (closure, function) = (world.add(Some(vm.closure), true), world.constant(function));
                let [function_at, context_at] = closure_offsets(world.program);
                self.fill(closure, function_at, &[Datum::Object(function)])?;
                self.fill(closure, context_at, args)?
            }
            Op::Allocate(Allocation::Instance(class)) => world.add(Some(class), true),
            Op::Allocate(Allocation::Context(_)) => {
                let context = world.add(Some(vm.context), true);
                self.fill(context, layout.context_parent(), args)?
            }
            Op::Allocate(kind @ (Allocation::Array | Allocation::TypedData(_))) => {
                let (length, is_array) = (world.int(args[0])?, kind == Allocation::Array);
                if !(0..CAPACITY).contains(&length) {
                    return Err(Stop::BadInput);
                }
                let list = world.add(is_array.then_some(vm.array), true);
                self.fill(
                    list,
                    if is_array { layout.list_length() } else { layout.typed_data_length() },
                    &args[..1],
                )?
            }
            _ => return Err(not_modelled(op)),
        };
        Ok(Datum::Object(object))
    }

    fn fill(&mut self, object: usize, start: i32, values: &[Datum]) -> Result<usize, Stop> {
        for (offset, &datum) in (start..).step_by(self.f.vm.layout.reference as usize).zip(values) {
            self.world.store(object, offset, self.world.tagged(datum))?;
        }
        Ok(object)
    }

    /// The array inside a growable list can have spare room, so it is given no length.
    pub fn array(&mut self, elements: &[Datum], has_length: bool) -> Result<usize, Stop> {
        let (array, layout) = (self.world.add(Some(self.f.vm.array), true), self.f.vm.layout);
        if has_length {
            self.fill(array, layout.list_length(), &[Datum::Int(elements.len() as i64)])?;
        }
        self.fill(array, layout.list_data(), elements)
    }

    /// A length that must be `least` or more.
    fn length(&mut self, object: usize, offset: i32, least: i64) -> Result<i64, Stop> {
        if !(0..CAPACITY).contains(&least) {
            return Err(Stop::BadInput);
        }
        let stored = self.world.load_tagged(object, offset)?;
        let length = self.world.decide(stored, |world| Datum::Int(least + world.random.below(5) as i64));
        Some(self.world.int(length)?).filter(|&length| length >= least).ok_or(Stop::BadInput)
    }

    /// An index that is within the length at `offset`.
    fn index(&mut self, object: usize, offset: i32, index: Datum) -> Result<i32, Stop> {
        let index = self.world.decide(index, |world| Datum::Int(world.random.below(3) as i64));
        let index = u16::try_from(self.world.int(index)?).map_err(|_| Stop::BadInput)?;
        self.length(object, offset, i64::from(index) + 1).map(|_| index.into())
    }

    fn string(&mut self, datum: Datum) -> Result<usize, Stop> {
        let (object, vm) = (self.world.object(datum)?, self.f.vm);
        let class = *self.world.objects[object].class.get_or_insert(vm.one_byte_string);
        if vm.is_string(class) { Ok(object) } else { Err(Stop::BadInput) }
    }

    pub fn string_length(&mut self, string: Datum, least: i64) -> Result<Datum, Stop> {
        let string = self.string(string)?;
        self.length(string, self.f.vm.layout.string_length, least).map(Datum::Int)
    }

    pub fn code_unit(&mut self, string: Datum, index: Datum) -> Result<Datum, Stop> {
        let (string, layout) = (self.string(string)?, self.f.vm.layout);
        let index = self.index(string, layout.string_length, index)?;
        let width = if self.world.objects[string].class == Some(self.f.vm.one_byte_string) { 1 } else { 2 };
        let datum = Datum::Int(self.world.random.below(128) as i64);
        let offset = layout.string_data() + index * i32::from(width);
        self.world.load(string, offset, Slot { datum, held: Representation::Raw, width })
    }

    /// The array of a growable list, with room for more.
    fn backing(&mut self, list: usize) -> Result<usize, Stop> {
        let layout = self.f.vm.layout;
        let data = self.world.load_tagged(list, layout.list_data())?;
        if data == Datum::Null && self.world.objects[list].is_new {
            let array = self.array(&[], false)?;
            return self.fill(list, layout.list_data(), &[Datum::Object(array)]).map(|_| array);
        }
        let array = self.world.object(data)?;
        if !self.world.objects[array].is_new {
            self.length(array, layout.list_length(), CAPACITY - 1)?;
        }
        Ok(array)
    }

    pub fn add_to_list(&mut self, list: Datum, element: Datum) -> Result<Datum, Stop> {
        let (list, layout) = (self.world.object(list)?, self.f.vm.layout);
        let (length, array) = (self.length(list, layout.list_length(), 0)?, self.backing(list)?);
        if length >= CAPACITY - 1 {
            return Err(Stop::BadInput);
        }
        self.fill(list, layout.list_length(), &[Datum::Int(length + 1)])?;
        self.fill(array, layout.list_data() + length as i32 * layout.reference, &[element])?;
        Ok(Datum::Unknown)
    }

    fn element(&mut self, value: Value, element: Element, args: &[Datum]) -> Result<Datum, Stop> {
        let (mut list, layout) = (self.world.object(args[0])?, self.f.vm.layout);
        let (held, width, length_at, start) = match element {
            Element::Object => {
                (Representation::Tagged, layout.reference as u8, layout.list_length(), layout.list_data())
            }
            Element::Integer { width, .. } => {
                (Representation::Raw, width, layout.typed_data_length(), layout.typed_data())
            }
            Element::Float { width } => {
                (Representation::Double, width, layout.typed_data_length(), layout.typed_data())
            }
        };
        let offset = start + self.index(list, length_at, args[1])? * i32::from(width);
        // `list[i]` does not say what kind of list the code was compiled for, and so which it must be given.
        let is_direct = self.subject.accesses.get(&value).is_none_or(|found| found.1 == self.f.arg(value, 0));
        if element != Element::Object {
            let pointer =
                Slot { datum: Datum::Elements(list), held: Representation::Raw, width: layout.word as u8 };
            self.world.load(list, layout.word, pointer)?;
        } else if !is_direct {
            list = self.backing(list)?;
        }
        if let Some(&datum) = args.get(2) {
            return self.world.store(list, offset, Slot { datum, held, width });
        }
        let datum = match element {
            Element::Integer { .. } if self.world.random.one_in(2) => Datum::Int(self.world.random.0 as i64),
            _ => self.world.input(held),
        };
        let found = self.world.load(list, offset, Slot { datum, held, width })?;
        let unused = 64 - 8 * u32::from(width);
        Ok(match element {
            Element::Integer { signed: true, .. } => Datum::Int(self.world.int(found)? << unused >> unused),
            Element::Integer { .. } => {
                Datum::Int(((self.world.int(found)? as u64) << unused >> unused) as i64)
            }
            Element::Float { width: 4 } => Datum::Double((self.world.double(found)? as f32).into()),
            _ => found,
        })
    }
}
