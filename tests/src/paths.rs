//! Whether a function's structured statements have the same effects on the same paths as its IR.
//!
//! Both are walked with values that are only hashes of how they were computed. Those decide every test, and
//! whether a call throws. Both walks must meet the same effects with the same operands in the same order.

use std::collections::HashMap;

use dartscope_core::internals::ir::{
    Allocation, BlockId, Effect, Exit, Function, Op, Outcomes, Value, evaluate,
};
use dartscope_core::internals::source::{
    Body, Expr, Kind, Label, Local, LocalId, LocalKind, Repeat, Statement,
};

use crate::random::mixed;

const WALKS: u64 = 16;
const MOST_STEPS: u32 = 4000;

// Zero and one are `false` and `true`.
const NULL: u64 = 2;
const UNKNOWN: u64 = 4;
const CONTEXT: u64 = 6;
const CLOSURE: u64 = 8;

/// What happened, with its operands.
type Event = (String, Vec<u64>);

/// How control leaves a statement, other than to the next.
enum Jump {
    Break(Label),
    Continue(Label),
    Throw(u64),
    End,
    TooLong,
}

#[derive(Default)]
struct Walk {
    seed: u64,
    /// Whether calls throw now and then.
    throws: bool,
    events: Vec<Event>,
    writes: u32,
    steps: u32,
}

fn holds(value: u64) -> bool {
    value & 1 == 1
}

impl Walk {
    fn step(&mut self) -> Result<(), Jump> {
        self.steps += 1;
        if self.steps > MOST_STEPS { Err(Jump::TooLong) } else { Ok(()) }
    }

    fn any_value(&self, source: impl std::hash::Hash) -> u64 {
        Some(mixed((self.seed, source))).filter(|hash| hash >> 62 != 0).unwrap_or(NULL)
    }

    fn apply(&mut self, op: Op, args: &[u64]) -> Result<u64, Jump> {
        Ok(match op {
            Op::Bool(holds) => holds.into(),
            Op::Null => NULL,
            Op::Unknown => UNKNOWN,
            Op::Not => (!holds(args[0])).into(),
            Op::Compare(comparison) if comparison.is_equality() => {
                let (low, high) = (args[0].min(args[1]), args[0].max(args[1]));
                let is_same = low == high || low != NULL && mixed((self.seed, low, high)).is_multiple_of(3);
                evaluate::compare(comparison, 1, is_same.into()).into()
            }
            Op::Compare(comparison) => evaluate::compare(comparison, args[0] as i64, args[1] as i64).into(),
            Op::CompareDoubles(Outcomes(wanted)) => {
                (wanted & 1 << (mixed((self.seed, args)) % 4) != 0).into()
            }
            _ if op.is_condition() => mixed((self.seed, op, args)) & 1,
            _ if op.is_constant() => mixed((self.seed, op)),
            // The statements have variables where the IR has contexts, so which variable it is goes unchecked.
            Op::OwnContext
            | Op::OuterContext
            | Op::Allocate(Allocation::Context(_) | Allocation::ContextCopy) => CONTEXT,
            Op::Closure(_) => CLOSURE,
            Op::Captured(_) => self.any_value(("captured", self.writes)),
            Op::SetCaptured(_) => return self.effect(Op::SetCaptured(0), &args[args.len() - 1..]),
            _ => match op.effect() {
                Effect::None => self.any_value((op, args)),
                Effect::Allocates => mixed((op, args)),
                Effect::Reads => self.any_value((op, args, self.writes)),
                Effect::Throws | Effect::Writes => return self.effect(op, args),
            },
        })
    }

    fn effect(&mut self, op: Op, args: &[u64]) -> Result<u64, Jump> {
        self.events.push((format!("{op:?}"), args.to_vec()));
        self.writes += u32::from(op.effect() == Effect::Writes);
        let result = self.any_value(self.events.len());
        if self.throws && op.can_throw() && mixed((self.seed, self.events.len(), "throws")).is_multiple_of(6)
        {
            return Err(Jump::Throw(result));
        }
        // `x!` and `x as T` are `x`.
        Ok(if op.effect() == Effect::Throws { args.first().copied().unwrap_or(UNKNOWN) } else { result })
    }

    fn end(&mut self, how: &str, value: u64) -> Jump {
        self.events.push((how.into(), vec![value]));
        Jump::End
    }
}

struct OfIr<'a> {
    f: &'a Function,
    walk: Walk,
    values: Vec<u64>,
    cells: HashMap<u32, u64>,
    caught: u64,
}

