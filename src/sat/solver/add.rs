//! Adding clauses and rows: given or imported at the root, or learned after a jump back.

use super::Solver;
use super::arena::{ClauseId, Label};
use super::propagate::Watch;
use super::trail::{FALSE, OPEN, Reason, TRUE};
use crate::graph::Literal;
use crate::sat::row::Row;

/// Other solvers get the clauses of at most this glue.
const SHARED_GLUE: u32 = 4;
const LONGEST_SHARED: usize = 40;

impl Solver<'_> {
    /// At the root. Returns its id, if three or more of its literals are open and none is true.
    pub(super) fn add_clause(&mut self, literals: &[Literal], label: Label) -> Option<ClauseId> {
        let value = |&literal: &Literal| self.trail.value(literal);
        if literals.iter().any(|literal| value(literal) != OPEN) {
            if literals.iter().any(|literal| value(literal) == TRUE) {
                return None;
            }
            let open = literals.iter().filter(|literal| value(literal) != FALSE);
            return self.add_clause(&open.copied().collect::<Vec<_>>(), label);
        }
        match *literals {
            [] => self.is_refuted = true,
            [unit] => self.trail.assign(unit, Reason::None),
            _ => return self.watch(literals, label).clause(),
        }
        None
    }

    /// At the root.
    pub(super) fn add_row(&mut self, mut row: Row, label: Label) {
        self.drop_fixed(&mut row);
        if row.degree <= 0 {
            return;
        }
        row.simplify();
        if row.is_clause() {
            self.add_clause(&row.literals().collect::<Vec<_>>(), label);
        } else {
            self.is_refuted |= self.rows.add(row, label, &mut self.trail).is_err();
        }
    }

    /// Takes the literals that are fixed at the root out of a row.
    pub(super) fn drop_fixed(&self, row: &mut Row) {
        let root = self.trail.end_of(0);
        row.terms.retain(|term| {
            let is_true = self.trail.is_false_before(!term.literal, root);
            row.degree -= term.weight * i64::from(is_true);
            !is_true && !self.trail.is_false_before(term.literal, root)
        });
    }

    /// Stores a learned clause whose first literal is open and whose others are false,
    /// and makes the first true.
    pub(super) fn assert_clause(&mut self, clause: &mut [Literal], glue: u32) -> Option<ClauseId> {
        debug_assert_eq!(self.trail.value(clause[0]), OPEN);
        let highest = (1..clause.len()).max_by_key(|&place| self.trail.level_of(clause[place]));
        let reason = highest.map_or(Reason::None, |place| {
            clause.swap(1, place);
            self.watch(clause, Label::learned(glue))
        });
        self.trail.assign(clause[0], reason);
        if self.is_sharing && glue <= SHARED_GLUE && clause.len() <= LONGEST_SHARED {
            self.outbox.push((glue, clause.to_vec()));
        }
        reason.clause()
    }

    /// Stores a clause of two or more, and returns it as a reason for the first.
    pub(super) fn watch(&mut self, literals: &[Literal], label: Label) -> Reason {
        let (first, second) = (literals[0], literals[1]);
        if literals.len() == 2 {
            self.pairs[first.index()].push(second);
            self.pairs[second.index()].push(first);
            return Reason::Pair(second);
        }
        let clause = self.arena.push(literals, label);
        for (literal, blocker) in [(first, second), (second, first)] {
            self.watches[literal.index()].push(Watch { blocker, clause });
        }
        Reason::Clause(clause)
    }
}
