//! Grows at-most-one rows into cliques of the conflict graph, and replaces all the
//! rows inside a clique by one. A group that was written pair by pair comes out as
//! the single row that it means, which is both smaller and tighter.

use std::cmp::Reverse;

use super::conflicts::{Conflicts, Literal};
use crate::presolve::effort::Effort;
use crate::presolve::workspace::{Rule, Workspace};

/// Ticks for each entry of the matrix, and more for each entry removed.
const TICKS_PER_ENTRY: usize = 10;
const TICKS_PER_REMOVED: usize = 50;

/// A literal with more neighbours than this is too dear to grow a clique from.
const MOST_NEIGHBOURS: usize = 20_000;

struct Merger<'a> {
    graph: Conflicts,
    effort: Effort<'a>,
    clique: Vec<Literal>,
    /// The literals in conflict with all of `clique`, with how many of each other.
    candidates: Vec<(Literal, u32)>,
    /// For each literal, the last walk that met it.
    met: Vec<u64>,
    walks: u64,
    /// For each group, how many of its literals are in `clique`.
    overlap: Vec<u32>,
    inside: Vec<usize>,
}

pub(in crate::presolve) fn run(workspace: &mut Workspace) {
    let graph = Conflicts::new(workspace);
    let is_inequality = |&group: &usize| {
        workspace.rows[graph.rows[group] as usize]
            .only_side()
            .is_some()
    };
    let mut seeds: Vec<usize> = (0..graph.rows.len()).filter(is_inequality).collect();
    if seeds.is_empty() {
        return;
    }
    seeds.sort_by_key(|&group| Reverse(graph.members(group).len()));
    let mut merger = Merger {
        effort: workspace.allowance(TICKS_PER_ENTRY),
        clique: Vec::new(),
        candidates: Vec::new(),
        met: vec![0; graph.degree.len()],
        walks: 0,
        overlap: vec![0; graph.rows.len()],
        inside: Vec::new(),
        graph,
    };
    for seed in seeds {
        if merger.effort.is_exhausted() {
            return;
        }
        if workspace.rows[merger.graph.rows[seed] as usize].alive && merger.grow(seed) {
            merger.replace_rows(workspace);
        }
    }
}

impl Merger<'_> {
    /// Marks the neighbours of `literal` with a new walk's number.
    fn walk(&mut self, literal: Literal) {
        self.walks += 1;
        self.effort.spend(self.graph.degree[literal as usize]);
        self.graph
            .for_each_neighbour(literal, |other| self.met[other as usize] = self.walks);
    }

    fn keep_neighbours_of(&mut self, literal: Literal) {
        self.walk(literal);
        self.candidates
            .retain(|&(other, _)| self.met[other as usize] == self.walks);
    }

    /// Extends a group greedily; returns whether `clique` is ready to use.
    fn grow(&mut self, seed: usize) -> bool {
        self.clique.clear();
        self.clique.extend(self.graph.members(seed));
        self.clique
            .sort_unstable_by_key(|&literal| self.graph.degree[literal as usize]);
        let (first, last) = (self.clique[0], self.clique[self.clique.len() - 1]);
        if self.graph.degree[last as usize] > MOST_NEIGHBOURS {
            return false;
        }
        self.candidates.clear();
        self.walks += 1;
        self.effort.spend(self.graph.degree[first as usize]);
        self.graph.for_each_neighbour(first, |other| {
            let is_new = std::mem::replace(&mut self.met[other as usize], self.walks) != self.walks;
            if is_new && self.graph.degree[other as usize] <= MOST_NEIGHBOURS {
                self.candidates.push((other, 0));
            }
        });
        let members = std::mem::take(&mut self.clique);
        self.walks += 1;
        members
            .iter()
            .for_each(|&literal| self.met[literal as usize] = self.walks);
        self.candidates
            .retain(|&(other, _)| self.met[other as usize] != self.walks);
        for &literal in &members[1..] {
            if !self.candidates.is_empty() {
                self.keep_neighbours_of(literal);
            }
        }
        self.clique = members;
        // The best connected first: they are the rest of the group that was meant.
        for k in 0..self.candidates.len() {
            if self.effort.is_exhausted() {
                return false;
            }
            self.walk(self.candidates[k].0);
            let linked = self
                .candidates
                .iter()
                .filter(|other| self.met[other.0 as usize] == self.walks);
            self.candidates[k].1 = linked.count() as u32;
            self.effort.spend(self.candidates.len() / 4);
        }
        self.candidates.sort_by_key(|candidate| candidate.1);
        while let Some((literal, _)) = self.candidates.pop() {
            // A literal and its negation never conflict directly, so no column repeats.
            self.clique.push(literal);
            self.keep_neighbours_of(literal);
        }
        self.clique.len() > 2
    }

    fn replace_rows(&mut self, workspace: &mut Workspace) {
        self.inside.clear();
        let memberships = self
            .clique
            .iter()
            .flat_map(|&literal| self.graph.memberships(literal));
        let mut stated = None;
        for group in memberships
            .clone()
            .map(|membership| membership.group as usize)
        {
            self.effort.spend(1);
            self.overlap[group] += 1;
            let overlap = self.overlap[group] as usize;
            if overlap < 2 || overlap < self.graph.members(group).len() {
                continue;
            }
            let row = self.graph.rows[group] as usize;
            if !workspace.rows[row].alive {
                continue;
            }
            if overlap == self.clique.len() && stated.is_none() {
                stated = Some(row);
            } else if workspace.rows[row].only_side().is_some() {
                self.inside.push(row);
            }
        }
        memberships.for_each(|membership| self.overlap[membership.group as usize] = 0);

        let removed: usize = self
            .inside
            .iter()
            .map(|&row| workspace.matrix.rows.len(row))
            .sum();
        if stated.is_none() {
            if self.inside.len() < 2 || self.clique.len() > 2 * removed {
                return;
            }
            let negated = self
                .clique
                .iter()
                .filter(|&&literal| literal & 1 == 0)
                .count();
            let term = |&literal: &Literal| {
                (
                    literal as usize / 2,
                    if literal & 1 == 1 { 1.0 } else { -1.0 },
                )
            };
            workspace.add_row(
                f64::NEG_INFINITY,
                1.0 - negated as f64,
                self.clique.iter().map(term),
            );
        }
        for &row in &self.inside {
            workspace.remove_row(row);
            workspace.count(Rule::Clique);
        }
        self.effort.grant(TICKS_PER_REMOVED * removed);
    }
}
