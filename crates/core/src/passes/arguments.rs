//! Decides which member each virtual call means, and which of the values at a call are its arguments.
//!
//! ```text
//! Call with x1 = this, x2 = a, x3 = something left over      →      Call this a
//! ```

use alloc::vec::Vec;

use super::Context;
use crate::infer::{Binder, Classes, Narrowing, Representations};
use crate::ir::{Args, Callee, Function, Known, Op, Representation, Unary, Value};
use crate::snapshot::ObjectId;

pub fn run(f: &mut Function, context: &mut Context) -> bool {
    let calls: Vec<_> = f.pinned().into_iter().filter(|&value| f.offered(value).is_some()).collect();
    context.members.resize(f.calls.len(), Vec::new());
    let has_calls = !calls.is_empty();
    if has_calls {
        bind_calls(f, context, &calls);
    }
    settle_types_and_results(f, context.result) || has_calls
}

fn bind_calls(f: &mut Function, context: &mut Context, calls: &[Value]) {
    let (analyzer, held) = (context.analyzer, Representations::new(f));
    if calls.iter().any(|&call| f.call(call).is_some_and(|call| matches!(call.callee, Callee::Virtual(_)))) {
        let classes = Classes::new(f, context);
        let narrowing = Narrowing {
            analyzer,
            f,
            calls,
            code: context.code,
            classes: &classes,
            held: &held,
            source: context.source,
        };
        for (&call, members) in calls.iter().zip(narrowing.members()) {
            if let Op::Call(index) = f.op(call) {
                context.members[index as usize] = members;
            }
        }
    }
    let bind = |&value: &Value| {
        let Op::Call(index) = f.op(value) else { return None };
        Some((
            value,
            index as usize,
            Binder { analyzer, f, held: &held }.bind(value, &context.members[index as usize])?,
        ))
    };
    for (value, index, bound) in calls.iter().filter_map(bind).collect::<Vec<_>>() {
        f.at = f[value].at;
        let mut args = Args::new();
        for argument in &bound.arguments {
            args.push(match (argument.upper_half, argument.held) {
                (Some(high), Representation::Raw) => f.pure(Op::Pair, &[argument.value, high]),
                (Some(high), Representation::Double) if f.int(argument.value).is_some() => {
                    let bits = f.pure(Op::Pair, &[argument.value, high]);
                    f.unary(Unary::FromBits, bits)
                }
                _ => argument.value,
            });
        }
        let types = bound.types.map_or(ObjectId::NULL, |vector| constant_types(f, vector));
        (f[value].args, f[value].held) = (args, bound.result.or(f[value].held));
        let call = &mut f.calls[index];
        (call.candidates, call.names, call.types) = (None, bound.names, types);
        call.held = bound.arguments.iter().map(|argument| argument.held).collect();
        if let Callee::Dart(id) = call.callee {
            (call.known, call.initializes) = (analyzer.known_function(id), analyzer.initialized_class(id));
        }
        // It is native, so its code does not show how it takes its number.
        if call.known == Some(Known::DoubleFromInteger) {
            call.held.fill(Representation::Tagged);
        }
        if call.known == Some(Known::TypeArguments) {
            let vector = f.leaf(Op::TypeArguments);
            f.replace(value, vector);
        }
    }
}

fn settle_types_and_results(f: &mut Function, result: Representation) -> bool {
    let mut changed = false;
    for value in f.live.clone() {
        match f.op(value) {
            // Only type arguments that are known are shown, so the others need not be computed.
            Op::Allocate(crate::ir::Allocation::Instance(_) | crate::ir::Allocation::Array) => {
                let Some(last) = f[value].args.len().checked_sub(1) else { continue };
                let types = constant_types(f, f.arg(value, last));
                f[value].args[last] =
                    f.leaf(if types.is_null() { Op::Null } else { Op::Instantiated(types) });
            }
            Op::Result { .. } => {
                let (low, high) = (f.arg(value, 0), f.arg(value, 1));
                let whole = if result == Representation::Raw { f.pure(Op::Pair, &[low, high]) } else { low };
                f.replace(value, whole);
            }
            _ => continue,
        }
        changed = true;
    }
    changed
}

/// The type arguments that a vector stands for; null unless they are constant but for type parameters.
fn constant_types(f: &Function, vector: Value) -> ObjectId {
    let constant =
        |value: Value| if let Op::Object(id) | Op::Instantiated(id) = f.op(value) { Some(id) } else { None };
    // The code skips filling in the type parameters when they are all `dynamic`.
    let filled = f.operands(vector, Op::Phi).and_then(|[one, other]| match (f.op(one), f.op(other)) {
        (Op::Instantiated(id), Op::Null) | (Op::Null, Op::Instantiated(id)) => Some(id),
        _ => None,
    });
    constant(vector).or(filled).unwrap_or(ObjectId::NULL)
}
