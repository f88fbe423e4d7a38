//! Forgetting, in three tiers (Audemard and Simon, 2009; Oh, 2015). Clauses of the lowest glue
//! stay; those of middling glue stay while they are used; of the rest, the worse part goes each
//! time.
//!
//! It stores all that stay anew, and at the root it also simplifies them.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::arena::{ClauseId, Label};
use super::trail::Reason;
use super::{ARENA_GROWTH, ProofSink, Solver};

/// Clauses of this glue or less are never forgotten.
pub(super) const CORE_GLUE: u16 = 2;
const MIDDLE_GLUE: u16 = 6;

/// The reductions that a clause survives after a use.
#[inline]
pub(super) fn credit_for(glue: u16) -> u8 {
    1 + u8::from(glue <= MIDDLE_GLUE)
}

impl Solver<'_> {
    /// Call it when there is nothing to propagate.
    pub fn reduce_if_due(&mut self, proof: &mut impl ProofSink) {
        if !self.restarts.take_reduction() && self.arena.words() <= self.arena_limit {
            return;
        }
        for literal in &self.trail.literals[self.trail.end_of(0)..] {
            if let Reason::Clause(id) = self.trail.assignments[literal.variable()].reason {
                self.arena
                    .relabel(id, |label| label.credit = label.credit.max(1));
            }
        }
        self.forget_clauses(proof);
        if self.trail.level() == 0 {
            self.forget_rows();
            self.store_anew(proof);
        } else {
            self.compact(proof);
        }
        self.arena_limit = self.arena.words() + ARENA_GROWTH;
    }

    fn forget_clauses(&mut self, proof: &mut impl ProofSink) {
        let is_mortal = |&id: &ClauseId| self.arena.label(id).glue > CORE_GLUE;
        let mut idle: Vec<ClauseId> = self.arena.living().filter(is_mortal).collect();
        idle.retain(|&id| {
            let credit = self.arena.label(id).credit;
            (self.arena).relabel(id, |label| label.credit = credit.saturating_sub(1));
            credit == 0
        });
        let arena = &self.arena;
        idle.sort_by_cached_key(|&id| Reverse((arena.label(id).glue, arena.literals(id).len())));
        for &id in &idle[..idle.len() * 3 / 4] {
            self.arena.relabel(id, |label| label.is_dead = true);
            proof.deleted(id);
        }
    }

    /// A row costs its whole length in every propagation, so none stays for good.
    fn forget_rows(&mut self) {
        let labels = self.rows.stored.iter_mut().map(|stored| &mut stored.label);
        let mut learned: Vec<&mut Label> = labels.filter(|label| label.glue > 0).collect();
        learned.sort_by_key(|label| Reverse((label.credit == 0, label.glue)));
        let doomed = learned.len() / 2;
        for (rank, label) in learned.into_iter().enumerate() {
            label.is_dead |= rank < doomed;
            label.credit = label.credit.saturating_sub(1);
        }
    }

    /// Drops what is dead, and leaves every clause its watches and every literal its reason.
    fn compact(&mut self, proof: &mut impl ProofSink) {
        let (old, mut moved) = (std::mem::take(&mut self.arena), FxHashMap::default());
        self.watches.iter_mut().for_each(Vec::clear);
        for id in old.living() {
            let new = self.watch(old.literals(id), old.label(id)).clause();
            moved.extend(new.map(|new| (id, new)));
            proof.renumbered(id, new);
        }
        for literal in &self.trail.literals[self.trail.end_of(0)..] {
            if let Reason::Clause(id) = &mut self.trail.assignments[literal.variable()].reason {
                let copy = || self.arena.push(old.literals(*id), Label::PASSING);
                *id = moved.get(id).copied().unwrap_or_else(copy);
            }
        }
        self.work += (old.words() + self.watches.len()) as u64;
    }

    /// Drops what is dead or satisfied, and false literals, and rebuilds the watches.
    fn store_anew(&mut self, proof: &mut impl ProofSink) {
        let old = std::mem::take(&mut self.arena);
        self.watches.iter_mut().for_each(Vec::clear);
        for id in old.living() {
            proof.renumbered(id, self.add_clause(old.literals(id), old.label(id)));
        }
        for stored in self.rows.take_living() {
            self.work += 4 * stored.row.terms.len() as u64;
            self.add_row(stored.row, stored.label);
        }
        self.work += (old.words() + self.watches.len()) as u64;
    }
}
