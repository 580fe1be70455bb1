//! What a function's own code says about how it is called. It depends on no other function's analysis.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::body::{Action, Body};
use super::callee::Callee;
use super::captures::Capture;
use super::node::{Node, Place, Value};
use super::representation::{Representation, Representations};
use crate::analysis::Analyzer;
use crate::collections::Order;
use crate::isa::{CompareKind, Reg};
use crate::program::{ClassId, CodeId, CodeRole};
use crate::scan::Scanned;
use crate::snapshot::ObjectId;
use crate::snapshot::slots::Kind;

/// No more than this many of a function's calls are remembered.
const MOST_CALLS: usize = 256;

/// What all of a function's returns have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Returns {
    #[default]
    Anything,
    /// It always throws.
    Never,
    /// As a `void` function does.
    Null,
    /// At least one return is `true` or `false`, and none is another constant.
    Bool,
    /// New objects or constants of exactly this class.
    Instance(ClassId),
    /// The receiver's field at this offset, and it does nothing else.
    Field(i32),
}

/// A parameter that the prologue finds through the descriptor.
#[derive(Clone, Copy, Debug)]
pub struct Described {
    pub position: Option<u32>,
    pub name: ObjectId,
    pub optional: bool,
    pub representation: Representation,
    /// A constant; an integer is a tagged one.
    pub default: Option<Node>,
}

#[derive(Debug, Default)]
pub struct Summary {
    /// The parameters that it reads, other than through the descriptor.
    pub reads: Box<[(Place, Representation)]>,
    pub reads_descriptor: bool,
    /// The parameters that it takes for an integer, or for anything but one, without a test.
    pub assumes_integer: Box<[(Place, bool)]>,
    pub is_leaf: bool,
    pub described: Box<[Described]>,
    pub fixed_parameters: Option<u32>,
    /// Its own parameter, and the callee and place that it is passed on to untouched.
    pub forwards: Box<[(Place, CodeId, Place)]>,
    /// Its direct callees, with the words of arguments that each gets on the stack.
    pub stack_calls: Box<[(CodeId, u16)]>,
    pub result: Representation,
    pub returns: Returns,
    /// Fields of the receiver that a parameter is stored straight into, with its name if it has one.
    pub stores: Box<[(i32, ObjectId)]>,
    /// The closures that it makes, with how each can reach `this`.
    pub captures: Box<[(ObjectId, Capture)]>,
}

impl Analyzer {
    pub fn summary(&self, id: CodeId) -> &Summary {
        self.summaries[id.index()].get_or_init(|| {
            let is_dart = self.program.role(id) == CodeRole::Dart;
            let body = is_dart.then(|| self.body(&Scanned::new(self, id))).flatten();
            Box::new(body.map_or_else(Summary::default, |body| {
                self.summarize(&body, &Representations::new(&body, self.program.layout))
            }))
        })
    }

    pub(super) fn summarize(&self, body: &Body, representations: &Representations) -> Summary {
        let (mut reads, mut reads_descriptor) = (Vec::new(), false);
        for value in body.values().filter(|&value| body.definition(value).read) {
            match body.node(value) {
                Node::Incoming(place) => reads.push((place, representations.of(value))),
                Node::Descriptor => reads_descriptor = true,
                _ => {}
            }
        }
        let constant = |value: Value| match body.node(value) {
            Node::Boxed(raw) => body.int(raw).map(|number| Node::Int(number.wrapping_mul(2))),
            node => Some(node).filter(|node| node.is_constant()),
        };
        let described = body.unpacked.iter().map(|parameter| Described {
            position: parameter.position,
            name: parameter.name,
            optional: parameter.optional,
            representation: representations.of(parameter.value),
            default: constant(parameter.default),
        });
        let results = || {
            body.effects.iter().filter_map(|effect| {
                if let Action::Return(value) = effect.action { Some(value) } else { None }
            })
        };
        let receiver = self.first_parameter(body);
        Summary {
            reads: reads.into(),
            reads_descriptor,
            assumes_integer: assumes_integer(body),
            is_leaf: body.graph.callees.is_empty(),
            described: described.collect(),
            fixed_parameters: body.fixed_parameters,
            forwards: self.forwards(body),
            captures: self.captures(body, receiver),
            stack_calls: self.stack_calls(body),
            result: results()
                .map(|value| representations.of(value))
                .find(|&held| held != Representation::Unknown)
                .unwrap_or_default(),
            returns: self.returns(body, results(), receiver),
            stores: body
                .effects
                .iter()
                .filter_map(|effect| stored_parameter(body, effect.action, receiver))
                .collect(),
        }
    }

    /// The first of the parameters that are read, which is the receiver of a method that uses it.
    fn first_parameter(&self, body: &Body) -> Value {
        let first_register = self.isa.and_then(|isa| isa.roles().arguments.first().copied());
        let rank = |value: Value| match body.node(value) {
            Node::Incoming(Place::Register(reg)) if Some(reg) == first_register => Some(u32::MAX),
            Node::Unpacked(index) if body.unpacked[index as usize].position == Some(0) => Some(u32::MAX),
            Node::Incoming(Place::Stack(place)) => Some(place.into()),
            _ => None,
        };
        let ranked = body
            .values()
            .filter(|&value| body.definition(value).read)
            .filter_map(|value| Some((rank(value)?, value)));
        ranked.max().map_or(Value::UNKNOWN, |(_, value)| value)
    }

