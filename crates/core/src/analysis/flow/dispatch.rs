//! Which of the members that share a dispatch offset a virtual call means.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use super::arguments::SAMPLED_IMPLEMENTATIONS;
use super::body::{Action, Body, Call};
use super::callee::Callee;
use super::classes::{Knowledge, Known};
use super::node::{Node, Place, Value};
use super::representation::{Representation, Representations};
use super::summary::Returns;
use crate::analysis::Analyzer;
use crate::collections::Order;
use crate::isa::{BinaryOp, CompareKind};
use crate::matching::spelling::{url_hash, url_hash_in};
use crate::program::{
    ClassId, CodeId, FrameFunction, NamedSelector, Program, Selector, SourceMap, operator_arity, package_of,
};
use crate::scan::Scanned;
use crate::snapshot::ObjectId;
use crate::snapshot::slots::Kind;

/// No more calls on one receiver than this are compared with each other.
const MOST_RELATED_CALLS: usize = 24;

/// A member at some offset of the dispatch table.
#[derive(Clone, Copy, Debug)]
pub enum Member<'a> {
    /// Placed by the snapshot's own function objects.
    Placed(&'a Selector),
    /// Named by symbols or a reference app.
    Named(&'a NamedSelector),
}

impl<'a> Member<'a> {
    /// With the VM's prefix, as in `get:length`.
    pub fn name(self, program: &'a Program) -> Cow<'a, str> {
        match self {
            Member::Placed(selector) => program.identifier(selector.name),
            Member::Named(selector) => selector.name.as_str().into(),
        }
    }

    /// The concrete classes that have it, in order.
    pub fn classes(self) -> &'a [ClassId] {
        match self {
            Member::Placed(selector) => &selector.classes,
            Member::Named(selector) => &selector.classes,
        }
    }

    /// With the receiver, where its kind or a signature gives the number.
    pub fn parameter_count(self, program: &Program) -> Option<usize> {
        let Member::Placed(selector) = self else { return None };
        selector
            .implementations
            .iter()
            .take(SAMPLED_IMPLEMENTATIONS)
            .find_map(|one| program.parameter_count(one.function))
    }

    /// The code of a few implementations, without those that only their place in the table speaks for.
    pub fn sample(self) -> impl Iterator<Item = CodeId> + Clone + 'a {
        let sure = match self {
            Member::Placed(selector) => {
                let all = selector.implementations.iter().take(SAMPLED_IMPLEMENTATIONS);
                all.take_while(|one| !one.function.is_null()).count()
            }
            Member::Named(_) => SAMPLED_IMPLEMENTATIONS,
        };
        self.code().take(sure)
    }

    /// The code of its implementations.
    pub fn code(self) -> impl Iterator<Item = CodeId> + Clone + 'a {
        let (placed, named) = match self {
            Member::Placed(selector) => (&selector.implementations[..], &[][..]),
            Member::Named(selector) => (&[][..], &selector.code[..]),
        };
        placed.iter().map(|implementation| implementation.code).chain(named.iter().copied())
    }
}

impl Analyzer {
    /// Every member at an offset.
    pub fn members_at(&self, offset: i32) -> Vec<Member<'_>> {
        let program = &self.program;
        let named = program.renames().selectors.get(&offset).map_or(&[][..], Vec::as_slice);
        // What comes from outside also has the implementations that lost their function objects.
        let is_covered =
            |selector: &&Selector| named.iter().any(|other| overlap(&other.classes, &selector.classes));
        program
            .selectors()
            .at(offset)
            .iter()
            .filter(|selector| !is_covered(selector))
            .map(Member::Placed)
            .chain(named.iter().map(Member::Named))
            .collect()
    }
}

/// Whether two sorted lists have an element in common.
fn overlap(one: &[ClassId], other: &[ClassId]) -> bool {
    let (short, long) = if one.len() < other.len() { (one, other) } else { (other, one) };
    short.iter().any(|class| long.binary_search(class).is_ok())
}

