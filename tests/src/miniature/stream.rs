//! Writes objects as a cluster stream, by the same steps that read one.

use std::collections::HashMap;

use dartscope_core::internals::snapshot::format::{
    Allocation, Base, ClassIds, Cluster, CodeIndex, Count, Format, PoolKind, RefEncoding, Step, Tag,
};
use dartscope_core::internals::snapshot::slots::{Kind, NumberSlot};
use dartscope_core::internals::snapshot::vm::{self, Target};

use super::objects::{FUNCTIONS, Id, Object, Objects, own_class_id};
use super::{CODE_SIZE, FIRST_CODE, words};

const NULL: u64 = 1;
/// Objects in the read-only data start at multiples of this.
const OBJECT_ALIGNMENT: usize = 16;

pub struct Writer {
    format: &'static Format,
    target: Target,
    ids: ClassIds,
    /// How many objects there are so far, the VM's own included.
    objects: u64,
    /// The id of the first object of each cluster.
    firsts: HashMap<&'static str, u64>,
    stream: Vec<u8>,
    read_only: Vec<u8>,
}

impl Writer {
    pub fn new(format: &'static Format, target: Target) -> Writer {
        let count = |base: &Base| match *base {
            Base::Descriptors(count) | Base::GenericDescriptors(count) | Base::Other(count) => count.into(),
            _ => 1u64,
        };
        let (objects, ids) = (format.base_objects.iter().map(count).sum(), ClassIds::of(format));
        Writer {
            format,
            target,
            ids,
            objects,
            firsts: HashMap::new(),
            stream: Vec::new(),
            read_only: Vec::new(),
        }
    }

    /// The content of the next snapshot of the file, as [`Miniature::content`](super::Miniature) has it.
    pub fn snapshot(&mut self, Objects { clusters }: &Objects, is_vm: bool) -> Vec<u8> {
        self.stream.clear();
        self.unsigned(self.objects);
        for (name, objects) in clusters {
            self.firsts.insert(name, self.objects + 1);
            self.objects += objects.len() as u64;
        }
        self.unsigned(self.objects);
        let code = clusters.iter().find(|(name, _)| *name == "Code").unwrap().1.len();
        self.instructions_table(code);
        for count in self.format.counts {
            self.unsigned(match count {
                Count::Clusters => clusters.len() as u64,
                Count::InstructionsTableOffset => OBJECT_ALIGNMENT as u64,
                _ => 0,
            });
        }
        clusters.iter().for_each(|(name, objects)| self.allocate(name, objects));
        clusters.iter().for_each(|(name, objects)| self.fill(name, objects));
        self.roots(Id("Code", code - 1), is_vm);
        let size = self.read_only.len();
        self.read_only[..8].copy_from_slice(&(size as u64).to_le_bytes());
        [&(size as u16).to_le_bytes(), &self.read_only[..], &self.stream].concat()
    }

    fn unsigned(&mut self, mut value: u64) {
        while value > 0x7f {
            self.stream.push(value as u8 & 0x7f);
            value >>= 7;
        }
        self.stream.push(value as u8 + 0x80);
    }

    fn signed(&mut self, mut value: i64) {
        while !(-64..64).contains(&value) {
            self.stream.push(value as u8 & 0x7f);
            value >>= 7;
        }
        self.stream.push((value + 0xc0) as u8);
    }

    fn reference(&mut self, object: Option<Id>) {
        let id = object.map_or(NULL, |Id(cluster, index)| self.firsts[cluster] + index as u64);
        match self.format.refs {
            RefEncoding::Unsigned => self.unsigned(id),
            RefEncoding::BigEndian => self.stream.extend([(id >> 7) as u8, id as u8 | 0x80]),
        }
    }

    fn zeros(&mut self, count: usize) {
        (0..count).for_each(|_| self.unsigned(0));
    }

    fn nulls(&mut self, count: usize) {
        (0..count).for_each(|_| self.reference(None));
    }

