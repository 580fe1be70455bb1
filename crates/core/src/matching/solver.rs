//! Matches nodes in rounds, the surest first. Each match is evidence about its neighbours in the next round.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::digest::{Digest, digest};
use super::evidence::{Balance, Clues};
use super::graph::{Entity, NodeId};
use super::table::Tables;
use super::{Pairs, REFERENCE, SUBJECT};
use crate::collections::Order;

/// A clue that more nodes than this have on one side suggests no pairs. It still counts for a pair.
const MOST_SHARERS: usize = 12;
/// The suggestions that are weighed in full, for each node.
const CANDIDATES: usize = 5;
/// A stage ends after this many rounds, or when one adds next to nothing.
const MOST_ROUNDS: usize = 5;
/// The clues that may be compared for each one that there is. Real builds need under a tenth of it.
const WORK_FOR_EACH_CLUE: usize = 1000;

/// What it takes to match.
#[derive(Clone, Copy)]
struct Bar {
    /// The least net weight.
    net: f32,
    /// Its least lead over any other pair with one of the two nodes.
    lead: f32,
    /// The most that may speak against it, as a share of what speaks for it.
    doubt: f32,
}

const SURE: Bar = Bar { net: 30.0, lead: 15.0, doubt: 0.25 };
const LIKELY: Bar = Bar { net: 18.0, lead: 8.0, doubt: 0.45 };
const PLAUSIBLE: Bar = Bar { net: 12.0, lead: 5.0, doubt: 0.7 };

type Pair = [NodeId; 2];

pub struct Solver<'a, 'b> {
    pairs: &'b mut Pairs<'a>,
    tables: &'b mut Tables<'a>,
    features: Clues,
    /// The pairs that rare features suggest.
    alike: Vec<Pair>,
    /// The balance of the features of each pair that has been weighed.
    likeness: HashMap<Pair, Balance>,
    work: usize,
}

impl<'a, 'b> Solver<'a, 'b> {
    pub fn solve(pairs: &'b mut Pairs<'a>, tables: &'b mut Tables<'a>) -> Clues {
        let features = Clues::of_features(pairs);
        let size = |graph: &super::graph::Graph| {
            (0..)
                .zip(&graph.nodes)
                .map(|(id, node)| node.features.len() + graph.edges(id).len())
                .sum::<usize>()
        };
        let work = pairs.graphs.iter().map(size).sum::<usize>().saturating_mul(WORK_FOR_EACH_CLUE);
        let mut solver =
            Solver { pairs, tables, features, alike: Vec::new(), likeness: HashMap::new(), work };
        solver.match_identities();
        solver.alike = solver.suggestions(&solver.features);
        for bar in [SURE, LIKELY] {
            solver.stage(bar);
        }
        solver.revise();
        for bar in [LIKELY, PLAUSIBLE] {
            solver.stage(bar);
        }
        solver.revise()
    }

    fn is_compatible(&self, pair: Pair) -> bool {
        let [one, other] = [SUBJECT, REFERENCE].map(|side| self.pairs.graphs[side].node(pair[side]));
        one.sort == other.sort && one.library.zip(other.library).is_none_or(|(one, other)| one == other)
    }

    fn match_identities(&mut self) {
        let mut named = Vec::new();
        for (side, graph) in self.pairs.graphs.iter().enumerate() {
            let nodes = (0..).zip(&graph.nodes);
            named
                .extend(nodes.filter_map(|(id, node)| Some((digest((node.sort, node.identity?)), side, id))));
        }
        named.order();
        for group in named.chunk_by(|one, other| one.0 == other.0) {
            if let [(_, SUBJECT, one), (_, REFERENCE, other)] = *group
                && self.is_compatible([one, other])
            {
                self.pairs.join([one, other]);
                self.pairs.by_name[one as usize] = true;
            }
        }
    }