/// Keeps the members that pass, unless none does: then it is the test that is wrong about this call.
fn keep<'a>(members: &mut Vec<Member<'a>>, passes: impl Fn(Member<'a>) -> bool) {
    if members.len() > 1 {
        let passing: Vec<_> = members.iter().copied().filter(|&member| passes(member)).collect();
        if !passing.is_empty() {
            *members = passing;
        }
    }
}

impl Body {
    /// The object whose class id a virtual call indexes the table with.
    pub fn receiver(&self, call: &Call) -> Option<Value> {
        self.class_id_of_call(call).map(|(of, _)| of)
    }

    fn class_id_of_call(&self, call: &Call) -> Option<(Value, bool)> {
        let id = match self.node(call.target) {
            Node::Binary { op: BinaryOp::Add | BinaryOp::Sub, lhs, .. } => lhs,
            _ => call.target,
        };
        if let (Callee::Virtual(_), Node::ClassId { of, or_smi }) = (call.callee, self.node(id)) {
            Some((of, or_smi))
        } else {
            None
        }
    }
}

/// How the code uses a value.
#[derive(Clone, Copy, Default)]
struct Usage {
    any: bool,
    as_bool: bool,
    as_object: bool,
    as_float: bool,
    as_integer: bool,
}

pub struct Narrowing<'a, 'b> {
    pub analyzer: &'a Analyzer,
    pub code: &'b Scanned,
    pub knowledge: Knowledge<'b>,
    pub representations: &'b Representations,
    pub source: &'b SourceMap<'a>,
}