    /// Starts the read-only data: its size, the header of a string, and in that the table.
    fn instructions_table(&mut self, code: usize) {
        let offsets = (0..code).map(|index| (FIRST_CODE + index * CODE_SIZE) as u64);
        let table: Vec<_> = [0, 0, 0, 0, (code as u64) << 32, 0].into_iter().chain(offsets).collect();
        self.read_only = words(&table);
    }

    fn cluster(&self, name: &str) -> (u32, Cluster) {
        let id = self.ids.id(name).unwrap_or_else(|| own_class_id(&self.ids));
        (id, self.format.cluster(self.ids.name(id), !self.target.compressed_pointers).unwrap())
    }

    fn length(&self, kind: Kind, object: &Object) -> u64 {
        let has_width = kind == Kind::String && self.format.string_width_in_length;
        ((object.bytes.len() + object.elements.len()) as u64) << u8::from(has_width)
    }

    fn allocate(&mut self, name: &str, objects: &[Object]) {
        let (id, Cluster { kind, allocation, .. }) = self.cluster(name);
        let header = u64::from(id) << self.format.class_id_shift;
        self.signed(match self.format.tag {
            Tag::ClassId => id.into(),
            Tag::Shifted => i64::from(id) << 1,
            Tag::HeaderWord => header as i64,
        });
        if matches!(allocation, Allocation::TwoCounts | Allocation::PredefinedClasses) {
            self.unsigned(0);
        }
        self.unsigned(objects.len() as u64);
        let mut last_offset = 0;
        for object in objects {
            match allocation {
                Allocation::Lengths => self.unsigned(self.length(kind, object)),
                Allocation::CodeWithState => self.signed(0),
                Allocation::Integers => {
                    self.zeros(self.format.canonical_per_object.into());
                    self.signed(object.elements.len() as i64);
                }
                Allocation::ReadOnly => {
                    let offset = self.read_only.len().next_multiple_of(OBJECT_ALIGNMENT);
                    let length = (object.bytes.len() as u64) << u8::from(kind == Kind::String);
                    self.read_only.resize(offset, 0);
                    self.read_only.extend(words(&[header, length]).iter().chain(&object.bytes));
                    self.unsigned(((offset - last_offset) / OBJECT_ALIGNMENT) as u64);
                    last_offset = offset;
                }
                _ => {}
            }
        }
        match allocation {
            Allocation::Code | Allocation::CodeWithState => self.unsigned(0),
            Allocation::Instances => {
                let header_words = 1 + usize::from(self.target.compressed_pointers);
                (0..2).for_each(|_| self.signed((header_words + objects[0].elements.len()) as i64));
            }
            _ => {}
        }
    }

    fn fill(&mut self, name: &str, objects: &[Object]) {
        let (id, Cluster { kind, fill, .. }) = self.cluster(name);
        match kind {
            Kind::Code => self.nulls(self.format.code_preamble.into()),
            Kind::Instance if !self.format.canonical_per_object => self.unsigned(0),
            _ => {}
        }
        for (index, object) in objects.iter().enumerate() {
            let steps = steps_taken(fill, object);
            for (at, &step) in steps.iter().enumerate() {
                self.step(step, packed(&steps[at + 1..], object), (id, kind, index), object);
            }
        }
    }

