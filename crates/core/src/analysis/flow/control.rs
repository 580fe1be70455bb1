//! Which branches are the source's own, and which only step around bookkeeping.

use alloc::vec;
use alloc::vec::Vec;

use super::arguments::Arguments;
use super::body::{Action, Body};
use super::graph::Exit;
use super::node::{Node, Value};
use crate::scan::Noise;

/// Empty blocks are followed this far in search of where two paths meet.
const LONGEST_CHAIN: usize = 24;
const ROUNDS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The predecessor whose phi operands apply.
    pub from: u32,
    pub to: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Way {
    #[default]
    End,
    /// Goes on along one edge, as far as the source is concerned.
    On(Edge),
    /// A branch or a switch that the source makes.
    Decides,
}

pub struct Control {
    pub ways: Vec<Way>,
    /// For each value, whether a statement needs it.
    pub live: Vec<bool>,
    /// For each block, whether a branch that was dropped can skip it. Its values are written where they are used.
    pub is_arm: Vec<bool>,
    /// The blocks whose branch was dropped, with why if that is known.
    pub dropped: Vec<(u32, Option<Noise>)>,
}

impl Body {
    /// The values that an effect needs.
    pub fn for_each_input(&self, action: Action, arguments: &[Arguments], mut visit: impl FnMut(Value)) {
        match action {
            Action::Call(index) => {
                arguments[index as usize].all().for_each(&mut visit);
                let call = &self.calls[index as usize];
                if call.callee == super::Callee::Indirect {
                    visit(call.target);
                }
            }
            Action::Store { target, value } => {
                self.for_each_operand(target, &mut visit);
                visit(value);
            }
            Action::Cast { value, r#type } => [value, r#type].into_iter().for_each(visit),
            Action::SetStatic { value, .. } | Action::Return(value) => visit(value),
            Action::Nothing => {}
        }
    }

    /// What a switch switches on: the index into its table.
    pub fn switch_index(&self, block: u32) -> Value {
        let mut found = Value::UNKNOWN;
        self.for_each_operand(self.state(block).test, |part| {
            if let Node::Element { index, .. } = self.node(part) {
                found = index;
            }
        });
        found
    }

    /// What the branch or the switch at the end of a block decides by.
    pub fn decision(&self, block: u32) -> Value {
        if self.graph.block(block).exit == Exit::Branch {
            self.state(block).test
        } else {
            self.switch_index(block)
        }
    }
}

impl Control {
    /// Assumes that no branch matters, and admits those that turn out to.
    pub fn new(body: &Body, arguments: &[Arguments]) -> Control {
        let blocks = body.blocks.len();
        let mut control = Control {
            ways: vec![Way::End; blocks],
            live: vec![false; body.definitions.len()],
            is_arm: vec![false; blocks],
            dropped: Vec::new(),
        };
        let mut pending = Vec::new();
        for effect in &body.effects {
            body.for_each_input(effect.action, arguments, |value| pending.push(value));
            pending.push(effect.guard);
        }
        control.make_live(body, &mut pending);
        for round in 1..=ROUNDS {
            control.is_arm.fill(false);
            control.dropped.clear();
            let mut settled = true;
            for &block in body.graph.order.iter().rev().filter(|&&block| body.is_ordinary(block)) {
                let way =
                    if round == ROUNDS { control.plain_way(body, block) } else { control.way(body, block) };
                control.ways[block as usize] = way;
                if way == Way::Decides {
                    pending.push(body.decision(block));
                    settled &= !control.make_live(body, &mut pending);
                }
            }
            if settled {
                break;
            }
        }
        control
    }

    /// True if that makes a loop's phi live, which can change what was decided about later blocks.
    fn make_live(&mut self, body: &Body, pending: &mut Vec<Value>) -> bool {
        let mut reached_loop = false;
        while let Some(value) = pending.pop() {
            if !core::mem::replace(&mut self.live[value.index()], true) {
                let is_phi = matches!(body.node(value), Node::Phi(_));
                body.for_each_operand(value, |operand| {
                    reached_loop |= is_phi && operand > value;
                    pending.push(operand);
                });
            }
        }
        reached_loop
    }