impl<'a> Narrowing<'a, '_> {
    /// For each call, the members that it can be; none for one that is not virtual.
    pub fn members(&self) -> Vec<Vec<Member<'a>>> {
        let body = self.knowledge.body;
        let at = |call: &Call| {
            if let Callee::Virtual(offset) = call.callee {
                self.analyzer.members_at(offset)
            } else {
                Vec::new()
            }
        };
        let mut all: Vec<_> = body.calls.iter().map(at).collect();
        // The member that is meant may be one that nothing names, so even a lone one has to fit the call.
        for (call, members) in body.calls.iter().zip(&mut all) {
            members.retain(|&member| self.fits_arguments(call, member));
        }
        if all.iter().all(|members| members.len() < 2) {
            return all;
        }
        let usage = self.usage();
        for (call, members) in body.calls.iter().zip(&mut all).filter(|(_, members)| members.len() > 1) {
            self.by_place(call, members);
            self.by_receiver(call, members);
            keep(members, |member| self.fits_result(usage[call.result.index()], member));
        }
        self.by_source_of_receiver(&mut all);
        self.by_other_calls(&mut all);
        for (call, members) in body.calls.iter().zip(&mut all).filter(|(_, members)| members.len() > 1) {
            self.by_setup(call, members);
            self.by_likelihood(call, usage[call.result.index()], members);
            self.by_enclosing_name(call, members);
        }
        self.by_source_of_receiver(&mut all);
        self.by_other_calls(&mut all);
        all
    }

    /// A receiver that another virtual call returned can be of the classes that its implementations return.
    fn by_source_of_receiver(&self, all: &mut [Vec<Member<'a>>]) {
        let body = self.knowledge.body;
        for (index, call) in body.calls.iter().enumerate() {
            let Some(Node::Call(source)) = body.receiver(call).map(|receiver| body.node(receiver)) else {
                continue;
            };
            let (2.., &[source]) = (all[index].len(), &all[source as usize][..]) else { continue };
            let returned = |id| self.knowledge.result_of(id).map(Known::class);
            let classes: Vec<_> = source.sample().filter_map(returned).collect();
            let program = &self.analyzer.program;
            keep(&mut all[index], |member| {
                classes.iter().any(|&class| overlap(member.classes(), program.subtypes(class)))
            });
        }
    }

    /// Prefers the members that read just what the call sets up.
    fn by_setup(&self, call: &Call, members: &mut Vec<Member<'a>>) {
        let body = self.knowledge.body;
        let taken =
            |member| self.analyzer.shared_convention(self.analyzer.sample_of(member, body, call).into_iter());
        if call.descriptor.is_some() {
            return;
        }
        let (registers, receiver) = (body.list(call.registers), body.receiver(call).unwrap_or_default());
        if body.list(call.stack).first().is_some_and(|&first| body.same(first, receiver)) {
            return keep(members, |member| taken(member).stack.len() == call.stack.count as usize);
        }
        keep(members, |member| {
            let count = taken(member).registers.len();
            count >= call.fresh[0].into()
                && !registers.iter().take(count).skip(1).any(|&value| body.same(value, receiver))
        });
        keep(members, |member| taken(member).floats >= call.fresh[1].into());
    }

    /// A wrapper forwards to the member of its own name, and so does an inlined call whose guess of the class failed.
    fn by_enclosing_name(&self, call: &Call, members: &mut Vec<Member<'a>>) {
        let program = &self.analyzer.program;
        if let Some(name) = self.function_of(call).map(|function| program.member_name(function)) {
            keep(members, |member| member.name(program) == name);
        }
    }

    /// The function that a call was written in.
    fn function_of(&self, call: &Call) -> Option<ObjectId> {
        match self.source.frames_ending_at(self.code.end_of(call.at as usize)).next()?.function {
            FrameFunction::Object(function) => Some(function),
            _ => None,
        }
    }

    /// The library that a call was written in.
    fn library_of(&self, call: &Call) -> Option<ObjectId> {
        let program = &self.analyzer.program;
        let class = program.class_of_function(self.function_of(call)?)?;
        program.library_of(program.mixin(class).unwrap_or(class))
    }

    /// Only its own library can name a private member. An obfuscated URL, which has no scheme, says nothing.
    fn by_place(&self, call: &Call, members: &mut Vec<Member<'a>>) {
        let (program, Some(library)) = (&self.analyzer.program, self.library_of(call)) else { return };
        let url = program.library_url(library);
        if !url.contains(':') {
            return;
        }
        let own = url_hash(&url);
        keep(members, |member| match member {
            Member::Placed(selector) => {
                url_hash_in(&program.verbatim(selector.name)).is_none_or(|hash| hash == own)
            }
            Member::Named(_) => true,
        });
    }

    fn by_receiver(&self, call: &Call, members: &mut Vec<Member<'a>>) {
        let (program, body) = (&self.analyzer.program, self.knowledge.body);
        let Some((receiver, or_smi)) = body.class_id_of_call(call) else { return };
        if let Some(known) = self.knowledge.class_of(receiver, body.definition(call.result).block) {
            keep(members, |member| match known {
                Known::Exactly(class) => member.classes().binary_search(&class).is_ok(),
                Known::Extends(class) | Known::Implements(class) => {
                    overlap(member.classes(), program.subtypes(class))
                }
            });
        }
        if let Some(smi) = program.predefined_class("Smi").filter(|_| or_smi) {
            keep(members, |member| member.classes().binary_search(&smi).is_ok());
        }
    }

    fn fits_arguments(&self, call: &Call, member: Member) -> bool {
        let (analyzer, program, body) = (self.analyzer, &self.analyzer.program, self.knowledge.body);
        let sample = analyzer.sample_of(member, body, call);
        let descriptor = call.descriptor.and_then(|id| program.descriptor(id));
        if descriptor.is_none() && sample.iter().any(|&id| analyzer.summary(id).reads_descriptor) {
            return false;
        }
        // Getters, setters and operators have neither type parameters nor optional ones.
        let name = member.name(program);
        if descriptor.is_some() && (name.contains(':') || operator_arity(&name).is_some()) {
            return false;
        }
        let convention = analyzer.shared_convention(sample.into_iter());
        let stack = call.stack.count as usize
            - usize::from(
                descriptor.as_ref().is_some_and(|descriptor| descriptor.type_arguments > 0)
                    && call.stack.count > 0,
            );
        if convention.stack.len() > stack
            || convention.registers.len() > call.registers.count as usize
            || convention.floats > call.floats.count as usize
        {
            return false;
        }
        // A receiver is in the first register or first on the stack, and its implementations agree on which.
        let receiver = body.receiver(call).unwrap_or_default();
        let is_first = |values: &[Value], reach: usize| {
            values.iter().take(reach).any(|&value| body.same(value, receiver))
        };
        let (in_register, on_stack) =
            (is_first(body.list(call.registers), 1), is_first(body.list(call.stack), 2));
        if !convention.registers.is_empty() && on_stack && (!in_register || descriptor.is_none()) {
            return false;
        }
        // Any other value may be in its register only because a loop, a merge or a test left it there.
        let is_constant = |&value: &Value| {
            body.node(value).is_constant()
                && body.object(value) != Some(ObjectId::NULL)
                && body.definition(value).block == body.definition(call.result).block
        };
        let constants =
            body.list(call.registers)[..call.fresh[0].into()].iter().rposition(is_constant).unwrap_or(0);
        let least = match &descriptor {
            Some(descriptor) => descriptor.count as usize,
            None if program.layout.word == 4 => 1 + usize::from(stack > 1 || !on_stack && constants > 0),
            None if on_stack => stack,
            None => constants + 1 + stack,
        };
        let is_exact = descriptor.is_some()
            || on_stack && convention.registers.is_empty() && (program.layout.word == 8 || stack == 1);
        member
            .parameter_count(program)
            .is_none_or(|count| if is_exact { count == least } else { count >= least })
    }

    fn usage(&self) -> Vec<Usage> {
        let (body, program) = (self.knowledge.body, &self.analyzer.program);
        let mut usage = alloc::vec![Usage::default(); body.definitions.len()];
        for value in body.values() {
            usage[value.index()].any |= body.definition(value).read;
            match body.node(value) {
                Node::Compare { kind: CompareKind::And, lhs, rhs, .. }
                    if body.int(rhs) == Some(program.layout.bool_bit()) =>
                {
                    usage[lhs.index()].as_bool = true
                }
                Node::Load { base, .. } | Node::ClassId { of: base, .. } => {
                    usage[base.index()].as_object = true
                }
                Node::Compare { kind: CompareKind::Sub, lhs, rhs, .. } if body.int(rhs).is_some() => {
                    usage[lhs.index()].as_integer = true
                }
                Node::Untag(of) => usage[of.index()].as_integer = true,
                Node::FloatResult(call) if body.definition(value).read => usage[call.index()].as_float = true,
                _ => {}
            }
        }
        for effect in &body.effects {
            if let Action::Return(value) = effect.action {
                usage[value.index()].any = true;
            }
        }
        usage
    }

    fn fits_result(&self, usage: Usage, member: Member) -> bool {
        let summaries = || member.sample().map(|id| self.analyzer.summary(id));
        let is_used = usage.as_bool || usage.as_object;
        if is_used && summaries().any(|summary| summary.result == Representation::Double) {
            return false;
        }
        if usage.as_float {
            return summaries()
                .all(|summary| matches!(summary.result, Representation::Double | Representation::Unknown));
        }
        if usage.as_object {
            return summaries().all(|summary| summary.result != Representation::Raw);
        }
        !usage.as_bool
            || summaries().all(|summary| !matches!(summary.returns, Returns::Instance(_) | Returns::Null))
    }

    /// One object has one class, so the members that are called on it must have classes in common.
    fn by_other_calls(&self, all: &mut [Vec<Member<'a>>]) {
        let body = self.knowledge.body;
        // Loading the same field again gives, as far as its type goes, the same receiver.
        let identity = |value: Value| match body.node(value) {
            Node::Load { base, offset, .. } => (base, offset),
            _ => (value, 0),
        };
        let receivers = body
            .calls
            .iter()
            .enumerate()
            .filter_map(|(index, call)| Some((identity(body.receiver(call)?), index)));
        let mut receivers: Vec<_> = receivers.filter(|&(_, index)| !all[index].is_empty()).collect();
        receivers.order();
        for related in receivers
            .chunk_by(|one, other| one.0 == other.0)
            .flat_map(|related| related.chunks(MOST_RELATED_CALLS))
        {
            for &(_, own) in related.iter().chain(related) {
                let mut members = core::mem::take(&mut all[own]);
                for &(_, other) in
                    related.iter().filter(|&&(_, other)| body.calls[other].callee != body.calls[own].callee)
                {
                    keep(&mut members, |member| {
                        all[other].iter().any(|theirs| overlap(member.classes(), theirs.classes()))
                    });
                }
                all[own] = members;
            }
        }
    }

    /// The arguments that plainly are integers, or plainly are not.
    fn known_arguments(&self, call: &Call) -> Vec<(Place, bool)> {
        let (body, heap) = (self.knowledge.body, self.analyzer.program.heap());
        let registers = self.analyzer.isa.map_or(&[][..], |isa| isa.roles().arguments);
        let fresh = body.list(call.registers).iter().take(call.fresh[0].into());
        let in_registers = fresh.zip(registers.iter().map(|&reg| Place::Register(reg)));
        let on_stack = body.list(call.stack).iter().rev().zip((0..u16::MAX).map(Place::Stack));
        let known = |(&value, place): (&Value, Place)| match body.node(value) {
            Node::Int(_) | Node::Tag(_) => Some((place, true)),
            Node::Boxed(raw) if !body.definition(raw).float && body.node(raw) != Node::Unknown => {
                (self.representations.of(raw) == Representation::Raw).then_some((place, true))
            }
            Node::Object(id) if matches!(heap.kind(id), Kind::String | Kind::Instance) => {
                Some((place, false))
            }
            _ => None,
        };
        in_registers.chain(on_stack).filter_map(known).collect()
    }

    /// Signs that nearly always hold, for what the surer ones leave open.
    fn by_likelihood(&self, call: &Call, usage: Usage, members: &mut Vec<Member<'a>>) {
        let (analyzer, program) = (self.analyzer, &self.analyzer.program);
        let summaries = |member: Member<'a>| member.sample().map(|id| analyzer.summary(id));
        if usage.as_bool {
            keep(members, |member| summaries(member).any(|summary| summary.returns == Returns::Bool));
        }
        if usage.as_object || usage.as_integer {
            keep(members, |member| {
                !summaries(member)
                    .all(|summary| matches!(summary.returns, Returns::Null | Returns::Bool | Returns::Never))
            });
        }
        if usage.as_integer {
            let is_wrapped =
                |id| program.functions_of(id).first().is_some_and(|&own| program.modifier(own).is_some());
            keep(members, |member| !member.sample().any(is_wrapped));
        }
        for (place, is_integer) in self.known_arguments(call) {
            keep(members, |member| {
                !summaries(member).any(|summary| summary.assumes_integer.contains(&(place, !is_integer)))
            });
        }
        if self.representations.of(call.result) == Representation::Raw {
            keep(members, |member| summaries(member).all(|summary| summary.result != Representation::Tagged));
        }
        // A descriptor is for optional parameters, or for type arguments, which a callee need not look at.
        let descriptor = call.descriptor.and_then(|id| program.descriptor(id));
        if descriptor.is_some_and(|descriptor| descriptor.type_arguments == 0) {
            keep(members, |member| summaries(member).any(|summary| summary.reads_descriptor));
        }
        keep(members, |member| !matches!(member, Member::Placed(selector) if !selector.certain));
        // The SDK knows nothing of packages.
        let is_sdk = |library| package_of(&program.library_url(library)) == Some("dart");
        if self.library_of(call).is_some_and(is_sdk) {
            keep(members, |member| {
                member.classes().iter().any(|&class| program.library_of(class).is_some_and(is_sdk))
            });
        }
    }
}
