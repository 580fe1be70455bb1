//! Says of each load and store what class its object has, and how that holds the value.
//!
//! ```text
//! Load(16,8) This      →      Load(16,8,Raw,of:Duration) This
//! ```

use alloc::vec::Vec;

use super::Context;
use crate::infer::Classes;
use crate::ir::{Access, Function, Op, Representation, Value};
use crate::program::{ClassId, Program};

pub fn run(f: &mut Function, context: &mut Context) -> bool {
    if !f.live.iter().any(|&value| matches!(f.op(value), Op::Load(_) | Op::Store(_))) {
        return false;
    }
    let (program, classes) = (&context.analyzer.program, Classes::new(f, context));
    let describe = |value: Value| {
        let (Op::Load(access) | Op::Store(access)) = f.op(value) else { return None };
        let class = classes.of(f.arg(value, 0), f[value].block?)?.class();
        let class = builtin_below(program, class).unwrap_or(class);
        let is_indexed = f[value].args.len() > 1 + usize::from(f.op(value) == Op::Store(access));
        let held = access.held.or(held_in(f, program, class, access.offset, is_indexed));
        Some((value, Access { class: Some(class), held, ..access }))
    };
    for (value, access) in f.live.iter().copied().filter_map(describe).collect::<Vec<_>>() {
        f[value].op = if matches!(f.op(value), Op::Load(_)) { Op::Load(access) } else { Op::Store(access) };
    }
    // No value or edge has changed.
    false
}

/// For `String` or `double`, one of the VM's own classes that has the same layout.
fn builtin_below(program: &Program, class: ClassId) -> Option<ClassId> {
    const MOST_KINDS: usize = 4;
    let below = program.subtypes(class);
    let is_builtin = |&below: &ClassId| {
        program.predefined_name(below).is_some_and(|name| name.ends_with("String") || name == "Double")
    };
    below.first().copied().filter(|_| below.len() <= MOST_KINDS && below.iter().all(is_builtin))
}

fn held_in(f: &Function, program: &Program, class: ClassId, offset: i32, is_indexed: bool) -> Representation {
    let is_typed = program.snapshot.class_ids.element(class.0).is_some();
    match program.predefined_name(class) {
        Some("TypedListView" | "ByteDataView") if !is_indexed && offset > f.vm.layout.word => {
            Representation::Tagged
        }
        _ if is_typed && (is_indexed || offset != f.vm.layout.typed_data_length()) => Representation::Raw,
        Some("Mint") => Representation::Raw,
        // All that merged code knows of its receiver can be that it is an `Object`, which has no fields.
        Some("Instance") => Representation::Unknown,
        Some(_) => Representation::Tagged,
        None if is_indexed => Representation::Unknown,
        None if program.is_unboxed(class, offset) => Representation::Raw,
        None if offset < program.fields_end(class) => Representation::Tagged,
        None => Representation::Unknown,
    }
}
