//! Turns the slots of contexts into variables, and puts each closure where it is made.
//!
//! ```text
//! c = new Context(1); c.var0 = name; closure(f, c)      →      () => greet(name)
//! ```

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use hashbrown::HashMap;

use super::schedule::{Host, Special};
use super::{Body, Expr, Kind, Local, LocalId, LocalKind, Statement, Unit, for_each_expression};
use crate::ir::{Allocation, Function, Loops, Op, Value};
use crate::snapshot::ObjectId;
use crate::snapshot::format::FunctionKind;

/// Closures nest no deeper than this in one function's text, and are no more than this many.
const DEEPEST_CLOSURE: usize = 8;
const MOST_CLOSURES: usize = 512;
const MOST_STEPS: usize = 32;

#[derive(Default)]
pub(super) struct Context {
    outer: Option<usize>,
    variables: HashMap<u16, LocalId>,
    /// Its variables that are assigned more often than the text shows, by a loop or by code that is not shown.
    repeated: Vec<LocalId>,
    /// Whether it is made in a function that is not part of this unit.
    is_foreign: bool,
    function: u32,
    at: u32,
}

/// The contexts of one function.
pub(super) struct Contexts<'u, 'a> {
    unit: &'u mut Unit<'a>,
    f: &'u Function,
    function: u32,
    own: Option<usize>,
    made: HashMap<Value, usize>,
    loops: Option<Loops>,
}

impl<'u, 'a> Contexts<'u, 'a> {
    /// Also says which values only stand for a context.
    pub fn new(
        unit: &'u mut Unit<'a>,
        f: &'u Function,
        function: u32,
        own: Option<usize>,
    ) -> (Vec<bool>, Self) {
        let (mut is_context, pinned) = (vec![false; f.nodes.len()], f.pinned());
        for &value in &f.live {
            is_context[value.index()] = matches!(
                f.op(value),
                Op::OwnContext
                    | Op::OuterContext
                    | Op::Allocate(Allocation::Context(_) | Allocation::ContextCopy)
            );
        }
        for &value in &pinned {
            match f.op(value) {
                Op::Phi => {
                    is_context[value.index()] = f[value].args.iter().any(|arg| is_context[arg.index()])
                }
                Op::Keep(cell) if is_context[f.arg(value, 0).index()] => is_context[cell as usize] = true,
                _ => {}
            }
        }
        let makes_context =
            pinned.iter().any(|&value| matches!(f.op(value), Op::Allocate(Allocation::Context(_))));
        let loops = makes_context.then(|| Loops::new(&f.dominators()));
        (is_context, Contexts { unit, f, function, own, made: HashMap::new(), loops })
    }

    fn foreign(&mut self) -> usize {
        self.unit.contexts.push(Context { is_foreign: true, function: self.function, ..Context::default() });
        self.unit.contexts.len() - 1
    }

    /// All that is merged into one variable is a context of the same shape, or a copy of it.
    fn resolve(&mut self, value: Value, steps: usize) -> Option<usize> {
        let (f, steps) = (self.f, steps.checked_sub(1)?);
        match f.op(value) {
            Op::OwnContext => Some(match self.own {
                Some(own) => own,
                None => {
                    let foreign = self.foreign();
                    *self.own.insert(foreign)
                }
            }),
            Op::OuterContext => {
                let inner = self.resolve(f.arg(value, 0), steps)?;
                if self.unit.contexts[inner].outer.is_none() {
                    self.unit.contexts[inner].outer = Some(self.foreign());
                }
                self.unit.contexts[inner].outer
            }
            Op::Allocate(Allocation::Context(_)) => self.made.get(&value).copied(),
            Op::Allocate(Allocation::ContextCopy) => self.resolve(f.arg(value, 0), steps),
            Op::Phi => {
                self.resolve(f[value].args.iter().copied().filter(|&arg| f.op(arg) != Op::Null).min()?, steps)
            }
            Op::Caught(cell) => self
                .resolve(f.arg(f.live.iter().copied().find(|&keep| f.op(keep) == Op::Keep(cell))?, 0), steps),
            _ => None,
        }
    }

    fn variable(&mut self, context: usize, slot: u16) -> LocalId {
        let Unit { contexts, locals, .. } = &mut *self.unit;
        let Context { variables, function, at, .. } = &mut contexts[context];
        *variables.entry(slot).or_insert_with(|| {
            locals.push(Local {
                kind: LocalKind::Captured,
                function: *function,
                at: *at,
                reads: 0,
                assignments: 0,
            });
            LocalId(locals.len() as u32 - 1)
        })
    }

    fn loop_of(&self, value: Value) -> Option<u32> {
        self.loops.as_ref()?.innermost(self.f[value].block?.0)
    }

