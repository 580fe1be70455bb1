//! Weighs what speaks for and against two nodes being the same. Weights are in bits: the rarer a thing that
//! both have, the more it counts.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::digest::{Digest, digest};
use super::graph::{NodeId, Relation};
use super::table::Tables;
use super::{Pairs, REFERENCE, SUBJECT};
use crate::collections::Order;

/// What a feature counts for, as a share of its rarity.
const FAINT: f32 = 0.2;
const ORDINARY: f32 = 0.5;
/// The share of its weight that a feature costs when only one of the two has it.
const MISSING_FEATURE: f32 = 0.35;

/// Something that a node has: a feature, or a relation to a node that is matched.
#[derive(Clone, Copy, Debug)]
pub struct Clue {
    pub key: Digest,
    /// If both have it.
    pub gain: f32,
    /// If only one does.
    pub loss: f32,
    pub relation: Option<(Relation, bool)>,
}

/// For each side and node, its clues in the order of their keys.
pub struct Clues(pub [Vec<Vec<Clue>>; 2]);

/// What two nodes' clues add up to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Balance {
    pub gain: f32,
    pub loss: f32,
}

impl Balance {
    pub fn net(self) -> f32 {
        self.gain - self.loss
    }
}

impl core::ops::Add for Balance {
    type Output = Balance;

    fn add(self, other: Balance) -> Balance {
        Balance { gain: self.gain + other.gain, loss: self.loss + other.loss }
    }
}

/// The shares of its rarity that a relation gains if both have it, and loses if one lacks it. What a node
/// itself does must agree; its users and neighbours differ from app to app.
fn worth(relation: Relation, inverse: bool) -> (f32, f32) {
    use Relation::*;
    match (relation, inverse) {
        (Slot, _) => (1.2, 0.7),
        (Extends | IsMemberOf | IsNamed, false) => (1.0, 1.0),
        (Calls | Allocates | Implements, false) => (1.0, 0.5),
        (Dispatches | Mentions, false) => (0.8, 0.3),
        (Calls | Allocates | Extends | IsMemberOf | IsNamed | Argument(_), _) => (1.0, 0.25),
        (Dispatches | Mentions | Spells | Implements, _) => (0.8, 0.2),
        (Tests, _) => (0.4, 0.03),
        (Precedes, _) => (0.4, 0.02),
        (IsUsedBefore, _) => (0.35, 0.0),
        (IsNear, _) => (0.12, 0.0),
    }
}

/// How many bits it takes to pick `among` nodes out of a usual build's, to the nearest tenth or so.
fn rarity(among: u32) -> f32 {
    const USUAL: f32 = 12.0;
    // A float's bits grow as its logarithm does.
    let logarithm = (among.max(1) as f32).to_bits() as f32 / (1 << 23) as f32 - 127.0;
    (USUAL - logarithm).max(0.5)
}

impl Clues {
    /// What the nodes are by themselves.
    pub fn of_features(pairs: &Pairs) -> Clues {
        let mut counts: HashMap<Digest, [u32; 2]> = HashMap::new();
        for (side, graph) in pairs.graphs.iter().enumerate() {
            for feature in graph.nodes.iter().flat_map(|node| &node.features) {
                counts.entry(feature.digest).or_default()[side] += 1;
            }
        }
        let clue = |feature: &super::graph::Feature| {
            let [one, other] = counts[&feature.digest];
            let gain = rarity(one.max(other)) * if feature.is_faint { FAINT } else { ORDINARY };
            Clue { key: feature.digest, gain, loss: gain * MISSING_FEATURE, relation: None }
        };
        Clues(
            pairs.graphs.each_ref().map(|graph| {
                graph.nodes.iter().map(|node| node.features.iter().map(clue).collect()).collect()
            }),
        )
    }

    /// How the nodes that are `wanted` stand to those that are matched.
    pub fn of_relations(pairs: &Pairs, tables: &Tables, wanted: impl Fn(usize, NodeId) -> bool) -> Clues {
        let mut clues = pairs.graphs.each_ref().map(|graph| alloc::vec![Vec::new(); graph.nodes.len()]);
        let mut degrees: Vec<((Relation, bool), [u32; 2])> = Vec::new();
        for nodes in pairs.matched() {
            let edges = [SUBJECT, REFERENCE].map(|side| pairs.graphs[side].edges(nodes[side]));
            if !(0..2).any(|side| edges[side].iter().any(|edge| wanted(side, edge.other))) {
                continue;
            }
            degrees.clear();
            for (side, edge) in (0..2).flat_map(|side| edges[side].iter().map(move |edge| (side, edge))) {
                let kind = (edge.relation, edge.inverse);
                let at = degrees.iter().rposition(|(other, _)| *other == kind).unwrap_or_else(|| {
                    degrees.push((kind, [0; 2]));
                    degrees.len() - 1
                });
                degrees[at].1[side] += 1;
            }
            for side in [SUBJECT, REFERENCE] {
                for edge in edges[side].iter().filter(|edge| wanted(side, edge.other)) {
                    let kind = (edge.relation, edge.inverse);
                    let counts = degrees
                        .iter()
                        .find(|(other, _)| *other == kind)
                        .map_or([0; 2], |(_, counts)| *counts);
                    let (bits, (gain, loss)) =
                        (rarity(counts[0].max(counts[1])), worth(edge.relation, !edge.inverse));
                    clues[side][edge.other as usize].push(Clue {
                        key: digest((kind, nodes[REFERENCE])),
                        gain: bits * gain,
                        loss: bits * loss,
                        relation: Some((edge.relation, !edge.inverse)),
                    });
                }
            }
        }
        let (gain, loss) = worth(Relation::Slot, false);
        let slot = |key| Clue {
            key,
            gain: rarity(1) * gain,
            loss: rarity(1) * loss,
            relation: Some((Relation::Slot, false)),
        };
        tables.evidence(pairs, |side, node, key| {
            if wanted(side, node) {
                clues[side][node as usize].push(slot(key));
            }
        });
        for clues in clues.iter_mut().flatten() {
            clues.order_by_key(|clue| clue.key);
            clues.dedup_by_key(|clue| clue.key);
        }
        Clues(clues)
    }

    /// Adds up two nodes' clues, and tells `shared` of each that both have.
    pub fn balance(&self, nodes: [NodeId; 2], mut shared: impl FnMut(&Clue)) -> Balance {
        let [mut left, mut right] = [SUBJECT, REFERENCE].map(|side| &self.0[side][nodes[side] as usize][..]);
        let mut balance = Balance::default();
        while let ([one, after_one @ ..], [other, after_other @ ..]) = (left, right) {
            if one.key == other.key {
                balance.gain += one.gain;
                shared(one);
            } else {
                balance.loss += if one.key < other.key { one.loss } else { other.loss };
            }
            (left, right) = (
                if one.key <= other.key { after_one } else { left },
                if other.key <= one.key { after_other } else { right },
            );
        }
        balance.loss += left.iter().chain(right).map(|clue| clue.loss).sum::<f32>();
        balance
    }
}
