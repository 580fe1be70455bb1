//! What is known about the class of a value.

use alloc::vec::Vec;
use core::cell::OnceCell;

use super::{Parameter, Returns};
use crate::analysis::Analyzer;
use crate::collections::Order;
use crate::ir::{Allocation, BlockId, Callee, Dominators, Function, Op, Value};
use crate::passes::Context;
use crate::program::{ClassId, CodeId, Program};
use crate::snapshot::ObjectId;
use crate::snapshot::format::FunctionKind;
use crate::snapshot::slots::field;

const DEEPEST: u32 = 6;
/// A value has a handful of facts. Hostile code could give it any number.
const MOST_FACTS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KnownClass {
    Exactly(ClassId),
    /// The class or one that extends it.
    Extends(ClassId),
    /// Also one that only implements it.
    Implements(ClassId),
}

use KnownClass::{Exactly, Extends, Implements};

impl KnownClass {
    pub fn class(self) -> ClassId {
        let (Exactly(class) | Extends(class) | Implements(class)) = self;
        class
    }
}

/// What holds of a value in the blocks that another dominates.
#[derive(Clone, Copy)]
struct Fact {
    value: Value,
    block: BlockId,
    known: KnownClass,
}

/// Looks up classes in one function.
pub struct Classes<'a> {
    analyzer: &'a Analyzer,
    f: &'a Function,
    parameters: &'a [Parameter],
    this: Option<ClassId>,
    /// Many functions never need it.
    tree: OnceCell<Dominators>,
    /// Ordered by value.
    facts: Vec<Fact>,
}

/// The class that `this` is in all the functions that share some code.
fn receiver_class(program: &Program, id: CodeId) -> Option<ClassId> {
    let has_this =
        |function| program.has_receiver(function) || program.function_kind(function) == FunctionKind::TearOff;
    let owners = program
        .functions_of(id)
        .iter()
        .take(MOST_FACTS)
        .map(|&function| program.class_of_function(function).filter(|_| has_this(function)));
    owners.reduce(|one, other| program.common_superclass(one?, other?))?
}

fn of_type(program: &Program, id: ObjectId) -> Option<KnownClass> {
    program.class_of_type(id).filter(|&class| program.superclass(class).is_some()).map(Implements)
}

