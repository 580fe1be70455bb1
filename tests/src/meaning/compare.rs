//! Compares what the machine code has done with an event of the IR.

use std::collections::HashMap;

use dartscope_core::internals::ir::{Callee, Representation};
use dartscope_core::internals::isa::Reg;
use dartscope_core::internals::snapshot::ObjectId;

use super::Stop;
use super::machine::Machine;
use super::memory::{self, NULL, address_of};
use super::unicorn::Bus;
use super::world::{Action, Datum, Event, STATICS, Slot};

/// What comparing values has found out so far.
#[derive(Clone, Default)]
pub struct Seen {
    /// Where the machine has each of the IR's new objects.
    addresses: HashMap<usize, u64>,
    /// Why a value could not be compared exactly.
    pub doubt: Option<&'static str>,
}

impl Machine<'_> {
    pub fn compare(&mut self, event: &Event, action: Action) -> Result<(), Stop> {
        let (roles, program) = (self.roles, self.memory.world.program);
        let bits = match (event.action, action) {
            (Action::Call(callee, descriptor), Action::Call(called, _))
                if self.is_same(callee, called, event) =>
            {
                self.compare_arguments(callee, descriptor, &event.arguments)?;
                None
            }
            (Action::Literal(name), Action::Call(Callee::Dart(id), _))
                if program.code_name(id).name.ends_with(name) =>
            {
                Some(self.last_argument(id))
            }
            (expected, _) if expected != action || matches!(action, Action::Call(..)) => {
                let [done, expected] = [action, expected].map(|action| match action {
                    Action::Call(callee, _) => self.name(callee),
                    _ => format!("{action:?}"),
                });
                return Err(Stop::Differs("another call or exit", format!("{done} for {expected}")));
            }
            (Action::Await, _) => Some(self.get(roles.stubs.suspend_argument)),
            (Action::Return, _) => Some(self.result(event.arguments[0])),
            _ => Some(self.get(roles.exception)),
        };
        if let Some((bits, &slot)) = bits.zip(event.arguments.first())
            && !self.holds(slot, bits)
        {
            let cause = if action == Action::Return { "the result" } else { "an argument" };
            return Err(Stop::Differs(cause, format!("{bits:#x} for {}", self.describe(&[slot]))));
        }
        self.compare_stores(event)
    }

    fn name(&self, callee: Callee) -> String {
        let Callee::Dart(id) = callee else { return format!("{callee:?}") };
        self.memory.world.program.code_name(id).name.clone()
    }

    fn describe(&self, slots: &[Slot]) -> String {
        format!(
            "{:?}",
            slots.iter().map(|slot| (self.memory.world.known(slot.datum), slot.held)).collect::<Vec<_>>()
        )
    }

    /// The code reads the dispatch table at the member's offset plus the receiver's class id.
    fn is_same(&mut self, callee: Callee, called: Callee, event: &Event) -> bool {
        match (callee, called) {
            (Callee::Virtual(offset), Callee::Virtual(index)) => {
                let class = self.memory.world.class_of(event.arguments[0].datum);
                class.is_ok_and(|class| offset + class.0 as i32 == index)
            }
            _ => callee == called,
        }
    }

    fn result(&mut self, slot: Slot) -> u64 {
        let is_double = matches!(self.memory.world.settled(slot.datum), Datum::Double(_));
        match self.roles.result_high {
            _ if is_double && slot.held != Representation::Tagged => self.get(self.roles.float_result),
            Some(high) if slot.width == 8 => self.get(self.roles.result) | self.get(high) << 32,
            _ => self.get(self.roles.result),
        }
    }

    /// Any number of the first arguments can be in registers. A direct call must fill at least the places in which
    /// its callee is given parameters when that is checked itself.
    fn compare_arguments(
        &mut self,
        callee: Callee,
        descriptor: Option<ObjectId>,
        slots: &[Slot],
    ) -> Result<(), Stop> {
        // The VM gives arm32's last register to the next argument that fits in it.
        let mut slots = slots.to_vec();
        let has_registers = self.checker.analyzer.program.snapshot.format.register_arguments;
        if has_registers && self.word == 4 && slots.iter().map(|slot| slot.width).take(4).eq([4, 8, 8, 4]) {
            let before = self.seen.clone();
            if self.compare_in_order(callee, descriptor, &slots).is_ok() {
                return Ok(());
            }
            self.seen = before;
            slots.swap(2, 3);
        }
        self.compare_in_order(callee, descriptor, &slots)
    }

    fn compare_in_order(
        &mut self,
        callee: Callee,
        descriptor: Option<ObjectId>,
        slots: &[Slot],
    ) -> Result<(), Stop> {
        let (analyzer, roles) = (self.checker.analyzer, self.roles);
        let count = descriptor.and_then(|id| analyzer.program.descriptor(id)).map_or(0, |found| found.count);
        let taken =
            if let Callee::Dart(id) = callee { analyzer.convention(id).clone() } else { Default::default() };
        let words = |slots: &[Slot]| {
            slots.iter().map(|slot| usize::from(slot.width)).sum::<usize>() / self.word as usize
        };
        let uses_registers = analyzer.program.snapshot.format.register_arguments
            && matches!(callee, Callee::Dart(_) | Callee::Virtual(_));
        let most = |registers: &[Reg]| if uses_registers { registers.len() } else { 0 };
        let splits: Vec<_> = (0..=most(roles.arguments))
            .flat_map(|general| {
                (taken.floats..=most(roles.float_arguments)).map(move |floats| (general, floats))
            })
            .filter(|&(general, floats)| {
                slots.get(general + floats..).is_some_and(|rest| {
                    words(&slots[..general]) >= taken.registers.len() && words(rest) >= taken.stack.len()
                })
            })
            .collect();
        if splits.is_empty() || slots.len() < count as usize {
            return Err(Stop::Differs(
                "too few arguments",
                format!("{} for {}", self.describe(slots), self.name(callee)),
            ));
        }
        let before = self.seen.clone();
        for (general, floats) in splits {
            let words = self.arguments(slots, general, floats);
            if words.is_some_and(|words| slots.iter().zip(words).all(|(&slot, bits)| self.holds(slot, bits)))
            {
                return Ok(());
            }
            self.seen = before.clone();
        }
        Err(Stop::Differs("an argument", format!("{} for {}", self.describe(slots), self.name(callee))))
    }

    /// The bits of the arguments, if so many are in general registers, so many in others, and the rest on the stack.
    fn arguments(&mut self, slots: &[Slot], general: usize, floats: usize) -> Option<Vec<u64>> {
        let (mut registers, mut words) = (self.roles.arguments.iter(), Vec::new());
        for slot in slots.get(..general)? {
            let low = self.get(*registers.next()?);
            words.push(if u64::from(slot.width) > self.word {
                low | self.get(*registers.next()?) << 32
            } else {
                low
            });
        }
        words.extend(self.roles.float_arguments[..floats].iter().map(|&reg| self.get(reg)));
        let rest = slots.get(general + floats..)?;
        let mut address = self.on_stack(0) + rest.iter().map(|slot| u64::from(slot.width)).sum::<u64>();
        for slot in rest {
            address -= u64::from(slot.width);
            words.push(self.memory.read(address, slot.width));
        }
        Some(words)
    }

    /// Whether these bits are the machine's form of a value.
    fn holds(&mut self, slot: Slot, bits: u64) -> bool {
        let (datum, vm) = (self.memory.world.settled(slot.datum), self.memory.world.vm);
        let reference = if vm.layout.reference == 4 { bits & 0xffff_ffff } else { bits };
        let is_pointer = reference & 1 == 1 && memory::DATA.contains(&reference);
        let boxed = is_pointer.then(|| {
            (
                self.memory.class_at(reference),
                self.memory.read(reference - 1 + vm.layout.boxed_value() as u64, 8),
            )
        });
        let is_double = |bits: u64, number: f64| {
            bits == number.to_bits() || f64::from_bits(bits).is_nan() && number.is_nan()
        };
        let (as_tagged, as_raw) = match datum {
            Datum::Int(number) => (
                boxed == Some((vm.mint, number as u64))
                    || bits & 1 == 0 && vm.layout.untagged(bits as i64) == number,
                (bits ^ number as u64) << (64 - 8 * slot.width) == 0,
            ),
            Datum::Double(number) => (
                boxed.is_some_and(|(class, bits)| class == vm.double && is_double(bits, number)),
                match slot.width {
                    4 if slot.held == Representation::Double => {
                        is_double(f64::from(f32::from_bits(bits as u32)).to_bits(), (number as f32).into())
                    }
                    _ => is_double(bits, number),
                },
            ),
            Datum::Object(object) if self.memory.world.objects[object].is_new => {
                let class = self.memory.world.objects[object].class;
                let is_taken =
                    self.seen.addresses.iter().any(|(&other, &at)| (other == object) != (at == reference));
                self.seen.addresses.insert(object, reference);
                let has_class = boxed.is_some_and(|(found, _)| class.is_none_or(|class| class == found));
                return memory::NEW.contains(&reference) && has_class && !is_taken;
            }
            Datum::Types => return true,
            Datum::Unknown => {
                self.seen.doubt = Some("an unknown value");
                return true;
            }
            _ => return reference == self.memory.bits_of(slot),
        };
        match slot.held {
            Representation::Tagged => as_tagged,
            Representation::Raw | Representation::Double => as_raw,
            Representation::Unknown => {
                // Zero is the same either way, and an odd number or a double can be read in only one way.
                if matches!(datum, Datum::Int(_)) && bits & 1 == 0 && bits != 0 {
                    self.seen.doubt = Some("a number that is not known to be tagged or not");
                }
                as_tagged || as_raw
            }
        }
    }

    fn compare_stores(&mut self, event: &Event) -> Result<(), Stop> {
        for &(object, offset, slot) in &event.stores {
            let start = match self.seen.addresses.get(&object) {
                _ if object == STATICS => memory::STATIC_TABLE,
                Some(pointer) => pointer - 1,
                None => address_of(object) - 1,
            };
            let address = start + offset as u64;
            let bits = self.memory.read(address, slot.width);
            if !self.holds(slot, bits) {
                return Err(Stop::Differs(
                    "a store",
                    format!("{bits:#x} at {offset} for {}", self.describe(&[slot])),
                ));
            }
            (address..address + u64::from(slot.width)).for_each(|at| _ = self.memory.written.remove(&at));
        }
        let others: Vec<_> = self
            .memory
            .written
            .iter()
            .copied()
            .filter(|at| at % 4 == 0 || !memory::NEW.contains(at))
            .collect();
        match others.into_iter().find(|&address| self.is_visible(address)) {
            Some(address) => Err(Stop::Differs("a store that the IR lacks", format!("at {address:#x}"))),
            None => Ok(()),
        }
    }

    /// False in a new object that has not escaped, and for what allocating one puts there.
    fn is_visible(&mut self, address: u64) -> bool {
        if !memory::NEW.contains(&address) {
            return true;
        }
        let (program, vm) = (self.memory.world.program, self.memory.world.vm);
        let Some(pointer) = self.seen.addresses.values().copied().filter(|&at| at - 1 <= address).max()
        else {
            return false;
        };
        let (class, offset) = (self.memory.class_at(pointer), (address + 1 - pointer) as i32);
        let (layout, is_written) = (vm.layout, ![0, NULL].contains(&self.memory.read(address, 4)));
        let contents = if class == vm.array {
            let length = self.memory.read(pointer - 1 + layout.list_length() as u64, 2) as i32 / 2;
            layout.list_data()..layout.list_data() + length * layout.reference
        } else if program.predefined_name(class).is_none() {
            layout.word..program.fields_end(class)
        } else {
            return false;
        };
        let is_types = program.type_arguments_offset(class) == Some(offset - offset % layout.reference);
        is_written && contents.contains(&offset) && !is_types && offset < memory::OBJECT_SIZE as i32
    }
}