impl OfIr<'_> {
    fn value(&mut self, value: Value) -> Result<u64, Jump> {
        let value = self.f.resolve(value);
        if self.f[value].block.is_some() { Ok(self.values[value.index()]) } else { self.compute(value) }
    }

    fn compute(&mut self, value: Value) -> Result<u64, Jump> {
        self.walk.step()?;
        let f = self.f;
        let args = f[value].args.iter().map(|&arg| self.value(arg)).collect::<Result<Vec<_>, _>>()?;
        Ok(match f.op(value) {
            Op::Select => args[if holds(args[0]) { 1 } else { 2 }],
            Op::Keep(cell) => self.cells.insert(cell, args[0]).unwrap_or(UNKNOWN),
            Op::Caught(cell) => self.cells.get(&cell).copied().unwrap_or(UNKNOWN),
            Op::Exception => self.caught,
            Op::StackTrace => mixed(self.caught),
            op => self.walk.apply(op, &args)?,
        })
    }

    fn block(&mut self, id: BlockId) -> Result<BlockId, Jump> {
        let (f, block) = (self.f, &self.f[id]);
        for &value in &block.values[f.phis(id).len()..] {
            self.values[value.index()] = self.compute(value)?;
        }
        let operand = self.value(block.operand)?;
        let next = block.successors[match &block.exit {
            Exit::Goto => 0,
            Exit::Branch => usize::from(!holds(operand)),
            Exit::Switch(cases) => cases[operand as usize % cases.len()] as usize,
            Exit::Return => return Err(self.walk.end("return", operand)),
            Exit::Throw | Exit::Rethrow => return Err(Jump::Throw(operand)),
            Exit::Fail(check) => return Err(Jump::Throw(self.walk.apply(Op::Check(*check), &[NULL])?)),
            Exit::Unreachable => return Err(self.walk.end("unreachable", NULL)),
        }];
        let merged =
            f.phis(next).iter().map(|&phi| self.value(f.incoming(phi, id))).collect::<Result<Vec<_>, _>>()?;
        f.phis(next).iter().zip(merged).for_each(|(phi, value)| self.values[phi.index()] = value);
        Ok(next)
    }

    fn run(&mut self) -> Jump {
        let mut id = BlockId::ENTRY;
        loop {
            id = match (self.block(id), self.f[id].handler) {
                (Ok(next), _) => next,
                (Err(Jump::Throw(exception)), Some(handler)) => {
                    self.caught = exception;
                    handler
                }
                (Err(jump), _) => return jump,
            }
        }
    }
}

struct OfTree<'a> {
    locals: &'a [Local],
    walk: Walk,
    values: HashMap<LocalId, u64>,
    /// What the innermost `?.` is applied to.
    hole: u64,
}

