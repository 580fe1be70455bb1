//! The machine's memory. It is made up as it is read, from the inputs that the IR ran on.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use dartscope_core::internals::ir::Representation;
use dartscope_core::internals::program::{ClassId, PoolEntry};
use dartscope_core::internals::snapshot::ObjectId;
use dartscope_core::internals::snapshot::slots::{Kind, double};
use dartscope_core::internals::snapshot::vm::ThreadFieldKind;

use super::unicorn::Bus;
use super::world::{Datum, STATICS, Slot, World};

// Each region has 16 MB. All are below 4 GB, so a compressed pointer is the same number as a whole one.
const REGION: u64 = 1 << 24;
pub const STACK: u64 = 0x1080_0000;
pub const THREAD: u64 = 0x1100_0000;
pub const POOL: u64 = 0x1200_0000;
const DISPATCH_START: u64 = 0x1300_0000;
pub const DISPATCH: u64 = DISPATCH_START + REGION / 2;
pub const STATIC_TABLE: u64 = 0x1400_0000;
/// The masks that x64 changes the sign of a double with.
const MASKS: u64 = 0x1500_0000;
pub const NULL: u64 = 0x1600_0001;
/// What the function allocates.
pub const NEW: Range<u64> = 0x1700_0000..0x1800_0000;
pub const INPUTS: Range<u64> = 0x2000_0000..0x3000_0000;
pub const DATA: Range<u64> = 0x1000_0000..INPUTS.end;
pub const OBJECT_SIZE: u64 = 4096;

// Nothing is at these addresses. One that the code goes to says what it has called.
pub const CALLER: u64 = 0x4000_0000;
pub const DYNAMIC_CALL: u64 = 0x4000_0100;
pub const THROUGH_THREAD: Range<u64> = 0x4100_0000..0x4200_0000;
pub const THROUGH_TABLE: Range<u64> = 0x4300_0000..0x4400_0000;

pub struct Memory<'w> {
    pub world: World<'w>,
    /// By their addresses, in pieces of four bytes.
    pieces: HashMap<u64, u32>,
    /// The bytes of objects and static fields that the code has written.
    pub written: BTreeSet<u64>,
    /// For an object that only the machine code has read, the address that it was found at.
    pub found_at: HashMap<usize, u64>,
}

pub fn address_of(object: usize) -> u64 {
    INPUTS.start + object as u64 * OBJECT_SIZE + 1
}

pub fn object_at(address: u64) -> Option<usize> {
    INPUTS.contains(&address).then(|| ((address - INPUTS.start) / OBJECT_SIZE) as usize)
}

impl Bus for Memory<'_> {
    fn read(&mut self, address: u64, width: u8) -> u64 {
        (address..address + u64::from(width))
            .rev()
            .fold(0, |bits, at| bits << 8 | u64::from(self.piece(at).to_le_bytes()[at as usize % 4]))
    }

    fn write(&mut self, address: u64, width: u8, bits: u64) {
        if address >= STATIC_TABLE {
            self.written.extend(address..address + u64::from(width));
        }
        self.put(address, width, bits);
    }
}

