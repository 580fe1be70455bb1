//! What is known about the class of a value.

use alloc::vec::Vec;

use super::body::{Action, Body};
use super::callee::Callee;
use super::graph::Exit;
use super::node::{Compound, Node, Value};
use super::parameters::{Parameters, Role};
use super::summary::Returns;
use crate::analysis::Analyzer;
use crate::collections::Order;
use crate::isa::{BinaryOp, CompareKind, Condition};
use crate::program::{ClassId, CodeId, Program};
use crate::scan::Stub;
use crate::snapshot::ObjectId;
use crate::snapshot::format::FunctionKind;
use crate::snapshot::slots::field;

const DEEPEST: u32 = 6;
/// A value has a handful of facts. Hostile code could give it any number.
const MOST_FACTS: usize = 32;
const WIDEST_RANGE: u32 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    Exactly(ClassId),
    /// The class or one that extends it.
    Extends(ClassId),
    /// Also one that only implements it.
    Implements(ClassId),
}

impl Known {
    pub fn class(self) -> ClassId {
        let (Known::Exactly(class) | Known::Extends(class) | Known::Implements(class)) = self;
        class
    }
}

/// A test of whether a value's class id is in a range.
#[derive(Clone, Copy, Debug)]
pub struct ClassTest {
    pub of: Value,
    pub first: ClassId,
    pub last: ClassId,
    pub holds_inside: bool,
}

impl Body {
    pub fn class_test(&self, test: Value) -> Option<ClassTest> {
        let Node::Test { flags, condition } = self.node(test) else { return None };
        let Node::Compare { kind: CompareKind::Sub, lhs, rhs, .. } = self.node(flags) else { return None };
        // This is also asked while phis are still being replaced.
        let lhs = self.resolve(lhs);
        let (lhs, bound) = match (self.node(lhs), self.int(rhs)?) {
            (Node::Tag(id), tagged) => (id, tagged / 2),
            (_, bound) => (lhs, bound),
        };
        let (id, first) = match self.node(lhs) {
            Node::Binary { op: BinaryOp::Sub, lhs, rhs } => (lhs, self.int(rhs)?),
            Node::Binary { op: BinaryOp::Add, lhs, rhs } => (lhs, self.int(rhs)?.checked_neg()?),
            _ => (lhs, 0),
        };
        let Node::ClassId { of, .. } = self.node(id) else { return None };
        let last = first.checked_add(bound)?;
        let (first, last) = match condition {
            Condition::Equal | Condition::NotEqual => (last, last),
            Condition::BelowEqual | Condition::Above if first != 0 => (first, last),
            Condition::Below | Condition::AboveEqual if first != 0 => (first, last.checked_sub(1)?),
            _ => return None,
        };
        let (first, last) = (ClassId(u32::try_from(first).ok()?), ClassId(u32::try_from(last).ok()?));
        let holds_inside = matches!(condition, Condition::Equal | Condition::BelowEqual | Condition::Below);
        (last.0.checked_sub(first.0)? < WIDEST_RANGE).then_some(ClassTest { of, first, last, holds_inside })
    }
}

impl ClassTest {
    /// The nearest class that all in the range are or extend.
    pub fn common_class(&self, program: &Program) -> Option<ClassId> {
        // Ids are given in the order of the hierarchy, so the ends stand for the whole range.
        program.class_object(self.first).non_null()?;
        program.common_superclass(self.first, self.last)
    }
}

/// What holds of a value in the blocks that another dominates.
#[derive(Clone, Copy)]
struct Fact {
    value: Value,
    block: u32,
    known: Known,
}

pub struct Classes {
    /// Ordered by value.
    facts: Vec<Fact>,
    /// In a closure, where `this` is: the steps to parent contexts, the offset there, and its method.
    captured_this: Option<(u8, i32, ObjectId)>,
}

/// Looks up classes in one function.
#[derive(Clone, Copy)]
pub struct Knowledge<'a> {
    pub analyzer: &'a Analyzer,
    pub body: &'a Body,
    pub classes: &'a Classes,
}