    fn forwards(&self, body: &Body) -> Box<[(Place, CodeId, Place)]> {
        let Some(roles) = self.isa.map(|isa| isa.roles()) else { return Box::default() };
        let mut forwards = Vec::new();
        for call in body.calls.iter().take(MOST_CALLS) {
            let Callee::Dart(callee) = call.callee else { continue };
            let in_register = |(&value, &reg): (&Value, &Reg)| (value, Place::Register(reg));
            let general = body.list(call.registers).iter().zip(roles.arguments).map(in_register);
            let floats = body.list(call.floats).iter().zip(roles.float_arguments).map(in_register);
            let stack = body
                .list(call.stack)
                .iter()
                .rev()
                .zip(0..u16::MAX)
                .map(|(&value, place)| (value, Place::Stack(place)));
            for (value, theirs) in general.chain(floats).chain(stack) {
                if let Node::Incoming(own) = body.node(value) {
                    forwards.push((own, callee, theirs));
                }
            }
        }
        forwards.order();
        forwards.dedup();
        forwards.into()
    }

    fn stack_calls(&self, body: &Body) -> Box<[(CodeId, u16)]> {
        let words = |call: &super::body::Call| {
            let is_generic = call
                .descriptor
                .and_then(|id| self.program.descriptor(id))
                .is_some_and(|descriptor| descriptor.type_arguments > 0);
            u16::try_from(call.stack.count.checked_sub(is_generic.into())?).ok()
        };
        let direct = body.calls.iter().filter_map(|call| {
            if let Callee::Dart(callee) = call.callee { Some((callee, words(call)?)) } else { None }
        });
        let mut calls: Vec<_> = direct.filter(|&(_, words)| words > 0).collect();
        calls.order();
        calls.dedup_by_key(|(callee, _)| *callee);
        calls.into()
    }

    fn returns(&self, body: &Body, results: impl Iterator<Item = Value>, receiver: Value) -> Returns {
        let (program, is_only_a_return) = (&self.program, body.effects.len() == 1);
        let of = |value: Value| match body.node(value) {
            Node::Object(id) => match program.heap().kind(id) {
                Kind::Null => Returns::Null,
                Kind::True | Kind::False => Returns::Bool,
                Kind::Instance => program.class_of_object(id).map_or(Returns::Anything, Returns::Instance),
                _ => Returns::Anything,
            },
            Node::Select { then, otherwise, .. }
                if [then, otherwise].iter().any(|&side| body.object(side) == Some(program.true_object)) =>
            {
                Returns::Bool
            }
            Node::Call(_) => match body.call_of(value).map(|call| call.callee) {
                Some(Callee::Allocation(class)) => Returns::Instance(class),
                _ => Returns::Anything,
            },
            _ => match body.node(body.unwrapped(value)) {
                Node::Load { base, offset, .. } if base == receiver && is_only_a_return => {
                    Returns::Field(offset)
                }
                _ => Returns::Anything,
            },
        };
        let both = |one, other| match (one, other) {
            _ if one == other => one,
            (Returns::Bool, Returns::Anything) | (Returns::Anything, Returns::Bool) => Returns::Bool,
            _ => Returns::Anything,
        };
        results.map(of).reduce(both).unwrap_or(Returns::Never)
    }
}

fn assumes_integer(body: &Body) -> Box<[(Place, bool)]> {
    let (mut assumed, mut tested) = (Vec::new(), Vec::new());
    for value in body.values() {
        let (of, is_integer) = match body.node(value) {
            Node::Untag(of) => (of, Some(true)),
            Node::Load { base: of, .. } | Node::ClassId { of, or_smi: false } => (of, Some(false)),
            Node::Compare { kind: CompareKind::And, lhs: of, .. } | Node::ClassId { of, .. } => (of, None),
            _ => continue,
        };
        match (body.node(of), is_integer) {
            (Node::Incoming(place), Some(is_integer)) => assumed.push((place, is_integer)),
            (Node::Incoming(place), None) => tested.push(place),
            _ => {}
        }
    }
    assumed.order();
    assumed.dedup();
    tested.order();
    assumed.retain(|(place, _)| tested.binary_search(place).is_err());
    assumed.into()
}

fn stored_parameter(body: &Body, action: Action, receiver: Value) -> Option<(i32, ObjectId)> {
    let Action::Store { target, value } = action else { return None };
    let Node::Load { base, offset, .. } = body.node(target) else { return None };
    match body.node(body.unwrapped(value)) {
        _ if base != receiver => None,
        Node::Unpacked(index) => Some((offset, body.unpacked[index as usize].name)),
        Node::Incoming(_) => Some((offset, ObjectId::ABSENT)),
        _ => None,
    }
}