    /// `number` is what the steps after this one keep. The object has this class id, kind and place in its cluster.
    fn step(&mut self, step: Step, number: u32, (id, kind, index): (u32, Kind, usize), object: &Object) {
        match step {
            Step::Ref(slot) => {
                self.reference(object.references.iter().find(|(own, _)| *own == slot).map(|&(_, id)| id))
            }
            Step::SkipRefs(count) => self.nulls(count.into()),
            Step::SkipNumbers(count) => self.zeros(count.into()),
            Step::Unsigned => self.unsigned(number.into()),
            Step::Signed => self.signed((number as i32).into()),
            Step::Byte => self.stream.push(number as u8),
            Step::RefNumber => self.reference(number.checked_sub(1).map(|index| Id("Code", index as usize))),
            Step::Length => self.unsigned(self.length(kind, object)),
            Step::Canonical => self.zeros(self.format.canonical_per_object.into()),
            Step::Elements | Step::SkipElements | Step::InstanceFields => {
                object.elements.iter().for_each(|&element| self.reference(Some(element)))
            }
            Step::ClassBitmap | Step::DeltaElements => self.unsigned(0),
            Step::MapPairs => self.signed(0),
            Step::Instructions => {
                if self.format.code_index == CodeIndex::Objects {
                    self.unsigned(if index == 0 { FIRST_CODE } else { CODE_SIZE } as u64);
                }
                self.unsigned(0);
            }
            Step::Characters | Step::Bytes => self.stream.extend(&object.bytes),
            // A SIMD value is a list of one.
            Step::TypedElements if self.ids.name(id) != Some("TypedList") => {
                self.zeros(self.ids.element(id).unwrap().size)
            }
            Step::PoolEntries => {
                let bits = self.format.pool_kinds.iter().position(|&kind| kind == PoolKind::Object).unwrap();
                for &element in &object.elements {
                    self.stream.push(bits as u8);
                    self.reference(Some(element));
                }
            }
            Step::Handlers => {
                for _ in &object.elements {
                    self.signed(32);
                    self.signed(-1);
                    self.stream.extend([0, 1, 0]);
                }
            }
            _ => {}
        }
    }

    fn roots(&mut self, stub: Id, is_vm: bool) {
        let release = self.format.release;
        let around = vm::vm_roots(release);
        if is_vm || around.is_some() {
            self.nulls(around.map_or(1, |around| around.before_stubs));
            vm::vm_stubs(release, self.target).iter().for_each(|_| self.reference(Some(stub)));
            self.nulls(around.map_or(0, |around| around.after_stubs));
        }
        if is_vm {
            return;
        }
        self.nulls(vm::object_store(release).len());
        for _ in 0..self.format.field_tables {
            self.unsigned(1);
            self.reference(Some(Id("Mint", 0)));
        }
        // The dispatch table has a run of 64 entries for each function: its code's index, and a repeat.
        self.unsigned(64 * FUNCTIONS.len() as u64);
        self.unsigned(self.firsts["Code"]);
        for index in 0..FUNCTIONS.len() as i64 {
            self.signed(64 + index + i64::from(self.format.code_index == CodeIndex::Table));
            self.signed(63);
        }
    }
}

fn number_in(object: &Object, slot: NumberSlot) -> u32 {
    object.numbers.iter().find(|(own, _)| *own == slot).map_or(0, |&(_, number)| number)
}

/// The steps for one object of a product build, without their groups and conditions.
fn steps_taken(steps: &[Step], object: &Object) -> Vec<Step> {
    let flatten = |&step: &Step| match step {
        Step::Group(inner) => steps_taken(inner, object),
        Step::If(slot, inner) if number_in(object, slot) != 0 => steps_taken(inner, object),
        Step::Unless(slot, inner) if number_in(object, slot) == 0 => steps_taken(inner, object),
        Step::Profile(_) | Step::If(..) | Step::Unless(..) => Vec::new(),
        step => vec![step],
    };
    steps.iter().flat_map(flatten).collect()
}

/// The number from which the first of `steps` take an object's values.
fn packed(steps: &[Step], object: &Object) -> u32 {
    let part = |&step: &Step| match step {
        Step::Keep(slot) => Some(number_in(object, slot)),
        Step::Bits(slot, shift, _) | Step::BitsPlusOne(slot, shift, _) => {
            Some(number_in(object, slot) << shift)
        }
        _ => None,
    };
    steps.iter().map_while(part).fold(0, |number, part| number | part)
}
