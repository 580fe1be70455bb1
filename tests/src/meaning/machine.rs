//! Runs a function's machine code, and stands in for all that it calls.

use std::ops::Range;

use dartscope_core::internals::infer::{Origin, Role};
use dartscope_core::internals::ir::{Callee, Place, Representation};
use dartscope_core::internals::isa::{Reg, Roles};
use dartscope_core::internals::program::{ClassId, CodeId, CodeRole};
use dartscope_core::internals::scan::Stub;
use dartscope_core::internals::snapshot::slots::Kind;

use super::compare::Seen;
use super::memory::{self, Memory, NULL, address_of, object_at};
use super::objects::closure_offsets;
use super::unicorn::{Bus, Halt};
use super::world::{Action, Datum, Event, Slot};
use super::{Checker, Stop, Subject, numbers};

/// In every register that holds no parameter, so that code which needs more than the IR says goes wrong.
const POISON: u64 = 0x7bad_0bad;
const MOST_BLOCKS: u32 = 20_000;
const MOST_STUBS: usize = 2000;
/// The IR has the work of these functions instead of a call, so they are run.
const RUN_IN_PLACE: [&str; 3] = ["_GrowableList._literal", "_GrowableList._withData", "_Double.fromInteger"];

pub struct Machine<'a> {
    pub checker: &'a Checker<'a>,
    pub roles: &'static Roles,
    pub memory: Memory<'a>,
    pub seen: Seen,
    pub word: u64,
    inside: Vec<Range<u64>>,
    next: u64,
}

/// Where the code has gone.
enum Destination {
    /// Something that the IR must have too.
    Event(Action),
    Stub(Stub, String),
    Allocation(ClassId),
}

