//! Propagates clauses by two watched literals, and forgets the less useful learned ones.

use std::cmp::Reverse;

use super::{Reason, Trail};
use crate::proof::inequality::{Id, Literal};
use crate::proof::log::Log;

/// Half the learned clauses go once there are this many, and then this many more each time.
const FIRST_LIMIT: usize = 2000;
const LIMIT_GROWTH: usize = 150;

#[derive(Clone, Copy)]
pub(super) struct Learned {
    pub id: Id,
    /// The levels that its literals spanned: the fewer, the more often it propagates.
    pub glue: u32,
}

#[derive(Default)]
struct Clause {
    /// The first two are watched, and a forced one is first. Empty once forgotten.
    literals: Box<[Literal]>,
    learned: Option<Learned>,
}

#[derive(Clone, Copy)]
struct Watch {
    clause: u32,
    /// Another of its literals: while that is true, the clause need not be read.
    witness: Literal,
}

pub(super) struct Clauses {
    clauses: Vec<Clause>,
    vacant: Vec<u32>,
    /// By literal.
    watches: Vec<Vec<Watch>>,
    learned_count: usize,
    limit: usize,
}

impl Clauses {
    pub fn new(variable_count: usize) -> Self {
        Self {
            clauses: Vec::new(),
            vacant: Vec::new(),
            watches: vec![Vec::new(); 2 * variable_count],
            learned_count: 0,
            limit: FIRST_LIMIT,
        }
    }

    pub fn literals(&self, clause: u32) -> &[Literal] {
        &self.clauses[clause as usize].literals
    }

    pub fn learned_ids(&self) -> impl Iterator<Item = Id> {
        (self.clauses.iter()).filter_map(|clause| Some(clause.learned?.id))
    }

    /// Adds a clause of two or more literals, and watches the first two.
    pub fn add(&mut self, literals: Box<[Literal]>, learned: Option<Learned>) -> Reason {
        let clause = self.vacant.pop().unwrap_or_else(|| {
            self.clauses.push(Clause::default());
            self.clauses.len() as u32 - 1
        });
        for (watched, witness) in [(literals[0], literals[1]), (literals[1], literals[0])] {
            self.watches[watched.index()].push(Watch { clause, witness });
        }
        self.learned_count += usize::from(learned.is_some());
        self.clauses[clause as usize] = Clause { literals, learned };
        Reason::Clause(clause)
    }

    pub fn falsify(
        &mut self,
        literal: Literal,
        trail: &mut Trail,
        ticks: &mut u64,
    ) -> Option<Reason> {
        let mut watches = std::mem::take(&mut self.watches[literal.index()]);
        let mut conflict = None;
        *ticks += 2 + watches.len() as u64;
        watches.retain_mut(|watch| {
            if conflict.is_some() || trail.is_true[watch.witness.index()] {
                return true;
            }
            *ticks += 6;
            let literals = &mut self.clauses[watch.clause as usize].literals;
            if literals[0] == literal {
                literals.swap(0, 1);
            }
            watch.witness = literals[0];
            if trail.is_true[literals[0].index()] {
                return true;
            }
            if let Some(other) = (2..literals.len()).find(|&at| !trail.is_false(literals[at])) {
                literals.swap(1, other);
                self.watches[literals[1].index()].push(*watch);
                return false;
            }
            if trail.is_false(literals[0]) {
                conflict = Some(Reason::Clause(watch.clause));
            } else {
                trail.assign(literals[0], Reason::Clause(watch.clause));
            }
            true
        });
        self.watches[literal.index()] = watches;
        conflict
    }

    pub fn forget_if_due(&mut self, trail: &Trail, log: &mut Log<'_>) {
        if self.learned_count < self.limit {
            return;
        }
        self.limit += LIMIT_GROWTH;
        let mut idle = Vec::new();
        for (clause, index) in self.clauses.iter().zip(0..) {
            if let Some(Learned { id, glue }) = clause.learned {
                let first = clause.literals[0];
                let is_reason = trail.is_true[first.index()]
                    && trail.origin[first.variable()].reason == Reason::Clause(index);
                if !is_reason {
                    idle.push((Reverse((glue, clause.literals.len())), id, index));
                }
            }
        }
        idle.sort_unstable();
        idle.truncate(idle.len() / 2);
        log.delete(idle.iter().map(|&(_, id, _)| id));
        self.learned_count -= idle.len();
        for (_, _, index) in idle {
            self.clauses[index as usize] = Clause::default();
            self.vacant.push(index);
        }
        for watches in &mut self.watches {
            watches.retain(|watch| !self.clauses[watch.clause as usize].literals.is_empty());
        }
    }
}
