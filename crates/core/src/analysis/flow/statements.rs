//! Puts the effects and branches in order as statements, and decides which values get a variable.

use alloc::vec;
use alloc::vec::Vec;

use super::arguments::Arguments;
use super::body::{Action, Body};
use super::callee::Callee;
use super::classes::Knowledge;
use super::control::{Control, Edge, Way};
use super::graph::Exit;
use super::node::{Compound, Node, Value};
use crate::collections::Order;
use crate::snapshot::format::FunctionKind;

/// An expression that nests deeper than this is broken up.
const DEEPEST_EXPRESSION: u32 = 10;
const LONGEST_DETOUR: usize = 64;
const NO_VARIABLE: u32 = u32::MAX;
const UNNUMBERED: u32 = u32::MAX - 1;

/// The assignments along an edge, and where it goes if that is not the next statement.
#[derive(Clone, Debug, Default)]
pub struct Jump {
    pub assignments: Vec<(Value, Value)>,
    /// Whether the assignments read each other's variables, as they can at the end of a loop.
    pub parallel: bool,
    pub to: Option<u32>,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Let(Value),
    Effect(Action),
    /// The call with this index constructs the object that is its first argument, and stands for its allocation too.
    Construct(u32),
    Jump(Jump),
    If {
        test: Value,
        negated: bool,
        then: Jump,
    },
    Switch {
        index: Value,
        cases: Vec<u32>,
    },
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// The index of the instruction that has its effect.
    pub at: u32,
    pub block: u32,
    pub guard: Value,
}

pub struct Statements {
    /// In the order of their instructions.
    pub list: Vec<Statement>,
    variables: Vec<u32>,
    /// Results that go straight into the variable of a merge, ordered by result.
    holders: Vec<(Value, Value)>,
    /// For each block, whether a statement goes to it.
    pub is_target: Vec<bool>,
}

impl Statements {
    pub fn variable(&self, value: Value) -> Option<u32> {
        Some(self.variables[value.index()]).filter(|&number| number < UNNUMBERED)
    }

    /// The value whose variable a call's result is assigned to.
    pub fn holder_of(&self, result: Value) -> Value {
        holder_of(&self.holders, result)
    }

    pub fn new(knowledge: Knowledge, control: &Control, arguments: &[Arguments]) -> Statements {
        let body = knowledge.body;
        let (shown, program) = (shown_blocks(body, control), &knowledge.analyzer.program);
        let is_closure =
            program.functions_of(body.code).first().is_some_and(|&function| program.is_closure(function));
        let mut namer = Namer {
            knowledge,
            body,
            control,
            shown: &shown,
            is_closure,
            uses: vec![0; body.definitions.len()],
            variables: vec![NO_VARIABLE; body.definitions.len()],
            lets: Vec::new(),
        };
        let inputs = inputs(body, control, arguments, &shown);
        namer.count(&inputs);
        namer.place(inputs);
        let Namer { mut variables, mut lets, uses, .. } = namer;

        lets.order();
        let at = |kind, at: u32, block: u32| Statement { kind, at, block, guard: Value::UNKNOWN };
        let mut list: Vec<_> = lets
            .iter()
            .map(|&value| {
                at(StatementKind::Let(value), body.definition(value).at, body.definition(value).block)
            })
            .collect();
        list.extend(effects(knowledge, arguments).filter(|statement| shown[statement.block as usize]));
        let mut has_statements = vec![false; shown.len()];
        list.iter().for_each(|statement| has_statements[statement.block as usize] = true);
        let mut exits = Exits { body, control, has_statements, is_target: vec![false; shown.len()] };
        exits.add(&shown, &mut list);
        list.order_by_key(|statement| statement.at);

        let holders = skip_copies(body, &uses, &mut list);
        holders.iter().for_each(|(result, _)| variables[result.index()] = NO_VARIABLE);

        let mut count = 0;
        let mut number = |value: Value| {
            if variables[value.index()] == UNNUMBERED {
                (variables[value.index()], count) = (count, count + 1);
            }
        };
        for statement in &list {
            match &statement.kind {
                StatementKind::Let(value) => number(*value),
                StatementKind::Effect(Action::Call(index)) => {
                    number(holder_of(&holders, body.calls[*index as usize].result))
                }
                StatementKind::Construct(index) => {
                    arguments[*index as usize].values.iter().take(1).for_each(|object| number(object.value))
                }
                StatementKind::Jump(jump) | StatementKind::If { then: jump, .. } => {
                    jump.assignments.iter().for_each(|&(phi, _)| number(phi))
                }
                _ => {}
            }
        }
        body.values().for_each(number);
        Statements { list, variables, holders, is_target: exits.is_target }
    }
}