impl<'a> Machine<'a> {
    pub fn new(checker: &'a Checker<'a>, memory: Memory<'a>) -> Machine<'a> {
        let (roles, word) = (checker.analyzer.isa.unwrap().roles(), memory.world.vm.layout.word as u64);
        Machine { checker, roles, memory, seen: Seen::default(), word, inside: Vec::new(), next: 0 }
    }

    pub fn get(&self, reg: Reg) -> u64 {
        self.checker.emulator.get(reg)
    }

    fn set(&self, reg: Reg, bits: u64) {
        self.checker.emulator.set(reg, bits);
    }

    /// The address of a word of the arguments, just after a call. The last is at zero.
    pub fn on_stack(&self, position: u64) -> u64 {
        self.get(self.roles.stack) + (position + u64::from(self.roles.link.is_none())) * self.word
    }

    fn poison(&self) {
        let roles = self.roles;
        let others = [roles.result, roles.descriptor, roles.call_site_data, roles.float_result];
        roles
            .arguments
            .iter()
            .chain(roles.float_arguments)
            .chain(&others)
            .for_each(|&reg| self.set(reg, POISON));
    }

    /// Lets the code run on inside `id`. Coming back to its entry is a call.
    fn allow(&mut self, id: CodeId) -> u64 {
        let program = self.memory.world.program;
        let (range, entry) = (program.range(id), u64::from(program.entry_offset(id)));
        self.inside.push(range.address + entry + 1..range.address + u64::from(range.size));
        self.inside.dedup();
        range.address + entry
    }

    fn enter(&mut self, subject: &Subject, parameters: &[Slot]) {
        let (roles, list) = (self.roles, &subject.analysis.parameters.list);
        self.next = self.allow(subject.analysis.id);
        self.poison();
        let fixed = [
            (Some(roles.stack), memory::STACK),
            (Some(roles.frame), memory::STACK + 4096),
            (Some(roles.thread), memory::THREAD),
            (Some(roles.pool), memory::POOL + roles.pool_tag as u64),
            (roles.link, memory::CALLER),
            (roles.null, NULL),
            (roles.heap_bits, 0),
            (roles.dispatch_table, memory::DISPATCH),
        ];
        fixed.into_iter().for_each(|(reg, bits)| reg.into_iter().for_each(|reg| self.set(reg, bits)));
        self.memory.put(memory::STACK, self.word as u8, memory::CALLER);

        // The call passes every optional parameter that the function reads, and no type arguments.
        let passed: Vec<_> = list
            .iter()
            .zip(parameters)
            .filter(|(one, _)| one.role != Role::Named || one.origin.is_some())
            .collect();
        let (mut named, mut below, mut size) = (Vec::new(), 0, 0);
        for (position, &(parameter, &slot)) in passed.iter().enumerate().rev() {
            let bits = self.memory.bits_of(slot);
            match parameter.origin {
                Some(Origin::Fixed(Place::Register(reg))) => {
                    self.set(reg, bits);
                    if let Some(Origin::Fixed(Place::Register(upper))) = parameter.upper_half {
                        self.set(upper, bits >> 32);
                    }
                }
                Some(Origin::Fixed(Place::Stack(at))) => {
                    self.memory.put(self.on_stack(at.into()), slot.width, bits)
                }
                _ => self.memory.put(self.on_stack(below), slot.width, bits),
            }
            let words = u64::from(slot.width) / self.word;
            size += words;
            below +=
                if matches!(parameter.origin, Some(Origin::Fixed(Place::Register(_)))) { 0 } else { words };
            if parameter.role == Role::Named {
                named.splice(0..0, [self.memory.constant(parameter.name), 2 * position as u64]);
            }
        }
        let (count, layout) = (passed.len() as u64, self.memory.world.vm.layout);
        let counts = [0, 2 * count, 2 * size, 2 * count - named.len() as u64];
        let descriptor = address_of(self.memory.world.add(None, false));
        self.fill(descriptor, layout.list_data(), &[&counts[..], &named, &[NULL]].concat());
        self.set(roles.descriptor, descriptor);
    }

    fn fill(&mut self, pointer: u64, offset: i32, values: &[u64]) {
        let width = self.memory.world.vm.layout.reference as u8;
        for (address, &bits) in (pointer - 1 + offset as u64..).step_by(width.into()).zip(values) {
            self.memory.put(address, width, bits);
        }
    }

    /// Runs the code for as many events as the IR had, and compares each.
    pub fn replay(&mut self, subject: &Subject, parameters: &[Slot]) -> Result<(), Stop> {
        self.enter(subject, parameters);
        for event in std::mem::take(&mut self.memory.world.events) {
            let action = self.next_action(&event)?;
            self.compare(&event, action)?;
            let (roles, bits) = (self.roles, self.memory.bits_of(event.result));
            self.poison();
            let is_double = matches!(self.memory.world.known(event.result.datum), Datum::Double(_));
            if is_double && event.result.held != Representation::Tagged {
                self.set(roles.float_result, bits);
            } else {
                self.set(roles.result, bits);
                roles.result_high.into_iter().for_each(|reg| self.set(reg, bits >> 32));
            }
            self.come_back();
            if action == Action::Await && self.roles.link.is_none() {
                self.skip_epilogue(subject.analysis.id);
            }
        }
        Ok(())
    }

    /// On x64, a function that is suspended returns through an epilogue after the call, and resumes after that.
    fn skip_epilogue(&mut self, id: CodeId) {
        const EPILOGUE: [u8; 5] = [0x48, 0x89, 0xec, 0x5d, 0xc3];
        let program = self.memory.world.program;
        let rest = &program.instructions(id)[(self.next - program.range(id).address) as usize..];
        self.next += if rest.starts_with(&EPILOGUE) { EPILOGUE.len() as u64 } else { 0 };
    }

    fn come_back(&mut self) {
        let stack = self.get(self.roles.stack);
        self.next = self.roles.link.map(|link| self.get(link)).unwrap_or_else(|| {
            self.set(self.roles.stack, stack + 8);
            self.memory.read(stack, 8)
        });
    }

    fn next_action(&mut self, expected: &Event) -> Result<Action, Stop> {
        for _ in 0..MOST_STUBS {
            let halt = match self.next {
                memory::CALLER => Halt::Left(memory::CALLER),
                next => self.checker.emulator.run(next, &self.inside, MOST_BLOCKS, &mut self.memory),
            };
            let target = match halt {
                Halt::Left(target) => target & 0xffff_ffff,
                Halt::TooLong => return Err(Stop::Differs("the code does not end", String::new())),
                Halt::Fault => return Err(Stop::Differs("the code reads a bad address", String::new())),
            };
            match self.destination(target) {
                Destination::Event(action @ Action::Call(Callee::Dart(id), _)) => {
                    let is_expected =
                        matches!(expected.action, Action::Call(callee, _) if callee == Callee::Dart(id));
                    if is_expected || !self.run_helper(id) {
                        return Ok(action);
                    }
                    continue;
                }
                Destination::Event(action) => return Ok(action),
                Destination::Allocation(class) => _ = self.allocate(class),
                Destination::Stub(Stub::Return, _) => return Ok(Action::Return),
                Destination::Stub(Stub::Await, _) => return Ok(Action::Await),
                Destination::Stub(Stub::Throw | Stub::Rethrow, _) => return Ok(Action::Throw),
                Destination::Stub(Stub::NullCast, _) => return Ok(Action::FailedNullCheck),
                Destination::Stub(stub, name) => self.run_stub(stub, &name)?,
            }
            self.come_back();
        }
        Err(Stop::Differs("the code does not end", String::new()))
    }

    fn destination(&mut self, target: u64) -> Destination {
        let (program, roles) = (self.memory.world.program, self.roles);
        let call = |callee| Destination::Event(Action::Call(callee, None));
        let constant_at = |pointer| self.memory.world.objects.get(object_at(pointer)?)?.constant;
        let site = constant_at(self.get(roles.call_site_data))
            .filter(|&id| program.heap().kind(id) == Kind::CallSite);
        // An entry point that was read from an object says which object that was.
        let owner = object_at(target).and_then(|object| self.memory.found_at.get(&object)).copied();
        let code = owner.and_then(constant_at).filter(|&id| program.heap().kind(id) == Kind::Code);
        let in_thread = match owner.and_then(|owner| self.memory.found_at.get(&object_at(owner)?)) {
            _ if memory::THROUGH_THREAD.contains(&target) => Some(target - memory::THROUGH_THREAD.start),
            found => found.and_then(|address| address.checked_sub(memory::THREAD)).filter(|&at| at < 1 << 16),
        };
        if target == memory::CALLER {
            Destination::Event(Action::Return)
        } else if memory::THROUGH_TABLE.contains(&target) {
            let from_origin =
                target as i64 - (memory::THROUGH_TABLE.start + memory::THROUGH_TABLE.end) as i64 / 2;
            call(Callee::Virtual((from_origin / self.word as i64) as i32 + roles.dispatch_origin))
        } else if let Some(site) = site.filter(|_| in_thread.is_none() && program.code_at(target).is_none()) {
            call(Callee::Dynamic(site))
        } else if let Some(offset) = in_thread {
            let name = program.thread.field_at(offset as i32).map(|field| field.name.to_string());
            let stub = self.checker.stubs.of_thread_field(offset as i32);
            Destination::Stub(stub.unwrap_or(Stub::Other), name.unwrap_or_default())
        } else if let Some(id) = code.and_then(|code| program.code_of(code)).or(program.code_at(target)) {
            match program.role(id) {
                CodeRole::Dart => call(Callee::Dart(id)),
                CodeRole::Allocation(class) => Destination::Allocation(class),
                CodeRole::TypeTest(_) => Destination::Stub(Stub::Cast, String::new()),
                CodeRole::Stub(name) => {
                    Destination::Stub(self.checker.stubs.of_code(id), name.unwrap_or("").into())
                }
            }
        } else if owner.is_none_or(|owner| object_at(owner) == object_at(self.get(roles.closure))) {
            call(Callee::Closure)
        } else {
            Destination::Stub(Stub::Cast, String::new())
        }
    }

    /// Does the work of the SDK's functions that list literals, `add` and generic closures call.
    fn run_helper(&mut self, id: CodeId) -> bool {
        let (program, vm) = (self.memory.world.program, self.memory.world.vm);
        let name = &program.code_name(id).name;
        if RUN_IN_PLACE.iter().any(|part| name.contains(part)) {
            self.next = self.allow(id);
            return true;
        } else if name == "new _GrowableList" && self.last_argument(id) == 0 {
            let (array, list) = (self.allocate(vm.array), self.allocate(vm.growable_array));
            self.fill(list, vm.layout.list_length(), &[0, array]);
        } else if name.ends_with("._growToNextCapacity") {
            // Every new array has room to spare, but an empty list starts with a constant one.
            let field = self.last_argument(id) - 1 + vm.layout.list_data() as u64;
            if !memory::NEW.contains(&self.memory.read(field, vm.layout.reference as u8)) {
                let array = self.allocate(vm.array);
                self.memory.put(field, vm.layout.reference as u8, array);
            }
        } else if name.ends_with("_prependTypeArguments") {
            self.set(self.roles.result, NULL);
        } else {
            return false;
        }
        self.come_back();
        true
    }

    pub fn last_argument(&mut self, id: CodeId) -> u64 {
        let analyzer = self.checker.analyzer;
        match analyzer.convention(id).parameters(analyzer).last() {
            Some(&(Place::Register(reg), _)) => self.get(reg),
            _ => self.memory.read(self.on_stack(0), self.word as u8),
        }
    }

    fn allocate(&mut self, class: ClassId) -> u64 {
        let top = memory::THREAD + self.memory.world.program.thread.offset_of("top").unwrap() as u64;
        let start = self.memory.read(top, self.word as u8);
        self.memory.put(top, self.word as u8, start + memory::OBJECT_SIZE);
        self.memory.put(start, self.word as u8, self.memory.header(class));
        self.set(self.roles.result, start + 1);
        start + 1
    }

    fn run_stub(&mut self, stub: Stub, name: &str) -> Result<(), Stop> {
        let (program, vm, stubs) = (self.memory.world.program, self.memory.world.vm, &self.roles.stubs);
        let layout = vm.layout;
        let mut make = |class, fields: &[(i32, Reg)]| {
            let values: Vec<_> = fields.iter().map(|&(offset, reg)| (offset, self.get(reg))).collect();
            let object = self.allocate(class);
            values.into_iter().for_each(|(offset, bits)| self.fill(object, offset, &[bits]));
            object
        };
        match stub {
            Stub::Silent(_) | Stub::Cast | Stub::InitSuspension(_) => {}
            Stub::Failure(_) => return Err(Stop::BadInput),
            Stub::InstantiateType | Stub::InstantiateTypeArguments => _ = make(ClassId(0), &[]),
            Stub::AllocateBox => {
                _ = make(if name.to_lowercase().contains("mint") { vm.mint } else { vm.double }, &[])
            }
            Stub::AllocateArray => _ = make(vm.array, &[(layout.list_length(), stubs.array_length)]),
            Stub::AllocateGrowableArray => _ = make(vm.growable_array, &[]),
            Stub::AllocateContext => _ = make(vm.context, &[]),
            Stub::AllocateTypedData(element) => {
                let class =
                    program.predefined_class(&format!("TypedData{element}Array")).unwrap_or(ClassId(0));
                let start = make(class, &[(layout.typed_data_length(), stubs.typed_data_length)]) - 1;
                self.memory.put(start + self.word, self.word as u8, start + layout.typed_data() as u64);
            }
            Stub::AllocateClosure | Stub::AllocateSizedClosure => {
                let context =
                    if stub == Stub::AllocateClosure { stubs.closure_context } else { stubs.closure_capture };
                let [function_at, context_at] = closure_offsets(program);
                make(vm.closure, &[(function_at, stubs.closure_function), (context_at, context)]);
            }
            Stub::AllocateRecord(count) => {
                let offsets = (layout.record_fields()..).step_by(layout.reference as usize);
                make(vm.record, &offsets.zip(stubs.record_values).take(count.into()).collect::<Vec<_>>());
            }
            _ => {
                let second = Reg::float(if self.word == 4 { 16 } else { 1 });
                let [first, second] = [Reg::float(0), second].map(|reg| f64::from_bits(self.get(reg)));
                let unknown = || Stop::NotModelled("a call of the VM or of native code".into());
                let bits = numbers::in_c(name, first, second).ok_or_else(unknown)?.to_bits();
                // Android's arm32 returns a double in two general registers.
                self.set(Reg::float(0), bits);
                self.set(self.roles.result, bits);
                self.roles.result_high.into_iter().for_each(|reg| self.set(reg, bits >> 32));
            }
        }
        Ok(())
    }
}
