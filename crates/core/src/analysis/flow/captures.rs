//! Where a closure finds the `this` of the method that it is written in.

use alloc::boxed::Box;

use super::body::{Action, Body};
use super::callee::Callee;
use super::node::{Compound, Node, Value};
use crate::analysis::Analyzer;
use crate::program::CodeId;
use crate::scan::Stub;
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

impl Analyzer {
    /// `first` is the function's first parameter: its receiver, or the closure that it is.
    pub(super) fn captures(&self, body: &Body, first: Value) -> Box<[(ObjectId, Capture)]> {
        let (program, layout) = (&self.program, self.program.layout);
        let function = program.functions_of(body.code).first().copied().unwrap_or_default();
        let stores = |context: Value| {
            body.effects.iter().filter_map(move |effect| match effect.action {
                Action::Store { target, value } => match body.node(target) {
                    Node::Load { base, offset, .. } if base == context => Some((offset, value)),
                    _ => None,
                },
                _ => None,
            })
        };
        let capture = |mut context: Value| {
            for parents in 0..DEEPEST_CONTEXT {
                if matches!(body.node(context), Node::Load { base, .. } if base == first)
                    && program.is_closure(function)
                {
                    return Some(Capture::Inherited { parents });
                }
                body.call_of(context)
                    .filter(|call| matches!(call.callee, Callee::Stub(Stub::AllocateContext, _)))?;
                if let Some((offset, _)) =
                    stores(context).find(|&(_, value)| value == first && program.has_receiver(function))
                {
                    return Some(Capture::Variable { parents, offset });
                }
                context = stores(context).find(|&(offset, _)| offset == layout.context_parent())?.1;
            }
            None
        };
        let closures = body.definitions.iter().filter_map(|definition| match definition.node {
            Node::Compound(Compound::Closure, parts) => body.list(parts).first_chunk::<2>(),
            _ => None,
        });
        closures
            .take(MOST_CLOSURES)
            .filter_map(|&[function, context]| Some((body.object(function)?, capture(context)?)))
            .collect()
    }

    /// For a closure's code: the steps to parent contexts, the offset of `this` there, and the method.
    pub(super) fn captured_this(&self, id: CodeId) -> Option<(u8, i32, ObjectId)> {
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
                    return Some((steps.checked_add(parents)?, offset, outer));
                }
                Capture::Inherited { parents } => (inner, steps) = (outer, steps.checked_add(parents)?),
            }
        }
        None
    }
}
