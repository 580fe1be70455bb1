//! Accesses through the thread register, as llvm-objdump shows them.

use std::ops::Range;
use std::process::Command;

use dartscope_core::internals::snapshot::vm::{ThreadField, ThreadFieldKind, thread_layout};
use dartscope_tests::{Sample, output_of};

use super::{release, stub_name, symbols, target};

/// How much of a program to read besides the stubs. llvm-objdump takes seconds over a whole one.
const PROGRAM_BYTES: u64 = 128 * 1024;

/// Fields that the stubs of every release use, in the order of the VM's list of stubs. They lie in every
/// part of the layout, so one that is shifted anywhere fails to spell them.
const USED_BY_STUBS: &[&str] = &[
    "top_exit_frame_info",                   // JumpToFrame
    "active_exception",                      // RunExceptionHandler
    "StoreBufferBlockProcess_entry_point",   // WriteBarrier
    "write_barrier_entry_point",             // WriteBarrierWrappers
    "store_buffer_block",                    // ArrayWriteBarrier
    "AllocateArray_entry_point",             // AllocateArray
    "AllocateContext_entry_point",           // AllocateContext
    "AllocateObject_entry_point",            // AllocateObjectSlow
    "CloneContext_entry_point",              // CloneContext
    "exit_through_ffi",                      // CallToRuntime
    "CompileFunction_entry_point",           // LazyCompile
    "auto_scope_native_wrapper_entry_point", // CallAutoScopeNative
    "top_resource",                          // InvokeDartCode
    "SwitchableCallMiss_entry_point",        // SwitchableCallMiss
    "TypeCheck_entry_point",                 // SlowTypeTest
    "NullError_entry_point",                 // NullErrorShared
    "RangeError_entry_point",                // RangeErrorShared
    "EnterSafepoint_entry_point",            // EnterSafepoint
    "ExitSafepoint_entry_point",             // ExitSafepoint
    "InitInstanceField_entry_point",         // InitInstanceField
    "Throw_entry_point",                     // Throw
    "ReThrow_entry_point",                   // ReThrow
    "Instanceof_entry_point",                // InstanceOf
    "InstantiateTypeArguments_entry_point",  // InstantiateTypeArguments
];

pub fn are_named_rightly([sample]: [Sample; 1]) {
    let layout = thread_layout(release(sample), target(sample));
    let name = |(line, offset): &(String, i32)| {
        let field = layout.field_at(*offset).unwrap_or_else(|| panic!("no field for {line}"));
        assert!(suits(field, line), "{field:?} in {line}");
        &*field.name
    };
    let (stubs, program) = code_ranges(sample);

    let in_stubs: Vec<_> = accesses(sample, stubs).iter().rev().map(name).collect();
    let mut rest = in_stubs.iter();
    for expected in USED_BY_STUBS {
        assert!(rest.any(|name| name == expected), "{expected} is out of place in {in_stubs:?}");
    }

    let in_program: Vec<_> = accesses(sample, program).iter().map(name).collect();
    for expected in ["stack_limit", "top", "field_table_values"] {
        assert!(in_program.contains(&expected), "the program never uses {expected}");
    }
}

/// Whether the instruction is one that the compiler could emit for the field.
fn suits(field: &ThreadField, line: &str) -> bool {
    let is_store = line.contains("\tstr") || line.contains("\tmov\tqword ptr [r14");
    let is_stack_check = line.contains("\tcmp\trsp, ");
    let is_constant = field.kind != ThreadFieldKind::Data || field.name.ends_with("_entry_point");
    !(is_store && is_constant) && (!is_stack_check || field.name.ends_with("stack_limit"))
}

/// The VM's stubs, and the start of the program.
fn code_ranges(sample: Sample) -> (Range<u64>, Range<u64>) {
    let exported = symbols(sample, &["-D"]);
    let range = |name: &str, limit: u64| {
        let symbol = exported.iter().find(|symbol| symbol.name == name)?;
        Some(symbol.address..symbol.address + symbol.size.min(limit))
    };
    if let Some(program) = range("_kDartSnapshotText", PROGRAM_BYTES) {
        let stubs: Vec<_> = symbols(sample, &[]).into_iter().filter(|s| stub_name(s).is_some()).collect();
        return (stubs[0].address..stubs[stubs.len() - 1].address + stubs[stubs.len() - 1].size, program);
    }
    let stubs = range("_kDartVmSnapshotInstructions", u64::MAX).unwrap();
    (stubs, range("_kDartIsolateSnapshotInstructions", PROGRAM_BYTES).unwrap())
}

/// Each instruction with an operand at a constant offset from the thread register, and that offset.
fn accesses(sample: Sample, range: Range<u64>) -> Vec<(String, i32)> {
    let (operand, option) = match sample.arch {
        "arm64" => ("[x26, #", "--triple=aarch64"),
        "arm" => ("[r10, #", "--triple=armv7a"),
        _ => ("[r14 + ", "--x86-asm-syntax=intel"),
    };
    let listing = output_of(
        Command::new("llvm-objdump")
            .args(["-D", "--section=.text", "--no-show-raw-insn", "--no-print-imm-hex", option])
            .args([format!("--start-address={}", range.start), format!("--stop-address={}", range.end)])
            .arg(sample.path()),
    );
    let access = |line: &str| {
        let (offset, _) = line.split_once(operand)?.1.split_once(']')?;
        Some((line.to_owned(), offset.parse().ok()?))
    };
    listing.lines().filter_map(access).collect()
}
