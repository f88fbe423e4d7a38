//! Grows cliques of a conflict graph greedily (Achterberg and others, 2020, section 6.5).
//!
//! A clique starts from a seed, with the seed's common neighbours as candidates. The caller ranks
//! those, and each that joins strikes out the ones that it does not conflict with.

use super::{Adjacency, ConflictGraph, Literal};
use crate::model::Control;

/// A literal with more neighbours than this is too dear to grow a clique from.
const MOST_NEIGHBOURS: usize = 20_000;
/// [`cover_pairs`] may touch each pair this often, which keeps it linear.
const WORK_PER_PAIR: usize = 80;

pub(crate) struct CliqueFinder {
    pub graph: ConflictGraph,
    pub clique: Vec<Literal>,
    /// The neighbours visited so far.
    pub work: usize,
    /// The literals in conflict with all of `clique`, each with its rank.
    candidates: Vec<(Literal, u32)>,
    /// By literal: the last walk that met it.
    met: Vec<u64>,
    walks: u64,
    /// By clique of the table: how many of its literals are in `clique`.
    overlap: Vec<u32>,
}

impl CliqueFinder {
    pub fn new(graph: ConflictGraph) -> Self {
        Self {
            clique: Vec::new(),
            work: 0,
            candidates: Vec::new(),
            met: vec![0; graph.degree.len()],
            walks: 0,
            overlap: vec![0; graph.cliques.count()],
            graph,
        }
    }

    /// Extends a clique of the table, the best connected candidates first: they are the rest of
    /// the set that the model's author meant. Returns whether `clique` now has three or more. It
    /// gives up once `work` has passed `limit`.
    pub fn extend(&mut self, seed: usize, limit: usize) -> bool {
        self.graph.cliques[seed].clone_into(&mut self.clique);
        if !self.find_candidates() {
            return false;
        }
        for k in 0..self.candidates.len() {
            if self.work > limit {
                return false;
            }
            self.walk(self.candidates[k].0);
            let linked = (self.candidates.iter()).filter(|it| self.met[it.0.index()] == self.walks);
            self.candidates[k].1 = linked.count() as u32;
            self.work += self.candidates.len() / 4;
        }
        self.add_by_rank();
        self.clique.len() > 2
    }

    /// Grows a clique from one literal, the candidates of highest `rank` first. Returns how many
    /// there were, summed over the steps.
    pub fn grow(&mut self, first: Literal, rank: impl Fn(Literal) -> u32) -> usize {
        [first][..].clone_into(&mut self.clique);
        self.find_candidates();
        self.candidates.iter_mut().for_each(|it| it.1 = rank(it.0));
        self.add_by_rank()
    }

    /// The cliques of the table, of two or more, that lie within `clique`.
    pub fn within(&mut self) -> Vec<usize> {
        let memberships = (self.clique.iter()).flat_map(|it| &self.graph.memberships[it.index()]);
        let mut inside = Vec::new();
        for clique in memberships.clone().map(|it| it.clique as usize) {
            self.work += 1;
            self.overlap[clique] += 1;
            if self.overlap[clique] as usize == self.graph.cliques[clique].len().max(2) {
                inside.push(clique);
            }
        }
        memberships.for_each(|it| self.overlap[it.clique as usize] = 0);
        inside
    }

    /// Returns whether the seed's neighbours are few enough.
    fn find_candidates(&mut self) -> bool {
        let degree = |literal: Literal| self.graph.degree[literal.index()];
        self.candidates.clear();
        self.clique.sort_unstable_by_key(|&it| degree(it));
        if degree(self.clique[self.clique.len() - 1]) > MOST_NEIGHBOURS {
            return false;
        }
        self.walks += 1;
        self.work += degree(self.clique[0]);
        (self.clique.iter()).for_each(|it| self.met[it.index()] = self.walks);
        self.graph.for_each_neighbour(self.clique[0], |other| {
            let is_new = std::mem::replace(&mut self.met[other.index()], self.walks) != self.walks;
            if is_new && degree(other) <= MOST_NEIGHBOURS {
                self.candidates.push((other, 0));
            }
        });
        for member in 1..self.clique.len() {
            if !self.candidates.is_empty() {
                self.keep_neighbours_of(self.clique[member]);
            }
        }
        true
    }

    fn add_by_rank(&mut self) -> usize {
        let mut seen = 0;
        self.candidates.sort_by_key(|it| it.1);
        while let Some((literal, _)) = self.candidates.pop() {
            // A literal and its negation are never listed together, so no variable repeats.
            self.clique.push(literal);
            seen += self.candidates.len() + 1;
            self.keep_neighbours_of(literal);
        }
        seen
    }

    /// Marks the neighbours of `literal` with a new walk's number.
    fn walk(&mut self, literal: Literal) {
        self.walks += 1;
        self.work += self.graph.degree[literal.index()];
        (self.graph).for_each_neighbour(literal, |other| self.met[other.index()] = self.walks);
    }

    fn keep_neighbours_of(&mut self, literal: Literal) {
        self.walk(literal);
        self.candidates
            .retain(|it| self.met[it.0.index()] == self.walks);
    }
}

/// Gathers clauses of two into sets in which every two literals form a clause, so that all but
/// one must hold. Returns the sets, and for each clause whether one holds it; `None` if stopped.
pub(crate) fn cover_pairs(
    variable_count: usize,
    clauses: impl Iterator<Item = [Literal; 2]>,
    control: &Control,
) -> Option<(Adjacency<Literal>, Vec<bool>)> {
    let mut pairs = Adjacency::default();
    clauses.for_each(|[a, b]| pairs.push([!a, !b]));
    let (mut sets, mut is_covered) = (Adjacency::default(), vec![false; pairs.count()]);
    let limit = WORK_PER_PAIR * pairs.count();
    let mut finder = CliqueFinder::new(ConflictGraph::new(2 * variable_count, pairs));
    for pair in 0..is_covered.len() {
        if control.should_stop_at(pair) {
            return None;
        }
        if !is_covered[pair] && finder.work <= limit && finder.extend(pair, usize::MAX) {
            sets.push(finder.clique.iter().map(|&it| !it));
            finder
                .within()
                .into_iter()
                .for_each(|it| is_covered[it] = true);
        }
    }
    Some((sets, is_covered))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::model::seeded(300))]
        #[test]
        fn the_sets_are_maximal_cliques_and_hold_just_the_covered_pairs(
            edges in prop::collection::vec((0..12u32, 0..12u32), 0..60),
        ) {
            let edges = edges.into_iter().filter(|(a, b)| a / 2 != b / 2);
            let pairs: Vec<_> = edges.map(|(a, b)| [Literal(a), Literal(b)]).collect();
            let is_pair = |a, b| pairs.contains(&[a, b]) || pairs.contains(&[b, a]);
            let (sets, is_covered) = cover_pairs(6, pairs.iter().copied(), &Control::default()).unwrap();
            for set in sets.iter() {
                for literal in (0..12).map(Literal) {
                    let fits = set.iter().all(|&it| it == literal || is_pair(it, literal));
                    prop_assert_eq!(fits, set.contains(&literal));
                }
            }
            for (pair, is_covered) in pairs.iter().zip(is_covered) {
                let is_held = sets.iter().any(|set| pair.iter().all(|it| set.contains(it)));
                prop_assert_eq!(is_covered, is_held);
            }
        }
    }
}
