//! A record of two fields is returned in two registers. This makes a call give the record.
//!
//! ```text
//! v = Call; use v, RecordField(1) v      →      v = Call; use RecordField(0) v, RecordField(1) v
//! ```

use alloc::vec::Vec;

use super::Context;
use crate::ir::{Callee, Exit, Function, Op, Representation, Value};

pub fn run(f: &mut Function, context: &mut Context) -> bool {
    let seconds: Vec<_> = f
        .live
        .iter()
        .copied()
        .filter(|&value| matches!(f.op(value), Op::RecordField(1) | Op::High))
        .collect();
    let gives_record = |&value: &Value| match f.call(value).map(|call| call.callee) {
        Some(Callee::Dart(id)) if context.analyzer.summary(id).returns_record => true,
        Some(_) => seconds.iter().any(|&second| f.op(second) != Op::High && f.arg(second, 0) == value),
        None => false,
    };
    let calls: Vec<_> = f.pinned().into_iter().filter(gives_record).collect();
    for &call in &calls {
        let Some(block) = f[call].block else { continue };
        let Some(position) = f[block].values.iter().position(|&value| value == call) else { continue };
        f.at = f[call].at;
        let (op, args) = (f.op(call), f[call].args.clone());
        let record = f.insert(block, position, op, &args);
        f[record].held = Representation::Tagged;
        // A function that returns the record as it is leaves both registers alone.
        if f[block].exit == Exit::Return && f[block].operand == call && f[block].values.last() == Some(&call)
        {
            f[block].operand = record;
        }
        let [first, second] = [0, 1].map(|index| f.pure(Op::RecordField(index), &[record]));
        for &old in &seconds {
            if f[old].args[..] == [call] {
                f.replace(old, second);
            }
        }
        f.replace(call, first);
    }
    !calls.is_empty()
}