    /// For each unmatched node, the few unmatched ones on the other side that share the most rare clues.
    fn suggestions(&self, clues: &Clues) -> Vec<Pair> {
        let mut having: Vec<(Digest, u8, NodeId, f32)> = Vec::new();
        for (side, nodes) in clues.0.iter().enumerate() {
            for (id, clues) in (0..).zip(nodes).filter(|&(id, _)| self.pairs.partner(side, id).is_none()) {
                having.extend(clues.iter().map(|clue| (clue.key, side as u8, id, clue.gain)));
            }
        }
        having.order_by_key(|&(key, side, ..)| (key, side));
        let mut shared: HashMap<Pair, f32> = HashMap::new();
        for group in having.chunk_by(|one, other| one.0 == other.0) {
            let (left, right) = group.split_at(group.partition_point(|clue| usize::from(clue.1) == SUBJECT));
            if left.len().max(right.len()) <= MOST_SHARERS {
                for (one, other) in left.iter().flat_map(|one| right.iter().map(move |other| (one, other))) {
                    if self.is_compatible([one.2, other.2]) {
                        *shared.entry([one.2, other.2]).or_default() += one.3;
                    }
                }
            }
        }
        let mut ranked: Vec<_> = shared.into_iter().map(|(pair, weight)| (!weight.to_bits(), pair)).collect();
        ranked.order();
        let mut taken = self.pairs.graphs.each_ref().map(|graph| alloc::vec![0; graph.nodes.len()]);
        let is_among_best = |pair: &Pair| {
            let places = [SUBJECT, REFERENCE].map(|side| {
                taken[side][pair[side] as usize] += 1;
                taken[side][pair[side] as usize]
            });
            places[SUBJECT].min(places[REFERENCE]) <= CANDIDATES
        };
        ranked.into_iter().map(|(_, pair)| pair).filter(is_among_best).collect()
    }

    /// None when the work allowed is done.
    fn weigh(&mut self, pair: Pair, relations: &Clues) -> Option<Balance> {
        let size = |clues: &Clues| (0..2).map(|side| clues.0[side][pair[side] as usize].len()).sum::<usize>();
        self.work = self.work.saturating_sub(size(relations) + size(&self.features));
        if self.work == 0 {
            return None;
        }
        let likeness = *self.likeness.entry(pair).or_insert_with(|| self.features.balance(pair, |_| ()));
        Some(likeness + relations.balance(pair, |_| ()))
    }

    fn stage(&mut self, bar: Bar) {
        for _ in 0..MOST_ROUNDS {
            if self.round(bar) <= self.pairs.graphs[SUBJECT].nodes.len() / 1000 {
                break;
            }
        }
    }

    /// Gives how many pairs it matched.
    fn round(&mut self, bar: Bar) -> usize {
        self.tables.place(self.pairs);
        let is_free = |side, id| self.pairs.partner(side, id).is_none();
        let relations = Clues::of_relations(self.pairs, self.tables, is_free);
        self.alike.retain(|pair| is_free(SUBJECT, pair[SUBJECT]) && is_free(REFERENCE, pair[REFERENCE]));
        let mut candidates = self.suggestions(&relations);
        candidates.extend(&self.alike);
        candidates.order();
        candidates.dedup();
        let weighed: Vec<_> =
            candidates.iter().map_while(|&pair| Some((pair, self.weigh(pair, &relations)?))).collect();
        if weighed.len() < candidates.len() {
            return 0;
        }
        // Each node's two highest net weights.
        let mut best = self.pairs.graphs.each_ref().map(|graph| alloc::vec![[0f32; 2]; graph.nodes.len()]);
        for (pair, balance) in &weighed {
            for side in [SUBJECT, REFERENCE] {
                let [first, second] = &mut best[side][pair[side] as usize];
                (*first, *second) = (first.max(balance.net()), second.max(first.min(balance.net())));
            }
        }
        let clears = |(pair, balance): &&(Pair, Balance)| {
            let rival =
                best[SUBJECT][pair[SUBJECT] as usize][1].max(best[REFERENCE][pair[REFERENCE] as usize][1]);
            balance.net() >= bar.net.max(rival + bar.lead) && balance.loss <= bar.doubt * balance.gain
        };
        weighed.iter().filter(clears).map(|&(pair, _)| self.pairs.join(pair)).count()
    }

    /// Undoes the matches that later ones speak against. Gives the relations that it judged by.
    fn revise(&mut self) -> Clues {
        self.tables.place(self.pairs);
        let relations =
            Clues::of_relations(self.pairs, self.tables, |side, id| self.pairs.partner(side, id).is_some());
        for pair in self.pairs.matched().collect::<Vec<_>>() {
            let is_code = matches!(self.pairs.graphs[SUBJECT].node(pair[SUBJECT]).entity, Entity::Code(_));
            let context = relations.balance(pair, |_| ());
            let net = (self.features.balance(pair, |_| ()) + context).net();
            let holds = net >= PLAUSIBLE.net && (context.net() > 0.0 || is_code && net >= 3.0 * SURE.net);
            if !holds && !self.pairs.by_name[pair[SUBJECT] as usize] {
                self.pairs.part(pair);
            }
        }
        relations
    }
}