impl OfTree<'_> {
    fn value(&mut self, value: &Expr) -> Result<u64, Jump> {
        self.walk.step()?;
        let is_captured = |local: LocalId| self.locals[local.index()].kind == LocalKind::Captured;
        match value.kind {
            Kind::Local(local) if is_captured(local) => self.walk.apply(Op::Captured(0), &[]),
            Kind::Local(local) => Ok(self.values.get(&local).copied().unwrap_or(UNKNOWN)),
            Kind::Assign(local) | Kind::Declare(local) => {
                let (is_captured, assigned) = (is_captured(local), self.value(&value.args[0])?);
                if is_captured {
                    self.walk.apply(Op::SetCaptured(0), &[assigned])?;
                }
                self.values.insert(local, assigned);
                Ok(assigned)
            }
            Kind::And | Kind::Or => {
                let mut last = UNKNOWN;
                for (position, side) in value.args.iter().enumerate() {
                    last = self.value(side)?;
                    if position + 1 < value.args.len() && holds(last) == matches!(value.kind, Kind::Or) {
                        return Ok(holds(last).into());
                    }
                }
                Ok(last)
            }
            Kind::IfNull => match self.value(&value.args[0])? {
                NULL => self.value(&value.args[1]),
                present => Ok(present),
            },
            Kind::NullAware => {
                self.hole = self.value(&value.args[0])?;
                if self.hole == NULL { Ok(NULL) } else { self.value(&value.args[1]) }
            }
            Kind::Hole => Ok(self.hole),
            Kind::Op(Op::Select) => {
                let side = if holds(self.value(&value.args[0])?) { 1 } else { 2 };
                self.value(&value.args[side])
            }
            _ => {
                let args = value.args.iter().map(|arg| self.value(arg)).collect::<Result<Vec<_>, _>>()?;
                if let Kind::Op(op) = value.kind { self.walk.apply(op, &args) } else { Ok(CLOSURE) }
            }
        }
    }

    fn list(&mut self, statements: &[Statement]) -> Result<(), Jump> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    /// True if it ran to its end, and false if a `break` left it.
    fn labelled(&mut self, label: Label, statements: &[Statement]) -> Result<bool, Jump> {
        match self.list(statements) {
            Err(Jump::Break(left)) if left == label => Ok(false),
            Err(Jump::Continue(repeated)) if repeated == label => Ok(true),
            other => other.map(|()| true),
        }
    }

    fn statement(&mut self, statement: &Statement) -> Result<(), Jump> {
        self.walk.step()?;
        match statement {
            Statement::Do(value) => self.value(value).map(drop),
            Statement::Declare(_) => Ok(()),
            Statement::Return(value) => {
                self.value(value).and_then(|value| Err(self.walk.end("return", value)))
            }
            Statement::Throw(value) | Statement::Rethrow(value) => Err(Jump::Throw(self.value(value)?)),
            Statement::Unreachable => Err(self.walk.end("unreachable", NULL)),
            Statement::If(condition, then, otherwise) => {
                let side = if holds(self.value(condition)?) { then } else { otherwise };
                self.list(side)
            }
            Statement::Block(label, body) => self.labelled(*label, body).map(drop),
            Statement::Loop(label, repeat, body) => {
                assert!(matches!(repeat, Repeat::Forever), "the other loops are sugar");
                while self.labelled(*label, body)? {
                    self.walk.step()?;
                }
                Ok(())
            }
            Statement::Switch(label, value, cases) => {
                let count: usize = cases.iter().map(|case| case.values.len()).sum();
                let value = self.value(value)?;
                let numbers =
                    || cases.iter().flat_map(|case| case.values.iter().map(move |value| (value.op(), case)));
                // A state machine switches on a constant, and a jump table on anything.
                let chosen =
                    numbers().find(|(number, _)| mixed((self.walk.seed, number)) == value).or_else(|| {
                        numbers().find(|(number, _)| *number == Op::Int((value % count as u64) as i64))
                    });
                chosen.map_or(Ok(()), |(_, case)| self.labelled(*label, &case.body).map(drop))
            }
            Statement::Try { body, catches, .. } => match self.list(body) {
                Err(Jump::Throw(exception)) => {
                    self.values.extend([
                        (catches[0].exception, exception),
                        (catches[0].stack_trace, mixed(exception)),
                    ]);
                    self.list(&catches[0].body)
                }
                other => other,
            },
            Statement::Break(label) => Err(Jump::Break(*label)),
            Statement::Continue(label) => Err(Jump::Continue(*label)),
        }
    }
}

/// The events of a walk, and whether it was cut short.
fn finished(mut walk: Walk, jump: Jump) -> (Vec<Event>, bool) {
    match jump {
        Jump::Throw(exception) => _ = walk.end("throw", exception),
        Jump::Break(_) | Jump::Continue(_) => _ = walk.end("jump to nowhere", NULL),
        Jump::End | Jump::TooLong => {}
    }
    (walk.events, matches!(jump, Jump::TooLong))
}

/// `c ? true : false` is written `c`, so a `bool` is the same as any value that tests alike.
fn agree(ours: &Event, theirs: &Event) -> bool {
    let is_same = |(&one, &other): (&u64, &u64)| {
        one == other || one == UNKNOWN || one.min(other) <= 1 && holds(one) == holds(other)
    };
    ours.0 == theirs.0 && ours.1.len() == theirs.1.len() && ours.1.iter().zip(&theirs.1).all(is_same)
}

/// The first place where a function's statements, before any sugar, do something other than its IR.
pub fn first_difference(f: &Function, body: &Body, locals: &[Local]) -> Option<String> {
    (0..WALKS).find_map(|seed| {
        let walk = || Walk { seed, throws: seed % 2 == 1, ..Walk::default() };
        let mut ir = OfIr {
            f,
            walk: walk(),
            values: vec![UNKNOWN; f.nodes.len()],
            cells: HashMap::new(),
            caught: UNKNOWN,
        };
        let jump = ir.run();
        let (expected, is_cut) = finished(ir.walk, jump);

        let parameter = |(&local, index)| (local, walk().apply(Op::Parameter(index), &[]).unwrap_or(UNKNOWN));
        let values = body.parameters.iter().zip(0..).map(parameter).collect();
        let mut tree = OfTree { locals, walk: walk(), values, hole: UNKNOWN };
        let jump = tree.list(&body.statements).err().unwrap_or_else(|| tree.walk.end("return", NULL));
        let (found, is_also_cut) = finished(tree.walk, jump);

        let same = expected.iter().zip(&found).take_while(|(ours, theirs)| agree(ours, theirs)).count();
        let is_whole =
            same == expected.len() && (is_cut || same == found.len()) || is_also_cut && same == found.len();
        (!is_whole).then(|| format!("effect {same} is {:x?} for {:x?}", found.get(same), expected.get(same)))
    })
}