    /// The assignments to live phis along an edge.
    pub fn assignments<'a>(
        &'a self,
        body: &'a Body,
        edge: Edge,
    ) -> impl Iterator<Item = (Value, Value)> + Clone + 'a {
        let has_phis = !body.state(edge.to).phis.is_empty();
        let position =
            has_phis.then(|| body.graph.predecessors(edge.to).binary_search(&edge.from).ok()).flatten();
        let phis = body.phis_of(edge.to).filter(|(phi, _)| self.live[phi.index()]);
        phis.filter_map(move |(phi, operands)| Some((phi, operands[position?])))
            .filter(|&(phi, value)| value != phi && value != Value::UNKNOWN)
    }

    fn assign_alike(&self, body: &Body, one: Edge, other: Edge) -> bool {
        let (ours, theirs) = (self.assignments(body, one), self.assignments(body, other));
        ours.clone().count() == theirs.clone().count()
            && ours.zip(theirs).all(|(ours, theirs)| ours.0 == theirs.0 && body.same(ours.1, theirs.1))
    }

    /// The way out of a block when only slow paths are dropped.
    fn plain_way(&mut self, body: &Body, block: u32) -> Way {
        let on = |to: u32| Way::On(Edge { from: block, to });
        match (&body.graph.block(block).exit, body.graph.successors(block)) {
            (Exit::Goto, &[to]) if body.is_ordinary(to) => on(to),
            (Exit::Branch, &[one, other]) if !body.is_ordinary(one) || !body.is_ordinary(other) => {
                self.dropped.push((block, body.state(one).slow.or(body.state(other).slow)));
                [one, other].into_iter().find(|&to| body.is_ordinary(to)).map_or(Way::End, on)
            }
            (Exit::Branch | Exit::Switch(_), _) => Way::Decides,
            _ => Way::End,
        }
    }

    /// The edges from a successor on, through blocks that do nothing but cast.
    fn chain(&self, body: &Body, from: u32, to: u32) -> impl Iterator<Item = Edge> + Clone {
        let next = move |edge: &Edge| {
            let is_bare = body.effects_of(edge.to).all(|effect| matches!(effect.action, Action::Cast { .. }))
                && body.graph.block(edge.to).rank > body.graph.block(edge.from).rank
                && !body.phis_of(edge.to).any(|(phi, _)| self.live[phi.index()]);
            if let (true, Way::On(next)) = (is_bare, self.ways[edge.to as usize]) { Some(next) } else { None }
        };
        core::iter::successors(Some(Edge { from, to }), next).take(LONGEST_CHAIN)
    }

    fn way(&mut self, body: &Body, block: u32) -> Way {
        let plain = self.plain_way(body, block);
        let (Way::Decides, Exit::Branch, &[taken, fallen]) =
            (plain, &body.graph.block(block).exit, body.graph.successors(block))
        else {
            return plain;
        };
        let mut chains = [[Edge { from: block, to: block }; LONGEST_CHAIN]; 2];
        let lengths = [(0, taken), (1, fallen)].map(|(side, to)| {
            chains[side].iter_mut().zip(self.chain(body, block, to)).map(|(slot, edge)| *slot = edge).count()
        });
        let (one, other) = (&chains[0][..lengths[0]], &chains[1][..lengths[1]]);
        let meeting = one
            .iter()
            .enumerate()
            .find_map(|(at, edge)| Some((at, other.iter().position(|theirs| theirs.to == edge.to)?)));
        let Some((one_at, other_at)) = meeting else { return Way::Decides };
        let agree = self.assign_alike(body, one[one_at], other[other_at]);
        let (one, other, meeting) = (&one[..one_at], &other[..other_at], one[one_at]);
        let casts = |arm: &[Edge]| arm.iter().any(|edge| body.effects_of(edge.to).next().is_some());
        // A branch around a cast is the cast's own quick test.
        let (way, skipped) = match (agree, casts(one), casts(other)) {
            (true, false, false) => (meeting, [one, other]),
            (true, true, false) => (one[0], [other, &[]]),
            (true, false, true) => (other[0], [one, &[]]),
            _ => return Way::Decides,
        };
        skipped.into_iter().flatten().for_each(|edge| self.is_arm[edge.to as usize] = true);
        let inherited = || {
            self.dropped
                .iter()
                .rev()
                .take(LONGEST_CHAIN)
                .find(|(inner, _)| one.iter().chain(other).any(|edge| edge.to == *inner))?
                .1
        };
        let noise = if way == meeting { inherited() } else { Some(Noise::TypeTest) };
        self.dropped.push((block, noise));
        Way::On(way)
    }
}
