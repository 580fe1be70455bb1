//! Machine code: decoding, text, and lifting to operations that all architectures share.

#![allow(missing_docs)]

mod op;

pub use op::*;

use crate::Arch;

/// What Dart's compiler uses each register for.
#[derive(Debug)]
pub struct Roles {
    pub pool: Reg,
    /// The pool register's tag: 1 where it holds a tagged pointer, else 0.
    pub pool_tag: i32,
    pub thread: Reg,
    pub stack: Reg,
    pub frame: Reg,
    pub link: Option<Reg>,
    pub null: Option<Reg>,
    pub heap_bits: Option<Reg>,
    /// Absent where the table is loaded from the thread for each call.
    pub dispatch_table: Option<Reg>,
    pub descriptor: Reg,
    pub code: Reg,
    /// Holds the call site's data in a dynamic call.
    pub call_site_data: Reg,
    /// Holds the receiver in a dynamic call, and the closure in a closure call.
    pub dynamic_receiver: Reg,
    pub closure: Reg,
    /// Holds the receiver's class id in a dispatch-table call.
    pub dispatch_class_id: Reg,
    /// The dispatch-table register points this many entries into the table.
    pub dispatch_origin: i32,
    /// Scratch registers of the assembler's own macros.
    pub scratch: &'static [Reg],
    pub result: Reg,
    /// The upper half of an unboxed 64-bit result, on a 32-bit machine.
    pub result_high: Option<Reg>,
    pub float_result: Reg,
    pub exception: Reg,
    pub stack_trace: Reg,
    /// Arguments in registers, in order, for the releases that pass them so.
    pub arguments: &'static [Reg],
    pub float_arguments: &'static [Reg],
    pub stubs: StubRoles,
}

/// Where the VM's stubs take their inputs.
#[derive(Debug)]
pub struct StubRoles {
    pub tested_instance: Reg,
    pub tested_type: Reg,
    pub instantiator_type_arguments: Reg,
    pub function_type_arguments: Reg,
    pub allocation_type_arguments: Reg,
    pub array_length: Reg,
    pub array_type_arguments: Reg,
    pub closure_function: Reg,
    pub closure_context: Reg,
    pub context_length: Reg,
    pub record_shape: Reg,
    pub record_values: [Reg; 3],
    pub static_field: Reg,
    pub instance_field_receiver: Reg,
    pub instance_field: Reg,
    pub late_error_field: Reg,
    pub uninstantiated_type: Reg,
    pub uninstantiated_type_arguments: Reg,
    pub instantiation_instantiator: Reg,
    pub boxed_double: Reg,
    pub suspend_argument: Reg,
    pub runtime_entry: Reg,
    pub runtime_argument_count: Reg,
}

/// A piece of an instruction's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Mnemonic(&'a str),
    /// Named by its Dart role where it has one (`PP`, `THR`), else as the processor names it.
    Register(Reg, &'a str),
    Number(&'a str),
    /// Where a direct branch or call goes.
    Target(u64),
    /// Punctuation, and keywords such as `lsl` and `qword ptr`. The space after the mnemonic is not a token.
    Plain(&'a str),
}

/// How registers are named in an instruction's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegisterNames {
    Dart,
    Hardware,
}

/// One architecture.
pub trait Isa: Sync {
    fn roles(&self) -> &'static Roles;

    /// The full-width name of a register.
    fn register_name(&self, reg: Reg, names: RegisterNames) -> &'static str;

    /// Replaces `out` with all of `code`, which is loaded at `address`. Every byte belongs to one instruction.
    fn lift(&self, code: &[u8], address: u64, out: &mut Lifted);

    /// Writes the instruction at the start of `code`. Writes nothing and is false if it does not decode.
    fn write(&self, code: &[u8], address: u64, names: RegisterNames, out: &mut dyn FnMut(Token<'_>)) -> bool;
}

/// The decoder for an architecture, if there is one.
pub fn for_arch(_arch: Arch) -> Option<&'static dyn Isa> {
    None
}
