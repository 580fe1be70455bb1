//! Which of the values at a call are its arguments.

use alloc::vec::Vec;

use super::body::{Body, Call};
use super::callee::Callee;
use super::convention::{Convention, value_starts};
use super::dispatch::Member;
use super::node::{Node, Place, Value};
use super::representation::{Representation, Representations};
use crate::analysis::Analyzer;
use crate::program::CodeId;
use crate::scan::Stub;
use crate::snapshot::ObjectId;

/// This many implementations of a virtual call are asked how they take their arguments.
pub const SAMPLED_IMPLEMENTATIONS: usize = 6;

#[derive(Clone, Copy, Debug)]
pub struct Argument {
    pub value: Value,
    /// How the callee takes it.
    pub representation: Representation,
    /// Where it is passed. Stack places count words.
    pub place: Place,
    /// Null for a positional one.
    pub name: ObjectId,
}

#[derive(Clone, Debug, Default)]
pub struct Arguments {
    pub type_arguments: Option<Value>,
    /// The receiver first, if there is one.
    pub values: Vec<Argument>,
}

impl Arguments {
    pub fn all(&self) -> impl Iterator<Item = Value> + '_ {
        self.type_arguments.into_iter().chain(self.values.iter().map(|argument| argument.value))
    }
}

fn merge(into: &mut Vec<Representation>, from: &[Representation]) {
    into.resize(into.len().max(from.len()), Representation::Unknown);
    for (known, other) in into.iter_mut().zip(from).filter(|(known, _)| **known == Representation::Unknown) {
        *known = *other;
    }
}

impl Analyzer {
    /// What any of several functions takes, for those that one call can reach.
    pub(super) fn shared_convention(&self, callees: impl Iterator<Item = CodeId>) -> Convention {
        let mut shared = Convention::default();
        for convention in callees.map(|id| self.least_convention(id)) {
            merge(&mut shared.registers, &convention.registers);
            merge(&mut shared.stack, &convention.stack);
            shared.floats = shared.floats.max(convention.floats);
        }
        shared
    }

    /// Some of the implementations that a call can reach. Unrelated members of one name, such as the `[]` of
    /// lists and of maps, can share an offset and still take their arguments in different places.
    pub(super) fn sample_of(&self, member: Member, body: &Body, call: &Call) -> Vec<CodeId> {
        let mut sample: Vec<_> = member.sample().collect();
        let shared = self.shared_convention(sample.iter().copied());
        let is_mixed = !shared.registers.is_empty() && !shared.stack.is_empty();
        let on_stack = |id: &CodeId| {
            let convention = self.least_convention(*id);
            convention.registers.is_empty() && !convention.stack.is_empty()
        };
        if is_mixed && sample.iter().any(on_stack) {
            let wanted = self.receiver_is_on_stack(body, call);
            sample.retain(|id| on_stack(id) == wanted);
        }
        sample
    }

