//! The few facts about the VM that passes need, so that most of them can run without a program.

use crate::program::{ClassId, Layout, Program};
use crate::snapshot::ObjectId;
use crate::snapshot::slots::Kind;

/// Added to a pointer to a heap object.
pub const TAG: i32 = 1;

#[derive(Clone, Copy, Debug)]
pub struct Vm {
    pub layout: Layout,
    /// What a field holds before it is initialised.
    pub sentinel: ObjectId,
    pub smi: ClassId,
    pub mint: ClassId,
    pub double: ClassId,
    pub one_byte_string: ClassId,
    pub two_byte_string: ClassId,
    /// `_StringBase` and `String`, which only the two classes above are instances of.
    pub abstract_strings: [Option<ClassId>; 2],
    pub array: ClassId,
    pub immutable_array: ClassId,
    pub growable_array: ClassId,
    /// The first of the classes of typed lists, and that of `ByteData`, which follows them.
    pub typed_lists: ClassId,
    pub byte_data: ClassId,
    pub closure: ClassId,
    pub context: ClassId,
    pub record: ClassId,
    pub map: ClassId,
    pub set: ClassId,
}

impl Vm {
    pub fn new(program: &Program) -> Vm {
        let class = |name| program.predefined_class(name).unwrap_or(ClassId(u32::MAX));
        let base = program.predefined_class("OneByteString").and_then(|class| program.superclass(class));
        let is_interface = |&above: &ClassId| program.superclass(above).is_some();
        let interface = base.and_then(|base| program.direct_supertypes(base).into_iter().find(is_interface));
        Vm {
            abstract_strings: [base, interface],
            layout: program.layout,
            sentinel: program.heap().all(Kind::Sentinel).next().unwrap_or_default(),
            smi: class("Smi"),
            mint: class("Mint"),
            double: class("Double"),
            one_byte_string: class("OneByteString"),
            two_byte_string: class("TwoByteString"),
            array: class("Array"),
            immutable_array: class("ImmutableArray"),
            growable_array: class("GrowableObjectArray"),
            typed_lists: class("TypedList"),
            byte_data: class("ByteDataView"),
            closure: class("Closure"),
            context: class("Context"),
            record: class("Record"),
            map: class("Map"),
            set: class("Set"),
        }
    }

    pub fn has_records(&self) -> bool {
        self.record != ClassId(u32::MAX)
    }

    pub fn is_string(&self, class: ClassId) -> bool {
        class == self.one_byte_string
            || class == self.two_byte_string
            || self.abstract_strings.contains(&Some(class))
    }

    pub fn is_typed_list(&self, class: ClassId) -> bool {
        (self.typed_lists.0..self.byte_data.0).contains(&class.0)
    }

    pub fn is_array(&self, class: ClassId) -> bool {
        class == self.array || class == self.immutable_array
    }
}