impl<'w> Memory<'w> {
    pub fn new(world: World<'w>) -> Memory<'w> {
        let mut memory =
            Memory { world, pieces: HashMap::new(), written: BTreeSet::new(), found_at: HashMap::new() };
        for object in 0..memory.world.objects.len() {
            let start = if object == STATICS { STATIC_TABLE } else { address_of(object) - 1 };
            for (offset, slot) in memory.world.objects[object].initial.clone() {
                let bits = memory.bits_of(slot);
                memory.put(start + offset as u64, slot.width, bits);
            }
        }
        memory
    }

    fn word(&self) -> u64 {
        self.world.vm.layout.word as u64
    }

    /// Writes without its being the code's doing.
    pub fn put(&mut self, address: u64, width: u8, bits: u64) {
        for (at, byte) in (address..address + u64::from(width)).zip(bits.to_le_bytes()) {
            let mut bytes = if width >= 4 && address.is_multiple_of(4) {
                self.pieces.get(&(at & !3)).copied().unwrap_or(0).to_le_bytes()
            } else {
                self.piece(at).to_le_bytes()
            };
            bytes[at as usize % 4] = byte;
            self.pieces.insert(at & !3, u32::from_le_bytes(bytes));
        }
    }

    fn piece(&mut self, address: u64) -> u32 {
        let at = address & !3;
        if let Some(&piece) = self.pieces.get(&at) {
            return piece;
        }
        let size = if at >= NULL - 1 { self.world.vm.layout.reference as u64 } else { self.word() };
        let piece = if size == 8 && at % 8 == 4 && at >= NULL - 1 {
            0
        } else {
            (self.made_up(at - at % size) >> (8 * (at % size))) as u32
        };
        self.pieces.insert(at, piece);
        piece
    }

    pub fn bool(&self, holds: bool) -> u64 {
        NULL + self.word() * if holds { 4 } else { 6 }
    }

    pub fn header(&self, class: ClassId) -> u64 {
        u64::from(class.0) << self.world.program.snapshot.format.class_id_shift
    }

    pub fn class_at(&mut self, pointer: u64) -> ClassId {
        let format = self.world.program.snapshot.format;
        ClassId(
            (self.read(pointer - 1, 4) as u32 >> format.class_id_shift) & ((1 << format.class_id_bits) - 1),
        )
    }

    /// How the machine holds an input.
    pub fn bits_of(&mut self, slot: Slot) -> u64 {
        let (vm, is_tagged) = (self.world.vm, slot.held == Representation::Tagged);
        match self.world.settled(slot.datum) {
            Datum::Bool(holds) => self.bool(holds),
            Datum::Int(number) if is_tagged && self.world.is_small(number) => (number << 1) as u64,
            Datum::Int(number) if is_tagged => self.boxed(vm.mint, number as u64),
            Datum::Int(number) => number as u64,
            Datum::Double(number) if is_tagged => self.boxed(vm.double, number.to_bits()),
            Datum::Double(number) if slot.width == 4 => (number as f32).to_bits().into(),
            Datum::Double(number) => number.to_bits(),
            Datum::Object(object) => address_of(object),
            Datum::Elements(list) => address_of(list) - 1 + vm.layout.typed_data() as u64,
            _ => NULL,
        }
    }

    fn boxed(&mut self, class: ClassId, bits: u64) -> u64 {
        let pointer = address_of(self.world.add(Some(class), false));
        self.put(pointer - 1 + self.world.vm.layout.boxed_value() as u64, 8, bits);
        pointer
    }

    pub fn constant(&mut self, id: ObjectId) -> u64 {
        let heap = self.world.program.heap();
        let datum = match heap.kind(id) {
            _ if id.is_null() => Datum::Null,
            kind @ (Kind::True | Kind::False) => Datum::Bool(kind == Kind::True),
            Kind::Double => Datum::Double(f64::from_bits(heap.wide(id, double::BITS))),
            _ => heap.integer(id).map_or_else(|| Datum::Object(self.world.constant(id)), Datum::Int),
        };
        self.bits_of(self.world.tagged(datum))
    }

    fn filler(&mut self, address: u64) -> u64 {
        let object = self.world.add(None, false);
        self.found_at.insert(object, address);
        address_of(object)
    }

    /// The word at an address that the IR did not read.
    fn made_up(&mut self, address: u64) -> u64 {
        let offset = address % REGION;
        match address - offset {
            THREAD => self.in_thread(offset as i32),
            POOL => match self.world.program.pool_entry(offset as u32) {
                Some(PoolEntry::Object(id)) => self.constant(id),
                Some(PoolEntry::Immediate(bits)) => bits,
                Some(PoolEntry::DynamicCallEntry) => DYNAMIC_CALL,
                _ => NULL,
            },
            DISPATCH_START => THROUGH_TABLE.start + offset,
            MASKS => [1 << 63, u64::MAX >> 1][offset as usize / 16 % 2],
            STATIC_TABLE => self.filler(address),
            _ if NEW.contains(&address) => NULL,
            _ if address < NULL - 1 => 0xbad0_0bad,
            _ => {
                let (datum, is_header) = match object_at(address) {
                    Some(object) if object < self.world.objects.len() => {
                        (Datum::Object(object), address.is_multiple_of(OBJECT_SIZE))
                    }
                    _ if address == NULL - 1 => (Datum::Null, true),
                    _ => (Datum::Bool(true), true),
                };
                let (heap, layout) = (self.world.program.heap(), self.world.vm.layout);
                let constant = object_at(address).and_then(|object| self.world.objects.get(object)?.constant);
                let is_length = address % OBJECT_SIZE == layout.list_length() as u64;
                if let Some(array) = constant.filter(|&id| is_length && heap.kind(id) == Kind::Array) {
                    return 2 * heap.tail(array, Kind::Array).len() as u64;
                } else if !is_header {
                    return self.filler(address);
                }
                self.world.class_of(datum).map_or(0, |class| self.header(class))
            }
        }
    }

    fn in_thread(&mut self, offset: i32) -> u64 {
        let program = self.world.program;
        let Some(field) = program.thread.field_at(offset) else { return 0 };
        if let Some((_, id)) = program.thread_constants().find(|(name, _)| *name == field.name) {
            return self.constant(id);
        }
        match &*field.name {
            "object_null" => NULL,
            "bool_true" | "bool_false" => self.bool(field.name == "bool_true"),
            "top" => NEW.start,
            "end" => NEW.end,
            "field_table_values" | "shared_field_table_values" => STATIC_TABLE,
            "dispatch_table_array" => DISPATCH,
            "double_negate_address" => MASKS,
            "double_abs_address" => MASKS + 16,
            "double_truncate_round_supported" => 1,
            name if name.starts_with("empty_") || field.kind == ThreadFieldKind::Stub => {
                self.filler(THREAD + offset as u64)
            }
            name if name.ends_with("entry_point") || field.kind != ThreadFieldKind::Data => {
                THROUGH_THREAD.start + offset as u64
            }
            // No write needs a barrier, the stack has no limit, and the heap starts at zero.
            _ => 0,
        }
    }
}
