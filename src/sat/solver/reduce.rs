//! Forgetting, in three tiers. Clauses of the lowest glue stay; those of middling glue
//! stay while they are used; of the rest, the worse part goes each time.
//!
//! It runs at the root, where no clause is a reason, and stores all that stay anew.

use std::cmp::Reverse;

use super::Solver;
use super::arena::{ClauseId, Label};

/// Clauses of this glue or less are never forgotten.
pub(super) const CORE_GLUE: u16 = 2;
const MIDDLE_GLUE: u16 = 6;

/// The reductions that a clause survives after a use.
#[inline]
pub(super) fn credit_for(glue: u16) -> u8 {
    1 + u8::from(glue <= MIDDLE_GLUE)
}

impl Solver<'_> {
    pub(super) fn reduce(&mut self) {
        self.forget_clauses();
        self.forget_rows();
        self.store_anew();
    }

    fn forget_clauses(&mut self) {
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

    /// Drops what is dead or satisfied, and false literals, and rebuilds the watches.
    fn store_anew(&mut self) {
        let old = std::mem::take(&mut self.arena);
        self.watches.iter_mut().for_each(Vec::clear);
        for id in old.living() {
            self.add_clause(old.literals(id), old.label(id));
        }
        for stored in self.rows.take_living() {
            self.work += 4 * stored.row.terms.len() as u64;
            self.add_row(stored.row, stored.label);
        }
        self.work += (old.words() + self.watches.len()) as u64;
    }
}
