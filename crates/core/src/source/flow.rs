//! A function as a graph whose nodes hold expressions. It has variables where the IR has values and phis.

use alloc::vec;
use alloc::vec::Vec;

use super::{Expr, LocalId};
use crate::ir::{Dominators, Exit, Op, reverse_postorder};

pub type NodeId = u32;

/// What the first node of a handler is given.
#[derive(Clone, Copy, Debug)]
pub struct Caught {
    /// In the code's table of handlers.
    pub index: u16,
    pub exception: LocalId,
    pub stack_trace: LocalId,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub statements: Vec<Expr>,
    pub exit: Exit,
    /// What the exit tests, returns or throws.
    pub operand: Expr,
    pub successors: Vec<NodeId>,
    /// Where control goes if anything here throws.
    pub handler: Option<NodeId>,
    pub catches: Option<Caught>,
    /// The indices of its first instruction, and of that of its exit.
    pub start: u32,
    pub exit_at: u32,
    /// Whether it only has the assignments along an edge, which have no instructions of their own.
    pub is_edge: bool,
}

/// The entry is node zero.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    pub nodes: Vec<Node>,
}

impl Node {
    pub fn new(start: u32) -> Node {
        Node {
            statements: Vec::new(),
            exit: Exit::Unreachable,
            operand: Expr::leaf(Op::Unknown, start),
            successors: Vec::new(),
            handler: None,
            catches: None,
            start,
            exit_at: start,
            is_edge: false,
        }
    }

    /// An empty node that goes on to another.
    pub fn going_to(next: NodeId, start: u32) -> Node {
        Node { exit: Exit::Goto, successors: vec![next], ..Node::new(start) }
    }

    pub fn expressions(&self) -> impl DoubleEndedIterator<Item = &Expr> {
        self.statements.iter().chain([&self.operand])
    }

    pub fn can_throw(&self) -> bool {
        matches!(self.exit, Exit::Throw | Exit::Rethrow | Exit::Fail(_))
            || self.expressions().any(Expr::can_throw)
    }

    /// Where it goes, if that does not depend on a test.
    pub fn next(&self) -> Option<NodeId> {
        (self.exit == Exit::Goto).then(|| self.successors[0])
    }
}

impl core::ops::Index<NodeId> for Flow {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }
}

impl core::ops::IndexMut<NodeId> for Flow {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id as usize]
    }
}

impl Flow {
    pub fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.nodes.len() as NodeId - 1
    }

    /// A node's edges. The exception edge is first, and then the one to the latest code, so that the order
    /// comes out close to that of the addresses, which is that of the source.
    fn successor(&self, id: NodeId, position: usize) -> Option<NodeId> {
        let node = &self[id];
        let Some(position) = position.checked_sub(node.handler.iter().len()) else { return node.handler };
        match node.successors[..] {
            [one, other] if self[one].start > self[other].start => [one, other].get(position).copied(),
            _ => node.successors.iter().rev().nth(position).copied(),
        }
    }

    pub fn order(&self) -> Vec<NodeId> {
        reverse_postorder(self.nodes.len(), 0, |id, position| self.successor(id, position))
    }

    pub fn dominators(&self) -> Dominators {
        Dominators::new(self.nodes.len(), 0, |id, position| self.successor(id, position))
    }

    /// For each node, how many edges lead to it from these.
    pub fn entries(&self, order: &[NodeId]) -> Vec<u32> {
        let mut entries = vec![0; self.nodes.len()];
        order.iter().flat_map(|&id| &self[id].successors).for_each(|&next| entries[next as usize] += 1);
        entries
    }
}