    fn closure(&mut self, value: Value, function: ObjectId, operand: Option<Expr>) -> Option<Expr> {
        let (program, at) = (&self.unit.analyzer.program, self.f[value].at);
        let context = self.resolve(self.f.arg(value, 0), MOST_STEPS);
        if program.function_kind(function) == FunctionKind::TearOff {
            let receiver = context.map(|context| Expr::read(self.variable(context, 0), at)).or(operand);
            return Some(Expr::new(
                Kind::TearOff(function),
                receiver.filter(|receiver| receiver.op() != Op::Null).into_iter().collect(),
                at,
            ));
        }
        let unit = &mut *self.unit;
        let has_room = unit.open.len() <= DEEPEST_CLOSURE && unit.functions.len() <= MOST_CLOSURES;
        let body = program
            .code_of(function)
            .filter(|code| has_room && !unit.open.contains(code))
            .and_then(|code| unit.body(code, context));
        if body.is_none() {
            // It can change any of the variables, unseen.
            for around in core::iter::successors(context, |&inner| unit.contexts[inner].outer)
                .take(MOST_STEPS)
                .collect::<Vec<_>>()
            {
                unit.contexts[around].is_foreign = true;
            }
        }
        Some(Expr::new(Kind::Closure(Box::new(body?)), Vec::new(), at))
    }
}

impl Host for Contexts<'_, '_> {
    fn locals(&mut self) -> &mut Vec<Local> {
        &mut self.unit.locals
    }

    fn special(&mut self, value: Value, operand: &mut dyn FnMut(usize) -> Option<Expr>) -> Option<Special> {
        let (f, at) = (self.f, self.f[value].at);
        let first = f.arg(value, 0);
        Some(match f.op(value) {
            Op::Allocate(Allocation::Context(size)) => {
                let outer = self.resolve(first, MOST_STEPS);
                self.unit.contexts.push(Context { outer, function: self.function, at, ..Context::default() });
                let context = self.unit.contexts.len() - 1;
                self.made.insert(value, context);
                let scope = |slot| Expr::new(Kind::Scope(self.variable(context, slot)), Vec::new(), at);
                Special::Statements(
                    (0..size.min(crate::snapshot::limits::PARAMETERS as u16)).map(scope).collect(),
                )
            }
            Op::Allocate(Allocation::ContextCopy) => Special::Statements(vec![Expr::leaf(f.op(value), at)]),
            Op::Caught(_) => self.resolve(value, MOST_STEPS).map(|_| Special::Statements(Vec::new()))?,
            Op::Captured(slot) => {
                let context = self.resolve(first, MOST_STEPS)?;
                Special::Value(Expr::read(self.variable(context, slot), at))
            }
            Op::SetCaptured(slot) => {
                let context = self.resolve(first, MOST_STEPS)?;
                let variable = self.variable(context, slot);
                if !self.made.contains_key(&first) || self.loop_of(first) != self.loop_of(value) {
                    self.unit.contexts[context].repeated.push(variable);
                }
                Special::Statements(vec![Expr::assign(variable, operand(1)?, at)])
            }
            Op::Closure(function) => {
                let is_tear_off = self.unit.analyzer.program.function_kind(function) == FunctionKind::TearOff;
                Special::Value(self.closure(value, function, if is_tear_off { operand(0) } else { None })?)
            }
            _ => return None,
        })
    }
}

impl Unit<'_> {
    /// A captured variable that is only ever given `this`, or a variable that never changes, is that.
    pub(super) fn resolve_captures(&mut self, body: &mut Body) {
        if self.contexts.is_empty() {
            return;
        }
        let mut is_fixed = vec![false; self.locals.len()];
        for context in self.contexts.iter().filter(|context| !context.is_foreign) {
            context
                .variables
                .values()
                .for_each(|local| is_fixed[local.index()] = self.locals[local.index()].assignments == 1);
            context.repeated.iter().for_each(|local| is_fixed[local.index()] = false);
        }
        let mut aliases: HashMap<LocalId, Expr> = HashMap::new();
        for_each_expression(&mut body.statements, &mut |value| {
            let Some((variable, source)) =
                value.assignment().filter(|(variable, _)| is_fixed[variable.index()])
            else {
                return;
            };
            let never_changes = |local: LocalId| {
                matches!(
                    &self.locals[local.index()],
                    Local {
                        kind: LocalKind::Parameter(_) | LocalKind::Exception | LocalKind::StackTrace,
                        assignments: 0,
                        ..
                    } | Local { kind: LocalKind::Temporary, assignments: 1, .. }
                )
            };
            if source.op() == Op::This || source.local().is_some_and(never_changes) {
                aliases.insert(variable, source.clone());
            }
        });
        for_each_expression(&mut body.statements, &mut |value| match value.kind {
            Kind::Local(local) => {
                aliases.get(&local).into_iter().for_each(|alias| value.kind = alias.kind.clone())
            }
            Kind::Assign(local) if aliases.contains_key(&local) => {
                *value = Expr::new(Kind::Scope(local), Vec::new(), value.at)
            }
            _ => {}
        });
        // A variable that is assigned once, in the loop that its context is made in, begins to exist there.
        let is_moot = |statement: &Statement| matches!(statement, Statement::Do(Expr { kind: Kind::Scope(local), .. }) if is_fixed[local.index()] || self.locals[local.index()].assignments + self.locals[local.index()].reads == 0);
        super::sugar::for_each_list(&mut body.statements, &mut |list| {
            list.retain(|statement| !is_moot(statement))
        });
        aliases.values().filter_map(Expr::local).for_each(|local| {
            let local = &mut self.locals[local.index()];
            local.kind = if local.kind == LocalKind::Temporary { LocalKind::Captured } else { local.kind };
        });
        self.recount(body);
    }
}