impl<'a> Classes<'a> {
    pub(crate) fn new<'b: 'a, 'c: 'a>(f: &'a Function, context: &Context<'b, 'c>) -> Classes<'a> {
        let (analyzer, id) = (context.analyzer, context.code.id);
        let program = &analyzer.program;
        let this = receiver_class(program, id)
            .or_else(|| program.class_of_function(analyzer.captured_this(id)?.method));
        let mut classes = Classes {
            analyzer,
            f,
            parameters: &context.parameters.list,
            this,
            tree: OnceCell::new(),
            facts: Vec::new(),
        };
        for &block in &f.order {
            let by_use = f[block].values.iter().filter_map(|&value| classes.by_use(value, block));
            let found: Vec<_> = by_use.chain(classes.by_test(block)).collect();
            classes.facts.extend(found);
        }
        classes.facts.order_by_key(|fact| fact.value);
        classes
    }

    fn tree(&self) -> &Dominators {
        self.tree.get_or_init(|| self.f.dominators())
    }

    fn by_use(&self, value: Value, block: BlockId) -> Option<Fact> {
        let (f, analyzer, program) = (self.f, self.analyzer, &self.analyzer.program);
        // The quick tests that step around a cast, or around growing a list, are already about that class.
        let before = || {
            if let [only] = f[block].predecessors[..] {
                only
            } else {
                self.tree().parent(block.0).map_or(block, BlockId)
            }
        };
        let is_alone = || {
            f[block].values.iter().filter(|&&other| f.op(other).is_needed()).count() == 1
                && f[block].successors.len() == 1
        };
        if f.op(value).is(Op::Cast) {
            let known = of_type(program, f.object(f.arg(value, 1))?)?;
            let is_own_test = || {
                f.branch(before())
                    .and_then(|(test, ..)| f.class_test(test))
                    .is_some_and(|test| test.0 == f.arg(value, 0))
            };
            let join = f[block].successors.first().copied().filter(|_| is_alone() && is_own_test());
            return Some(Fact { value: f.arg(value, 0), block: join.unwrap_or(block), known });
        }
        let call = f.call(value)?;
        // Code that calls nothing can be merged with that of any other class.
        let Callee::Dart(callee) = call.callee else { return None };
        let class = receiver_class(program, callee).filter(|_| !analyzer.summary(callee).is_leaf)?;
        // The receiver is sure only where there is nothing else that could be first.
        let receiver = match f.offered(value) {
            None => f.arg(value, 0),
            Some(offered) if !analyzer.least_convention(callee).registers.is_empty() => {
                *offered.registers.first()?
            }
            Some(offered) => *offered
                .stack
                .first()
                .filter(|_| offered.registers.is_empty() && call.descriptor.is_none())?,
        };
        Some(Fact {
            value: receiver,
            block: if class == f.vm.growable_array && is_alone() { before() } else { block },
            known: Extends(class),
        })
    }

    fn by_test(&self, block: BlockId) -> Option<Fact> {
        let (f, program) = (self.f, &self.analyzer.program);
        let (condition, then, otherwise) = f.branch(block)?;
        let (value, set) = f.class_test(condition)?;
        let (set, inside) = if set.is_open() { (set.complement(), otherwise) } else { (set, then) };
        let (first, last) = (ClassId(set.ranges().next()?.start), ClassId(set.ranges().last()?.end - 1));
        (f[inside].predecessors.len() == 1 && !program.class_object(first).is_null()).then_some(())?;
        // Ids are given in the order of the hierarchy, so the ends stand for the whole range.
        let known =
            if first == last { Exactly(first) } else { Extends(program.common_superclass(first, last)?) };
        Some(Fact { value, block: inside, known })
    }

    /// The most that is known of a value's class in a block.
    pub fn of(&self, value: Value, block: BlockId) -> Option<KnownClass> {
        self.look_up(value, block, DEEPEST)
    }

    fn look_up(&self, value: Value, block: BlockId, depth: u32) -> Option<KnownClass> {
        let defined = self.by_definition(value, depth.checked_sub(1)?);
        if let Some(Exactly(_)) = defined {
            return defined;
        }
        let own = self.facts[self.facts.partition_point(|fact| fact.value < value)..].iter().take(MOST_FACTS);
        let holding = own
            .take_while(|fact| fact.value == value)
            .filter(|fact| self.tree().dominates(fact.block.0, block.0));
        let precision = |known: &KnownClass| {
            (matches!(known, Exactly(_)), self.analyzer.program.ancestry(known.class()).count())
        };
        let known = defined.into_iter().chain(holding.map(|fact| fact.known)).max_by_key(precision);
        known.or_else(|| self.by_first_store(value))
    }

    /// The weakest evidence, for a field's value that no test or cast says anything of.
    fn by_first_store(&self, value: Value) -> Option<KnownClass> {
        let (Op::Load(access), &[object]) = (self.f.op(value), &self.f[value].args[..]) else { return None };
        let is_own = self.f.op(self.f.resolve(object)) == Op::This;
        self.analyzer.stored_class(self.this.filter(|_| is_own)?, access.offset).map(Implements)
    }

    fn by_definition(&self, value: Value, depth: u32) -> Option<KnownClass> {
        let (program, f, vm) = (&self.analyzer.program, self.f, &self.f.vm);
        let of_field = |object| of_type(program, program.heap().get(object, field::TYPE));
        Some(match f.op(value) {
            Op::This => Extends(self.this?),
            Op::Parameter(index) => match self.parameters.get(usize::from(index))? {
                Parameter { default: Some(Op::Double(_)), .. } => Exactly(vm.double),
                parameter if parameter.role == super::Role::Closure => Exactly(vm.closure),
                parameter => of_type(program, parameter.r#type)?,
            },
            Op::Object(id) if program.heap().kind(id) == crate::snapshot::slots::Kind::Array => {
                Exactly(vm.immutable_array)
            }
            Op::Object(id) => Exactly(program.class_of_object(id)?),
            Op::BoxDouble => Exactly(vm.double),
            Op::Character => Exactly(vm.one_byte_string),
            Op::Closure(_) => Exactly(vm.closure),
            Op::Record(_) | Op::Allocate(Allocation::Record(_)) => Exactly(vm.record),
            Op::Allocate(Allocation::Instance(class)) => Exactly(class),
            Op::Allocate(Allocation::Array) => Exactly(vm.array),
            Op::Static { id, .. } => of_field(program.static_field(id)?)?,
            Op::Call(index) => match f.calls[index as usize].callee {
                Callee::Dart(id) => self.result_of(id)?,
                _ => return None,
            },
            Op::Load(access) if f[value].args.len() == 1 => {
                let class = self.look_up(f.arg(value, 0), f[value].block?, depth)?.class();
                if class == vm.growable_array && access.offset == vm.layout.list_data() {
                    return Some(Exactly(vm.array));
                }
                let owner = program.declaring_class(class, access.offset)?;
                let declared = program.instance_field(owner, access.offset).and_then(of_field);
                declared.or_else(|| self.analyzer.field_type(class, access.offset).map(Implements))?
            }
            Op::Select => self.either(&f[value].args[1..], value, depth.min(2))?,
            Op::Phi if f[value].args.len() <= 3 => self.either(&f[value].args, value, depth.min(2))?,
            _ => return None,
        })
    }

    fn either(&self, values: &[Value], merged: Value, depth: u32) -> Option<KnownClass> {
        let (program, f) = (&self.analyzer.program, self.f);
        let objects = values.iter().filter(|&&value| value != merged && f.op(value) != Op::Null);
        let both = |one: Option<KnownClass>, other: Option<KnownClass>| match (one?, other?) {
            (one, other) if one == other => Some(one),
            (Implements(_), _) | (_, Implements(_)) => None,
            (one, other) => program.common_superclass(one.class(), other.class()).map(Extends),
        };
        objects.map(|&value| self.look_up(value, f[merged].block.unwrap_or_default(), depth)).reduce(both)?
    }

    pub(super) fn result_of(&self, id: CodeId) -> Option<KnownClass> {
        let program = &self.analyzer.program;
        match self.analyzer.summary(id).returns {
            Returns::Instance(class) => return Some(Exactly(class)),
            Returns::Double => return Some(Extends(self.f.vm.double)),
            _ => {}
        }
        let &[function] = program.functions_of(id) else { return None };
        if program.function_kind(function) == FunctionKind::Constructor && program.is_static(function) {
            return program.class_of_function(function).map(Implements);
        }
        of_type(program, program.signature(function)?.result)
    }
}