fn holder_of(holders: &[(Value, Value)], result: Value) -> Value {
    holders.binary_search_by_key(&result, |&(result, _)| result).map_or(result, |at| holders[at].1)
}

/// Turns `v1 = f(); v0 = v1` into `v0 = f()`, and gives each such pair of values.
fn skip_copies(body: &Body, uses: &[u8], list: &mut Vec<Statement>) -> Vec<(Value, Value)> {
    let mut holders = Vec::new();
    for next in 1..list.len() {
        if let [call, copy] = &mut list[next - 1..=next]
            && let (StatementKind::Effect(Action::Call(index)), StatementKind::Jump(jump)) =
                (&call.kind, &mut copy.kind)
            && let &[(merge, result)] = &jump.assignments[..]
            && result == body.calls[*index as usize].result
            && uses[result.index()] == 1
            && (call.block, call.guard) == (copy.block, Value::UNKNOWN)
        {
            jump.assignments.clear();
            holders.push((result, merge));
        }
    }
    list.retain(|statement| {
        !matches!(&statement.kind, StatementKind::Jump(jump) if jump.to.is_none() && jump.assignments.is_empty())
    });
    holders.order();
    holders
}

/// The edges that leave a block, as far as the source is concerned.
fn edges<'a>(body: &'a Body, control: &Control, block: u32) -> impl Iterator<Item = Edge> + 'a {
    let (only, all) = match control.ways[block as usize] {
        Way::End => (None, &[][..]),
        Way::On(edge) => (Some(edge), &[][..]),
        Way::Decides => (None, body.graph.successors(block)),
    };
    only.into_iter().chain(all.iter().map(move |&to| Edge { from: block, to }))
}

fn shown_blocks(body: &Body, control: &Control) -> Vec<bool> {
    let mut shown = vec![false; body.blocks.len()];
    let mut pending: Vec<_> = body.graph.handlers.iter().copied().chain([body.graph.entry]).collect();
    while let Some(block) = pending.pop() {
        if !core::mem::replace(&mut shown[block as usize], true) {
            pending.extend(edges(body, control, block).map(|edge| edge.to));
        }
    }
    shown
}

/// Every value that a statement mentions, with the state of memory there.
fn inputs(body: &Body, control: &Control, arguments: &[Arguments], shown: &[bool]) -> Vec<(Value, u32)> {
    let mut inputs = Vec::with_capacity(3 * body.effects.len());
    for effect in body.effects.iter().filter(|effect| shown[effect.block as usize]) {
        body.for_each_input(effect.action, arguments, |value| inputs.push((value, effect.epoch)));
        inputs.extend((effect.guard != Value::UNKNOWN).then_some((effect.guard, effect.epoch)));
    }
    for block in (0..shown.len() as u32).filter(|&block| shown[block as usize]) {
        let epoch = body.state(block).last_epoch;
        inputs.extend((control.ways[block as usize] == Way::Decides).then(|| (body.decision(block), epoch)));
        for edge in edges(body, control, block) {
            inputs.extend(control.assignments(body, edge).map(|(_, value)| (value, epoch)));
        }
    }
    inputs
}

