//! Order, dominators and loops, for any graph whose entry is node zero.

use alloc::vec;
use alloc::vec::Vec;

use super::{BlockId, Function};
use crate::collections::Grouped;

const NONE: u32 = u32::MAX;

/// The nodes that can be reached, each before its successors apart from the edges that close loops.
/// `successor` gives them one by one; later ones come earlier in the result.
pub fn reverse_postorder(
    count: usize,
    entry: u32,
    successor: impl Fn(u32, usize) -> Option<u32>,
) -> Vec<u32> {
    let (mut seen, mut order) = (vec![false; count], Vec::with_capacity(count));
    let mut stack = Vec::with_capacity(count);
    stack.push((entry, 0));
    seen[entry as usize] = true;
    while let Some((node, visited)) = stack.last_mut() {
        match successor(*node, *visited) {
            Some(next) => {
                *visited += 1;
                if !core::mem::replace(&mut seen[next as usize], true) {
                    stack.push((next, 0));
                }
            }
            None => order.extend(stack.pop().map(|(node, _)| node)),
        }
    }
    order.reverse();
    order
}

/// The dominator tree. Built on the reversed graph, it gives post-dominators.
pub struct Dominators {
    pub order: Vec<u32>,
    pub predecessors: Grouped<u32>,
    rank: Vec<u32>,
    parents: Vec<u32>,
    /// Each node's number in a walk of the tree, and the size of its subtree.
    spans: Vec<(u32, u32)>,
}

impl Dominators {
    /// By the iterative algorithm of Cooper, Harvey and Kennedy.
    pub fn new(count: usize, entry: u32, successor: impl Fn(u32, usize) -> Option<u32>) -> Dominators {
        let order = reverse_postorder(count, entry, &successor);
        let successor = &successor;
        let edges = order
            .iter()
            .flat_map(|&from| (0..).map_while(move |at| Some((successor(from, at)? as usize, from))));
        let predecessors = Grouped::new(count, edges);
        let mut tree = Dominators {
            order,
            predecessors,
            rank: vec![NONE; count],
            parents: vec![NONE; count],
            spans: vec![(0, 1); count],
        };
        tree.order.iter().zip(0..).for_each(|(&node, rank)| tree.rank[node as usize] = rank);
        tree.parents[entry as usize] = entry;
        let mut changed = true;
        while core::mem::take(&mut changed) {
            for index in 1..tree.order.len() {
                let node = tree.order[index] as usize;
                let known = tree
                    .predecessors
                    .get(node)
                    .iter()
                    .copied()
                    .filter(|&from| tree.parents[from as usize] != NONE);
                let parent = known.reduce(|one, other| tree.common(one, other)).unwrap_or(entry);
                changed |= core::mem::replace(&mut tree.parents[node], parent) != parent;
            }
        }
        for &node in tree.order[1..].iter().rev() {
            tree.spans[tree.parents[node as usize] as usize].1 += tree.spans[node as usize].1;
        }
        let mut next_child = vec![1; count];
        for &node in &tree.order[1..] {
            let (node, parent) = (node as usize, tree.parents[node as usize] as usize);
            tree.spans[node].0 = tree.spans[parent].0 + next_child[parent];
            next_child[parent] += tree.spans[node].1;
        }
        tree
    }

    /// Its place in the order; above all others if it cannot be reached.
    pub fn rank(&self, node: u32) -> u32 {
        self.rank[node as usize]
    }

    /// The nearest node that every path to this one goes through.
    pub fn parent(&self, node: u32) -> Option<u32> {
        Some(self.parents[node as usize]).filter(|&parent| parent != node && parent != NONE)
    }

    pub fn dominates(&self, above: u32, node: u32) -> bool {
        let ((start, size), (own, _)) = (self.spans[above as usize], self.spans[node as usize]);
        self.rank(above) != NONE && self.rank(node) != NONE && own.wrapping_sub(start) < size
    }

    /// The nearest node that dominates both.
    pub fn common(&self, mut one: u32, mut other: u32) -> u32 {
        while one != other {
            let later = if self.rank(one) > self.rank(other) { &mut one } else { &mut other };
            *later = self.parents[*later as usize];
        }
        one
    }
}

/// The natural loops, each known by its header.
pub struct Loops {
    innermost: Vec<Option<u32>>,
    outer: Vec<Option<u32>>,
    /// False if some loop can be entered in the middle.
    pub is_reducible: bool,
}

impl Loops {
    pub fn new(tree: &Dominators) -> Loops {
        let count = tree.rank.len();
        let mut loops = Loops { innermost: vec![None; count], outer: vec![None; count], is_reducible: true };
        // Inner loops have later headers, so they are found first.
        for &header in tree.order.iter().rev() {
            let mut pending = Vec::new();
            for &from in tree
                .predecessors
                .get(header as usize)
                .iter()
                .filter(|&&from| tree.rank(from) >= tree.rank(header))
            {
                if tree.dominates(header, from) {
                    loops.innermost[header as usize] = Some(header);
                    pending.push(from);
                } else {
                    loops.is_reducible = false;
                }
            }
            while let Some(node) = pending.pop() {
                let outermost = loops.around(node).last();
                match outermost {
                    Some(found) if found == header => continue,
                    Some(inner) => loops.outer[inner as usize] = Some(header),
                    None => loops.innermost[node as usize] = Some(header),
                }
                pending.extend(tree.predecessors.get(outermost.unwrap_or(node) as usize));
            }
        }
        loops
    }

    pub fn innermost(&self, node: u32) -> Option<u32> {
        self.innermost[node as usize]
    }

    /// The headers of the loops that a node is in, from the inside out.
    pub fn around(&self, node: u32) -> impl Iterator<Item = u32> + '_ {
        core::iter::successors(self.innermost(node), |&header| self.outer[header as usize])
    }

    pub fn contains(&self, header: u32, node: u32) -> bool {
        self.around(node).any(|found| found == header)
    }
}

impl Function {
    /// A block's edges, with the exception edge first so that a handler comes after what it covers.
    #[inline]
    fn successor(&self, block: u32, position: usize) -> Option<u32> {
        let block = &self.blocks[block as usize];
        match (block.handler, position) {
            (Some(handler), 0) => Some(handler.0),
            (handler, _) => Some(block.successors.get(position - usize::from(handler.is_some()))?.0),
        }
    }

    pub fn reachable_blocks(&self) -> Vec<BlockId> {
        let order = reverse_postorder(self.blocks.len(), 0, |block, at| self.successor(block, at));
        order.into_iter().map(BlockId).collect()
    }

    pub fn dominators(&self) -> Dominators {
        Dominators::new(self.blocks.len(), 0, |block, at| self.successor(block, at))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tree(edges: &[&[u32]]) -> Dominators {
        Dominators::new(edges.len(), 0, |node, at| edges[node as usize].get(at).copied())
    }

    #[test]
    fn finds_dominators_and_nested_loops() {
        let tree = tree(&[&[1], &[2, 5], &[3, 4], &[2], &[1], &[]]);
        assert_eq!([3, 4, 5].map(|node| tree.parent(node)), [Some(2), Some(2), Some(1)]);
        assert!(tree.dominates(1, 3) && !tree.dominates(3, 4));
        let loops = Loops::new(&tree);
        assert_eq!(loops.around(3).collect::<Vec<_>>(), [2, 1]);
        assert!(loops.is_reducible && loops.innermost(5).is_none());
    }

    #[test]
    fn notices_a_loop_with_two_entries() {
        assert!(!Loops::new(&tree(&[&[1, 2], &[2], &[1]])).is_reducible);
    }
}