impl Classes {
    pub fn new(analyzer: &Analyzer, id: CodeId, body: &Body, parameters: &Parameters) -> Classes {
        let program = &analyzer.program;
        let mut facts = Vec::new();
        let mut add = |value: Value, block: u32, known: Option<Known>| {
            facts.extend(known.map(|known| Fact { value, block, known }))
        };
        for parameter in parameters.list.iter().filter(|parameter| parameter.value != Value::UNKNOWN) {
            let known = match parameter.role {
                Role::This => receiver_class(program, id).map(Known::Extends),
                Role::Closure => program.predefined_class("Closure").map(Known::Exactly),
                _ if matches!(parameter.default, Some(Node::Double(_))) => {
                    program.predefined_class("Double").map(Known::Exactly)
                }
                _ => of_type(program, parameter.r#type),
            };
            add(parameter.value, super::graph::NO_BLOCK, known);
        }
        for effect in &body.effects {
            match effect.action {
                Action::Cast { value, r#type } => {
                    add(value, effect.block, body.object(r#type).and_then(|id| of_type(program, id)))
                }
                Action::Call(index) => {
                    let call = &body.calls[index as usize];
                    let Callee::Dart(callee) = call.callee else { continue };
                    // Code that calls nothing can be merged with that of any other class.
                    if analyzer.summary(callee).is_leaf {
                        continue;
                    }
                    // The receiver is sure only where there is nothing else that could be first.
                    let first = match (body.list(call.registers), body.list(call.stack)) {
                        ([first, ..], _) if !analyzer.least_convention(callee).registers.is_empty() => *first,
                        ([], [first, ..]) if call.descriptor.is_none() => *first,
                        _ => continue,
                    };
                    let class = receiver_class(program, callee);
                    // An inlined `add` calls only to grow the list, and its test is already about that list.
                    let grows = class
                        .is_some_and(|class| program.predefined_name(class) == Some("GrowableObjectArray"));
                    let block = body.state(effect.block).dominator.filter(|_| grows).unwrap_or(effect.block);
                    add(first, block, class.map(Known::Extends));
                }
                _ => {}
            }
        }
        for block in
            (0..body.blocks.len() as u32).filter(|&block| body.graph.block(block).exit == Exit::Branch)
        {
            let Some(test) = body.class_test(body.state(block).test) else { continue };
            let inside = body.graph.successors(block)[usize::from(!test.holds_inside)];
            if body.graph.predecessors(inside) == [block] {
                let known = if test.first == test.last { Known::Exactly } else { Known::Extends };
                add(test.of, inside, test.common_class(program).map(known));
            }
        }
        facts.order_by_key(|fact| fact.value);
        Classes { facts, captured_this: analyzer.captured_this(id) }
    }
}

/// The class that `this` is in all the functions that share some code.
fn receiver_class(program: &Program, id: CodeId) -> Option<ClassId> {
    let owners = program
        .functions_of(id)
        .iter()
        .take(MOST_FACTS)
        .map(|&function| program.class_of_function(function).filter(|_| program.has_receiver(function)));
    owners.reduce(|one, other| program.common_superclass(one?, other?))?
}

fn of_type(program: &Program, id: ObjectId) -> Option<Known> {
    let class = program.class_of_type(id).filter(|&class| program.superclass(class).is_some())?;
    Some(Known::Implements(class))
}

impl Knowledge<'_> {
    /// The most that is known of a value's class at the start of a block.
    pub fn class_of(&self, value: Value, block: u32) -> Option<Known> {
        self.look_up(value, block, DEEPEST)
    }

    /// Whether a value is the load of `this` from a closure's context.
    pub fn is_captured_this(&self, value: Value) -> bool {
        let Some((parents, offset, _)) = self.classes.captured_this else { return false };
        let base_at = |value: Value, wanted: Option<i32>| match self.body.node(value) {
            Node::Load { base, offset, .. } if wanted.is_none_or(|wanted| wanted == offset) => Some(base),
            _ => None,
        };
        let parent = Some(self.analyzer.program.layout.context_parent());
        let own = (0..parents).fold(base_at(value, Some(offset)), |context, _| base_at(context?, parent));
        own.is_some_and(|own| {
            let closure = base_at(own, None)
                .filter(|&closure| matches!(self.body.node(closure), Node::Incoming(_) | Node::Unpacked(_)));
            closure.is_some() && self.builtin(own, self.body.definition(own).block) == Some("Context")
        })
    }

    /// The VM's name for a value's class, if it is one that the VM predefines.
    pub fn builtin(&self, value: Value, block: u32) -> Option<&'static str> {
        self.analyzer.program.predefined_name(self.class_of(value, block)?.class())
    }

    fn look_up(&self, value: Value, block: u32, depth: u32) -> Option<Known> {
        let (program, facts) = (&self.analyzer.program, &self.classes.facts);
        let defined = self.by_definition(value, depth.checked_sub(1)?);
        if let Some(Known::Exactly(_)) = defined {
            return defined;
        }
        let own = facts[facts.partition_point(|fact| fact.value < value)..]
            .iter()
            .take(MOST_FACTS)
            .take_while(|fact| fact.value == value);
        let holding =
            own.filter(|fact| fact.block == super::graph::NO_BLOCK || self.body.dominates(fact.block, block));
        let precision =
            |known: &Known| (matches!(known, Known::Exactly(_)), program.ancestry(known.class()).count());
        defined.into_iter().chain(holding.map(|fact| fact.known)).max_by_key(precision)
    }

    fn by_definition(&self, value: Value, depth: u32) -> Option<Known> {
        let (program, body) = (&self.analyzer.program, self.body);
        let builtin = |name| program.predefined_class(name).map(Known::Exactly);
        let of_field = |object| of_type(program, program.heap().get(object, field::TYPE));
        match body.node(value) {
            Node::Object(id) => program.class_of_object(id).map(Known::Exactly),
            Node::Compound(Compound::Closure, _) => builtin("Closure"),
            Node::Compound(Compound::Record, _) => builtin("Record"),
            Node::Static(id) => of_field(program.static_field(id)?),
            Node::Call(index) => match body.calls[index as usize].callee {
                Callee::Allocation(class) => Some(Known::Exactly(class)),
                Callee::Stub(Stub::AllocateArray, _) => builtin("Array"),
                Callee::Stub(Stub::AllocateGrowableArray, _) => builtin("GrowableObjectArray"),
                Callee::Stub(Stub::AllocateContext, _) => builtin("Context"),
                Callee::Stub(Stub::AllocateRecord(_), _) => builtin("Record"),
                Callee::Dart(id) => self.result_of(id),
                _ => None,
            },
            Node::Load { .. } if self.is_captured_this(value) => {
                program.class_of_function(self.classes.captured_this?.2).map(Known::Extends)
            }
            Node::Load { base, offset, .. } => {
                let class = self.look_up(base, body.definition(value).block, depth)?.class();
                match self.builtin_field(base, class, offset) {
                    Some("context" | "parent") => builtin("Context"),
                    Some("receiver") => program
                        .functions_of(body.code)
                        .first()
                        .and_then(|&function| program.class_of_function(function))
                        .map(Known::Extends),
                    Some("data") => builtin("Array"),
                    _ => of_field(program.instance_field(program.declaring_class(class, offset)?, offset)?),
                }
            }
            Node::Select { then, otherwise, .. } => self.either(&[then, otherwise], value, depth.min(2)),
            Node::Phi(operands) if operands.count <= 3 => {
                self.either(body.list(operands), value, depth.min(2))
            }
            _ => None,
        }
    }

    fn either(&self, values: &[Value], merged: Value, depth: u32) -> Option<Known> {
        let (program, body) = (&self.analyzer.program, self.body);
        let objects = values.iter().filter(|&&value| {
            value != Value::UNKNOWN && value != merged && body.object(value) != Some(ObjectId::NULL)
        });
        let both = |one: Option<Known>, other: Option<Known>| match (one?, other?) {
            (one, other) if one == other => Some(one),
            (Known::Implements(_), _) | (_, Known::Implements(_)) => None,
            (one, other) => program.common_superclass(one.class(), other.class()).map(Known::Extends),
        };
        objects.map(|&value| self.look_up(value, body.definition(value).block, depth)).reduce(both)?
    }

    pub(super) fn result_of(&self, id: CodeId) -> Option<Known> {
        let program = &self.analyzer.program;
        if let Returns::Instance(class) = self.analyzer.summary(id).returns {
            return Some(Known::Exactly(class));
        }
        let &[function] = program.functions_of(id) else { return None };
        if program.function_kind(function) == FunctionKind::Constructor && program.is_static(function) {
            return program.class_of_function(function).map(Known::Implements);
        }
        of_type(program, program.signature(function)?.result)
    }

    /// From Dart 3.4, a tear-off keeps its receiver where other closures keep their context.
    fn is_tear_off_receiver(&self, closure: Value) -> bool {
        let program = &self.analyzer.program;
        let own = program
            .functions_of(self.body.code)
            .first()
            .filter(|&&function| program.function_kind(function) == FunctionKind::TearOff);
        own.is_some()
            && program.snapshot.format.register_arguments
            && matches!(self.body.node(closure), Node::Incoming(_) | Node::Unpacked(_))
    }

    /// The name of a field of one of the VM's own classes.
    pub fn builtin_field(&self, object: Value, class: ClassId, offset: i32) -> Option<&'static str> {
        let (program, layout) = (&self.analyzer.program, self.analyzer.program.layout);
        let index = usize::try_from(offset.checked_sub(layout.word)? / layout.reference).ok()?;
        let name = program.predefined_name(class).or_else(|| {
            program
                .subclasses(class)
                .iter()
                .find_map(|&below| program.predefined_name(below))
                .filter(|_| program.superclass(class).is_some())
        })?;
        let fields: &[&str] = match name {
            "Context" => return (offset == layout.context_parent()).then_some("parent"),
            "Closure" => {
                return self.closure_field(object, offset).map(|name| {
                    if name == "context" && self.is_tear_off_receiver(object) { "receiver" } else { name }
                });
            }
            "Array" | "ImmutableArray" => &["typeArguments", "length"],
            "GrowableObjectArray" => &["typeArguments", "length", "data"],
            "OneByteString" | "TwoByteString" => &["length"],
            "Double" | "Mint" => return (offset == layout.boxed_value()).then_some("value"),
            // The index moved to the end when constant maps got a class.
            "Map" | "Set" | "ConstMap" | "ConstSet" if program.predefined_class("ConstMap").is_some() => {
                &["typeArguments", "_hashMask", "_data", "_usedData", "_deletedKeys", "_index"]
            }
            _ => return None,
        };
        fields.get(index).copied()
    }

    fn closure_field(&self, closure: Value, offset: i32) -> Option<&'static str> {
        let (program, body) = (&self.analyzer.program, self.body);
        if let Some(name) = program.closure_field(offset) {
            return Some(name);
        }
        // Among the words that vary in number, the context is the last. Type arguments have no fields to read.
        let is_read_from = |part: Value| {
            body.definitions.iter().any(|user| matches!(user.node, Node::Load { base, .. } if base == part))
        };
        let parts = body
            .values()
            .filter(|&part| matches!(body.node(part), Node::Load { base, .. } if base == closure));
        let last = parts
            .max_by_key(|&part| if let Node::Load { offset, .. } = body.node(part) { offset } else { 0 })?;
        (matches!(body.node(closure), Node::Incoming(_) | Node::Unpacked(_))
            && matches!(body.node(last), Node::Load { offset: at, .. } if at == offset)
            && is_read_from(last))
        .then_some("context")
    }
}