/// The effects as statements. An allocation whose first use is its own class's constructor joins that call.
fn effects<'a>(knowledge: Knowledge<'a>, arguments: &'a [Arguments]) -> impl Iterator<Item = Statement> + 'a {
    let (body, program) = (knowledge.body, &knowledge.analyzer.program);
    let (mut is_used, mut constructs, mut is_joined) =
        (vec![false; body.calls.len()], vec![false; body.calls.len()], vec![false; body.calls.len()]);
    for effect in &body.effects {
        if let Action::Call(index) = effect.action
            && let Callee::Dart(callee) = body.calls[index as usize].callee
            && let Some(Node::Call(allocation)) =
                arguments[index as usize].values.first().map(|first| body.node(first.value))
            && let Callee::Allocation(class) = body.calls[allocation as usize].callee
            && !is_used[allocation as usize]
            && body.definition(body.calls[allocation as usize].result).epoch == effect.epoch
        {
            let is_own = |&function: &_| {
                program.function_kind(function) == FunctionKind::Constructor
                    && program.has_receiver(function)
                    && program.class_of_function(function) == Some(class)
            };
            constructs[index as usize] = program.functions_of(callee).first().is_some_and(is_own);
            is_joined[allocation as usize] = constructs[index as usize];
        }
        body.for_each_input(effect.action, arguments, |value| {
            if let Node::Call(index) = body.node(value) {
                is_used[index as usize] = true;
            }
        });
    }
    body.effects.iter().filter_map(move |effect| {
        let kind = match effect.action {
            Action::Nothing => return None,
            Action::Call(index) if is_joined[index as usize] => return None,
            Action::Call(index) if constructs[index as usize] => StatementKind::Construct(index),
            action => StatementKind::Effect(action),
        };
        Some(Statement { kind, at: effect.at, block: effect.block, guard: effect.guard })
    })
}

struct Namer<'a> {
    knowledge: Knowledge<'a>,
    body: &'a Body,
    control: &'a Control,
    shown: &'a [bool],
    is_closure: bool,
    uses: Vec<u8>,
    variables: Vec<u32>,
    lets: Vec<Value>,
}

impl Namer<'_> {
    /// Whether it is short enough to write at each use.
    fn is_brief(&self, value: Value) -> bool {
        match self.body.node(value) {
            Node::Load { base, .. } => {
                matches!(self.body.node(base), Node::Incoming(_) | Node::Unpacked(_)) || self.is_context(base)
            }
            Node::Element { .. }
            | Node::Binary { .. }
            | Node::Unary { .. }
            | Node::Select { .. }
            | Node::Opaque => false,
            Node::Compound(kind, _) => kind == Compound::Instantiated,
            _ => true,
        }
    }

    /// Whether it is a load of a context or of `this` from one, which never change.
    fn is_context(&self, value: Value) -> bool {
        self.is_closure
            && matches!(self.body.node(value), Node::Load { .. })
            && (self.knowledge.is_captured_this(value)
                || self.knowledge.builtin(value, self.body.definition(value).block) == Some("Context"))
    }

    /// Counts up to two uses. What is written at each of its own uses passes them on to its operands.
    fn count(&mut self, inputs: &[(Value, u32)]) {
        let mut pending: Vec<_> = inputs.iter().map(|&(value, _)| value).collect();
        while let Some(value) = pending.pop() {
            let before = self.uses[value.index()];
            self.uses[value.index()] = (before + 1).min(2);
            if (before == 0 || before == 1 && self.is_brief(value))
                && !matches!(self.body.node(value), Node::Phi(_))
            {
                self.body.for_each_operand(value, |operand| pending.push(operand));
            }
        }
    }

    fn place(&mut self, inputs: Vec<(Value, u32)>) {
        let body = self.body;
        let mut pending: Vec<_> = inputs.into_iter().map(|(value, epoch)| (value, epoch, 0)).collect();
        // Brief values are visited again for each use, which hostile code could make endless.
        let mut steps = 16 * (body.definitions.len() + pending.len());
        while let (Some((value, mut epoch, mut depth)), Some(left)) = (pending.pop(), steps.checked_sub(1)) {
            steps = left;
            let definition = body.definition(value);
            if self.variables[value.index()] != NO_VARIABLE {
                continue;
            }
            if matches!(definition.node, Node::Phi(_) | Node::Call(_)) {
                self.variables[value.index()] = UNNUMBERED;
                continue;
            }
            let is_stale = definition.epoch != epoch
                && match definition.node {
                    Node::Load { .. } => !self.is_context(value),
                    Node::Element { .. } | Node::Static(_) | Node::Select { .. } => true,
                    _ => false,
                };
            let is_long = !self.is_brief(value)
                && (self.uses[value.index()] > 1
                    || depth > DEEPEST_EXPRESSION
                    || definition.node == Node::Opaque);
            let has_place =
                self.shown[definition.block as usize] && !self.control.is_arm[definition.block as usize];
            if (is_stale || is_long) && has_place {
                self.variables[value.index()] = UNNUMBERED;
                self.lets.push(value);
                (epoch, depth) = (definition.epoch, 0);
            }
            body.for_each_operand(value, |operand| pending.push((operand, epoch, depth + 1)));
        }
    }
}