    pub(super) fn arguments(
        &self,
        body: &Body,
        held: &Representations,
        call: &Call,
        members: &[Member],
    ) -> Arguments {
        let (program, Some(roles)) = (&self.program, self.isa.map(|isa| isa.roles())) else {
            return Arguments::default();
        };
        if matches!(call.callee, Callee::Stub(..) | Callee::Allocation(_)) {
            let input = |&value| Argument {
                value,
                representation: Representation::Unknown,
                place: Place::Stack(0),
                name: ObjectId::ABSENT,
            };
            let is_count = matches!(call.callee, Callee::Stub(Stub::AllocateContext, _));
            let representation = if is_count { Representation::Raw } else { Representation::Tagged };
            return Arguments {
                type_arguments: None,
                values: body
                    .list(call.registers)
                    .iter()
                    .map(|value| Argument { representation, ..input(value) })
                    .collect(),
            };
        }
        let callees: Vec<_> = match (call.callee, members) {
            (Callee::Dart(id), _) => alloc::vec![id],
            (_, &[member]) => self.sample_of(member, body, call),
            _ => Vec::new(),
        };
        let convention = self.shared_convention(callees.iter().copied());
        let descriptor = call.descriptor.and_then(|id| program.descriptor(id));
        let mut stack = body.list(call.stack);
        let type_arguments = descriptor
            .as_ref()
            .filter(|descriptor| descriptor.type_arguments > 0)
            .and_then(|_| stack.split_off_first().copied());
        // Only what cannot be seen through is always boxed.
        let unless_known =
            if call.callee.is_dart() && !matches!(call.callee, Callee::Dynamic(_) | Callee::Closure) {
                Representation::Unknown
            } else {
                Representation::Tagged
            };
        let representation = |value: Value, taken: Option<&Representation>, next: Option<&Value>| match (
            held.of(value),
            taken,
        ) {
            _ if next.is_some_and(|&upper| matches!(body.node(upper), Node::High(_))) => Representation::Raw,
            (_, Some(&taken)) if taken != Representation::Unknown => taken,
            (Representation::Unknown, _) => unless_known,
            (own, _) => own,
        };
        let values = |words: &[Value], taken: &[Representation], place: &dyn Fn(usize) -> Place| -> Vec<_> {
            let of = |at: usize| representation(words[at], taken.get(at), words.get(at + 1));
            let argument = |at: usize| Argument {
                value: words[at],
                representation: of(at),
                place: place(at),
                name: ObjectId::ABSENT,
            };
            value_starts((0..words.len()).map(of), program.layout.word).map(argument).collect()
        };

        let last_first: Vec<_> = stack.iter().rev().copied().collect();
        let is_described = callees
            .iter()
            .any(|&id| self.summary(id).fixed_parameters.is_some() || !self.summary(id).described.is_empty());
        let mut on_stack = values(&last_first, if is_described { &[] } else { &convention.stack }, &|at| {
            Place::Stack(at as u16)
        });
        on_stack.reverse();
        on_stack.retain(|argument| argument.value != Value::UNKNOWN || program.layout.word == 8);

        // A callee that reads no register still gets those that were set for it, unless it takes all on the stack.
        let all_on_stack = !stack.is_empty()
            && convention.registers.is_empty()
            && convention.floats == 0
            && (!callees.is_empty() || self.receiver_is_on_stack(body, call));
        let least = |fresh: u8, read: usize, operands| {
            if all_on_stack { 0 } else { read.max(fresh.into()).min(body.list(operands).len()) }
        };
        let floats = least(call.fresh[1], convention.floats, call.floats);
        let has_receiver = stack.is_empty()
            && callees
                .first()
                .and_then(|&id| program.functions_of(id).first())
                .map_or(matches!(call.callee, Callee::Virtual(_)), |&function| {
                    program.has_receiver(function)
                });
        let general =
            least(call.fresh[0], convention.registers.len().max(has_receiver.into()), call.registers);
        let mut all = values(body.list(call.registers), &convention.registers, &|at| {
            Place::Register(roles.arguments[at])
        });
        match &descriptor {
            Some(descriptor) => {
                all.truncate((descriptor.count as usize).saturating_sub(on_stack.len() + floats))
            }
            None => all.retain(|argument| {
                roles.arguments[..general].iter().any(|&reg| argument.place == Place::Register(reg))
            }),
        }
        all.extend(body.list(call.floats)[..floats].iter().zip(roles.float_arguments).map(
            |(&value, &reg)| Argument {
                value,
                representation: Representation::Double,
                place: Place::Register(reg),
                name: ObjectId::ABSENT,
            },
        ));
        all.extend(on_stack);
        let declared = self.declared_count(call, members);
        all.truncate(declared.filter(|_| stack.is_empty() && convention.floats == 0).unwrap_or(usize::MAX));

        if let Some(descriptor) = descriptor {
            all.iter_mut()
                .rev()
                .zip(descriptor.names_in_call_order().into_iter().rev())
                .for_each(|(argument, name)| argument.name = name);
            self.describe(&mut all, &callees);
        }
        Arguments { type_arguments, values: all }
    }

    /// The number of parameters, if all that the call can reach declare the same.
    fn declared_count(&self, call: &Call, members: &[Member]) -> Option<usize> {
        let program = &self.program;
        let direct = if let Callee::Dart(id) = call.callee { program.functions_of(id) } else { &[] };
        // Code that calls nothing can be merged with that of functions that the snapshot has dropped.
        if matches!(call.callee, Callee::Dart(id) if self.summary(id).is_leaf && !self.summary(id).reads.is_empty())
        {
            return None;
        }
        let functions = direct.iter().take(SAMPLED_IMPLEMENTATIONS).map(|&id| program.parameter_count(id));
        let counts = functions.chain(members.iter().map(|member| member.parameter_count(program)));
        counts.reduce(|one, other| one.filter(|_| one == other))?
    }

    fn receiver_is_on_stack(&self, body: &Body, call: &Call) -> bool {
        body.receiver(call).is_none_or(|receiver| {
            body.list(call.stack).iter().take(2).any(|&value| body.same(value, receiver))
        })
    }

    /// Takes from the callees' prologues how they hold what they unpack. Optional parameters are always boxed.
    fn describe(&self, arguments: &mut [Argument], callees: &[CodeId]) {
        for summary in callees.iter().map(|&id| self.summary(id)) {
            for (position, argument) in (0..)
                .zip(arguments.iter_mut())
                .filter(|(_, argument)| argument.representation == Representation::Unknown)
            {
                let is_optional = !argument.name.is_null()
                    || summary.fixed_parameters.is_some_and(|fixed| position >= fixed);
                let unpacked =
                    summary.described.iter().find(|parameter| parameter.position == Some(position));
                argument.representation = if is_optional {
                    Representation::Tagged
                } else {
                    unpacked.map(|parameter| parameter.representation).unwrap_or_default()
                };
            }
        }
    }
}
