//! Where a closure finds the `this` of the method that it is written in.

use alloc::boxed::Box;

use crate::analysis::Analyzer;
use crate::ir::{Allocation, Function, Op, Value};
use crate::program::CodeId;
use crate::snapshot::ObjectId;
use crate::snapshot::format::FunctionKind;

/// No more of a function's closures than this are remembered.
const MOST_CLOSURES: usize = 128;
const DEEPEST_CONTEXT: u8 = 8;

/// How the context that a function gives a closure leads to `this`, after some steps to parent contexts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capture {
    /// It is in the variable at this offset.
    Variable { parents: u8, offset: i32 },
    /// That is the function's own context.
    Inherited { parents: u8 },
}

#[derive(Clone, Copy, Debug)]
pub struct CapturedThis {
    /// The steps from the closure's context to the one that has it.
    pub parents: u8,
    pub offset: i32,
    pub method: ObjectId,
}

impl Analyzer {
    /// `first` is the function's first parameter: its receiver, or the closure that it is.
    pub(super) fn captures(&self, id: CodeId, f: &Function, first: Value) -> Box<[(ObjectId, Capture)]> {
        let (program, layout) = (&self.program, self.program.layout);
        let function = program.functions_of(id).first().copied().unwrap_or_default();
        let stores = |object: Value| {
            f.live.iter().filter_map(move |&value| match (f.op(value), &f[value].args[..]) {
                (Op::Store(access), &[base, stored]) if base == object => Some((access.offset, stored)),
                _ => None,
            })
        };
        let capture = |mut context: Value| {
            for parents in 0..DEEPEST_CONTEXT {
                if matches!(f.op(context), Op::Load(_))
                    && f.arg(context, 0) == first
                    && program.is_closure(function)
                {
                    return Some(Capture::Inherited { parents });
                }
                matches!(f.op(context), Op::Allocate(Allocation::Context(_))).then_some(())?;
                if let Some((offset, _)) =
                    stores(context).find(|&(_, value)| value == first && program.has_receiver(function))
                {
                    return Some(Capture::Variable { parents, offset });
                }
                context = stores(context).find(|&(offset, _)| offset == layout.context_parent())?.1;
            }
            None
        };
        // Before Dart 2.14, a closure is allocated empty and then filled.
        let field = |closure: Value, name| {
            Some(stores(closure).find(|&(offset, _)| program.closure_field(offset) == Some(name))?.1)
        };
        let closures = f.live.iter().filter_map(|&value| match f.op(value) {
            Op::Closure(function) => Some((function, f.arg(value, 0))),
            Op::Allocate(Allocation::Instance(class)) if class == f.vm.closure => {
                Some((f.object(field(value, "function")?)?, field(value, "context")?))
            }
            _ => None,
        });
        closures
            .take(MOST_CLOSURES)
            .filter_map(|(function, context)| Some((function, capture(context)?)))
            .collect()
    }

    pub(crate) fn captured_this(&self, id: CodeId) -> Option<CapturedThis> {
        let program = &self.program;
        let &[function] = program.functions_of(id) else { return None };
        let (mut inner, mut steps) = (function, 0u8);
        for outer in program
            .enclosing_functions(function)
            .skip(1)
            .filter(|_| program.function_kind(function) == FunctionKind::Closure)
        {
            match self
                .summary(program.code_of(outer)?)
                .captures
                .iter()
                .find(|(closure, _)| *closure == inner)?
                .1
            {
                Capture::Variable { parents, offset } => {
                    return Some(CapturedThis {
                        parents: steps.checked_add(parents)?,
                        offset,
                        method: outer,
                    });
                }
                Capture::Inherited { parents } => (inner, steps) = (outer, steps.checked_add(parents)?),
            }
        }
        None
    }
}