struct Exits<'a> {
    body: &'a Body,
    control: &'a Control,
    has_statements: Vec<bool>,
    is_target: Vec<bool>,
}

impl Exits<'_> {
    /// The block that an empty one only leads on to.
    fn passes_to(&self, block: u32) -> Option<u32> {
        let Way::On(edge) = self.control.ways[block as usize] else { return None };
        (!self.has_statements[block as usize] && self.control.assignments(self.body, edge).next().is_none())
            .then_some(edge.to)
    }

    fn destination(&self, block: u32) -> u32 {
        core::iter::successors(Some(block), |&block| self.passes_to(block))
            .take(LONGEST_DETOUR)
            .last()
            .unwrap_or(block)
    }

    fn jump(&mut self, edge: Edge, following: Option<u32>) -> Jump {
        let assignments: Vec<_> = self.control.assignments(self.body, edge).collect();
        let to = Some(self.destination(edge.to)).filter(|&to| Some(to) != following);
        to.into_iter().for_each(|to| self.is_target[to as usize] = true);
        let is_loop = self.body.graph.block(edge.to).rank <= self.body.graph.block(edge.from).rank;
        Jump { parallel: is_loop && assignments.len() > 1, assignments, to }
    }

    fn add(&mut self, shown: &[bool], list: &mut Vec<Statement>) {
        let body = self.body;
        // A handler keeps its place even if it is empty, so that its label has something after it.
        body.graph.handlers.iter().for_each(|&block| self.has_statements[block as usize] = true);
        let blocks: Vec<_> = (0..shown.len() as u32)
            .filter(|&block| shown[block as usize] && self.passes_to(block).is_none())
            .collect();
        for (position, &block) in blocks.iter().enumerate() {
            let following = blocks.get(position + 1).copied();
            let mut push = |kind| {
                list.push(Statement { kind, at: body.graph.last(block) as u32, block, guard: Value::UNKNOWN })
            };
            let edge = |to| Edge { from: block, to };
            let onward = match (
                self.control.ways[block as usize],
                &body.graph.block(block).exit,
                body.graph.successors(block),
            ) {
                (Way::On(edge), ..) => edge,
                (Way::Decides, Exit::Branch, &[taken, fallen]) => {
                    let negated = Some(self.destination(taken)) == following;
                    let (taken, fallen) = if negated { (fallen, taken) } else { (taken, fallen) };
                    push(StatementKind::If {
                        test: body.state(block).test,
                        negated,
                        then: self.jump(edge(taken), None),
                    });
                    edge(fallen)
                }
                (Way::Decides, Exit::Switch(cases), _) => {
                    let cases: Vec<_> = cases.iter().map(|&case| self.destination(case)).collect();
                    cases.iter().for_each(|&case| self.is_target[case as usize] = true);
                    push(StatementKind::Switch { index: body.switch_index(block), cases });
                    continue;
                }
                _ => continue,
            };
            let jump = self.jump(onward, following);
            if jump.to.is_some() || !jump.assignments.is_empty() {
                push(StatementKind::Jump(jump));
            }
        }
    }
}
