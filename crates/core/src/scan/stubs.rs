//! What the VM's stubs mean to the code that calls them.

use alloc::string::String;

use hashbrown::HashMap;

use crate::program::{CodeId, CodeRole, Program};
use crate::snapshot::vm::ThreadFieldKind;

/// Bookkeeping that the compiler adds, and that a listing folds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Noise {
    Prologue,
    ReceiverCheck,
    Arguments,
    StackCheck,
    Decompression,
    WriteBarrier,
    Boxing,
    Unboxing,
    ClassId,
    NullCheck,
    RangeCheck,
    LateCheck,
    Check,
    Initialization,
    Allocation,
    Growth,
    TypeTest,
    TypeArguments,
    ThreadState,
    Suspension,
    UpperHalves,
    Epilogue,
    Unreachable,
}

impl Noise {
    pub fn name(self) -> &'static str {
        match self {
            Noise::Prologue => "prologue",
            Noise::Suspension => "suspend",
            Noise::UpperHalves => "compare upper halves",
            Noise::ReceiverCheck => "entry for dynamic calls",
            Noise::Arguments => "unpack arguments",
            Noise::StackCheck => "stack check",
            Noise::Decompression => "decompress pointer",
            Noise::WriteBarrier => "write barrier",
            Noise::Boxing => "box",
            Noise::Unboxing => "unbox",
            Noise::ClassId => "load class id",
            Noise::NullCheck => "null check",
            Noise::RangeCheck => "range check",
            Noise::LateCheck => "late field check",
            Noise::Check => "check",
            Noise::Initialization => "initialise on first use",
            Noise::Allocation => "allocate in line",
            Noise::Growth => "grow list",
            Noise::TypeTest => "type test",
            Noise::TypeArguments => "instantiate types",
            Noise::ThreadState => "thread state",
            Noise::Epilogue => "epilogue",
            Noise::Unreachable => "not reached",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stub {
    /// Keeps the registers, and changes nothing that the source could see.
    Silent(Noise),
    /// Throws, because a check has failed.
    Failure(Noise),
    /// The same, for the source's `!`.
    NullCast,
    /// Makes the state of a function that can be suspended, with its modifier.
    InitSuspension(&'static str),
    /// Allocates a box, which the code then fills.
    AllocateBox,
    BoxDouble,
    Throw,
    Rethrow,
    Cast,
    InstanceOf,
    /// Compares the two values on top of the stack, leaves them there, and answers in the flags.
    Identical,
    /// Makes a tear-off of the receiver that its caller was given.
    ExtractMethod,
    InstantiateType,
    InstantiateTypeArguments,
    AllocateArray,
    AllocateGrowableArray,
    /// With its element type, as in `Uint8`.
    AllocateTypedData(&'static str),
    AllocateContext,
    CloneContext,
    AllocateClosure,
    /// A closure whose size varies, with the context last.
    AllocateSizedClosure,
    /// With the number of its fields that come in registers.
    AllocateRecord(u8),
    Await,
    Yield,
    /// A `sync*` function waits for its first element to be asked for.
    SuspendAtStart,
    Return,
    CallToRuntime,
    /// Calls the C function that the code has set up.
    Ffi,
    Other,
}

/// By the start of the name, in lower case and without underscores, so that `NullErrorSharedWithFPURegs`,
/// the thread's `null_error_shared_with_fpu_regs_entry_point` and the runtime's `NullError` are one.
const STUBS: &[(&str, Stub)] = &[
    ("stackoverflow", Stub::Silent(Noise::StackCheck)),
    ("interruptorstackoverflow", Stub::Silent(Noise::StackCheck)),
    ("writebarrier", Stub::Silent(Noise::WriteBarrier)),
    ("arraywritebarrier", Stub::Silent(Noise::WriteBarrier)),
    ("ensureremembered", Stub::Silent(Noise::WriteBarrier)),
    ("initasyncstar", Stub::InitSuspension("async*")),
    ("initasync", Stub::InitSuspension("async")),
    ("initsyncstar", Stub::InitSuspension("sync*")),
    ("doubletointeger", Stub::Silent(Noise::Boxing)),
    ("init", Stub::Silent(Noise::Initialization)),
    ("assertboolean", Stub::Silent(Noise::Check)),
    ("assertsubtype", Stub::Silent(Noise::Check)),
    ("subtype", Stub::Silent(Noise::TypeTest)),
    ("entersafepoint", Stub::Silent(Noise::ThreadState)),
    ("exitsafepoint", Stub::Silent(Noise::ThreadState)),
    ("nullerror", Stub::Failure(Noise::NullCheck)),
    ("nullcasterror", Stub::NullCast),
    ("nullargerror", Stub::Failure(Noise::NullCheck)),
    ("argumentnullerror", Stub::Failure(Noise::NullCheck)),
    ("rangeerror", Stub::Failure(Noise::RangeCheck)),
    ("lateinitializationerror", Stub::Failure(Noise::LateCheck)),
    ("latefieldnotinitialized", Stub::Failure(Noise::LateCheck)),
    ("writeerror", Stub::Failure(Noise::Check)),
    ("fieldaccesserror", Stub::Failure(Noise::Check)),
    ("argumenterror", Stub::Failure(Noise::Check)),
    ("integerdivisionbyzero", Stub::Failure(Noise::Check)),
    ("callclosurenosuchmethod", Stub::Failure(Noise::Arguments)),
    ("nosuchmethodfromprologue", Stub::Failure(Noise::Arguments)),
    ("clonecontext", Stub::CloneContext),
    ("throw", Stub::Throw),
    ("optimizedidenticalwithnumbercheck", Stub::Identical),
    ("buildmethodextractor", Stub::ExtractMethod),
    ("buildgenericmethodextractor", Stub::ExtractMethod),
    ("buildnongenericmethodextractor", Stub::ExtractMethod),
    ("rethrow", Stub::Rethrow),
    ("assertassignable", Stub::Cast),
    ("instanceof", Stub::InstanceOf),
    ("instantiatetypearguments", Stub::InstantiateTypeArguments),
    ("instantiatetype", Stub::InstantiateType),
    ("allocatearray", Stub::AllocateArray),
    ("allocategrowablearray", Stub::AllocateGrowableArray),
    ("allocatecontext", Stub::AllocateContext),
    ("allocaterecord2", Stub::AllocateRecord(2)),
    ("allocaterecord3", Stub::AllocateRecord(3)),
    ("allocaterecord", Stub::AllocateRecord(0)),
    ("allocatemint", Stub::AllocateBox),
    ("allocatedouble", Stub::AllocateBox),
    ("allocatefloat", Stub::AllocateBox),
    ("allocateint32x4", Stub::AllocateBox),
    ("boxdouble", Stub::BoxDouble),
    ("await", Stub::Await),
    ("yield", Stub::Yield),
    ("suspendsyncstaratyield", Stub::Yield),
    ("suspendsyncstaratstart", Stub::SuspendAtStart),
    ("return", Stub::Return),
    ("calltoruntime", Stub::CallToRuntime),
    ("callnativethroughsafepoint", Stub::Ffi),
    ("fficalltrampoline", Stub::Ffi),
];

impl Stub {
    fn named(name: &str) -> Stub {
        let simple: String = name.chars().filter(|&c| c != '_').map(|c| c.to_ascii_lowercase()).collect();
        let simple = simple.strip_suffix("entrypoint").or(simple.strip_suffix("stub")).unwrap_or(&simple);
        let simple = simple.strip_prefix("suspendstate").unwrap_or(simple);
        if let Some(size) = simple.strip_prefix("allocateclosure") {
            return if size.parse::<u8>().is_ok() {
                Stub::AllocateSizedClosure
            } else {
                Stub::AllocateClosure
            };
        }
        if simple.ends_with("typetest") {
            return Stub::Cast;
        }
        STUBS.iter().find(|(start, _)| simple.starts_with(start)).map_or(Stub::Other, |(_, stub)| *stub)
    }

    fn of_code(name: &'static str) -> Stub {
        let element = name.strip_prefix("Allocate").and_then(|name| name.strip_suffix("Array"));
        element
            .filter(|element| !["", "Growable"].contains(element))
            .map_or_else(|| Stub::named(name), Stub::AllocateTypedData)
    }
}

/// Every stub's meaning, by its code and by the thread's fields that lead to it.
#[derive(Default)]
pub struct Stubs {
    by_code: HashMap<CodeId, Stub>,
    by_thread_field: HashMap<i32, Stub>,
}

impl Stubs {
    pub fn new(program: &Program) -> Stubs {
        let named = |id| {
            if let CodeRole::Stub(Some(name)) = program.role(id) {
                Some((id, Stub::of_code(name)))
            } else {
                None
            }
        };
        let callable = program
            .thread
            .fields()
            .filter(|(_, field)| field.kind != ThreadFieldKind::Data || field.name.ends_with("entry_point"));
        Stubs {
            by_code: program.all_code().filter_map(named).collect(),
            by_thread_field: callable.map(|(offset, field)| (offset, Stub::named(&field.name))).collect(),
        }
    }

    pub fn of_code(&self, id: CodeId) -> Stub {
        self.by_code.get(&id).copied().unwrap_or(Stub::Other)
    }

    /// None unless the field holds something that can be called.
    pub fn of_thread_field(&self, offset: i32) -> Option<Stub> {
        self.by_thread_field.get(&offset).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn knows_a_stub_by_any_of_its_names() {
        for name in [
            "NullErrorSharedWithFPURegs",
            "null_error_shared_with_fpu_regs_entry_point",
            "NullError_entry_point",
        ] {
            assert_eq!(Stub::named(name), Stub::Failure(Noise::NullCheck));
        }
        assert_eq!(Stub::named("suspend_state_await_entry_point"), Stub::Await);
        assert_eq!(Stub::of_code("AllocateFloat64Array"), Stub::AllocateTypedData("Float64"));
        assert_eq!(Stub::of_code("AllocateFloat64x2"), Stub::AllocateBox);
        assert_eq!(Stub::of_code("AllocateClosure2"), Stub::AllocateSizedClosure);
    }
}
