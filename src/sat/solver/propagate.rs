//! Unit propagation: pairs from plain lists, longer clauses by two watched literals (Moskewicz and
//! others, 2001), and rows, which cost most, last.

use super::Solver;
use super::arena::ClauseId;
use super::trail::{Conflict, FALSE, OPEN, Reason, TRUE};
use crate::graph::Literal;

#[derive(Clone, Copy, Debug)]
pub(super) struct Watch {
    /// A literal of the clause. While it is true, the clause need not be read.
    pub blocker: Literal,
    pub clause: ClauseId,
}

impl Solver<'_> {
    pub(super) fn propagate(&mut self) -> Result<(), Conflict> {
        loop {
            while let Some(&literal) = self.trail.literals.get(self.propagated) {
                self.propagated += 1;
                self.visit_pairs(!literal)?;
                self.visit_watches(!literal)?;
            }
            self.rows.propagate(&mut self.trail, &mut self.work)?;
            if self.propagated == self.trail.literals.len() {
                return Ok(());
            }
        }
    }

    #[inline]
    fn visit_pairs(&mut self, falsified: Literal) -> Result<(), Conflict> {
        let partners = &self.pairs[falsified.index()];
        self.work += 2 + partners.len() as u64 / 4;
        for &partner in partners {
            match self.trail.value(partner) {
                OPEN => self.trail.assign(partner, Reason::Pair(falsified)),
                FALSE => return Err(Conflict::Pair(falsified, partner)),
                _ => {}
            }
        }
        Ok(())
    }

    #[inline]
    fn visit_watches(&mut self, falsified: Literal) -> Result<(), Conflict> {
        if self.watches[falsified.index()].is_empty() {
            return Ok(());
        }
        let mut list = std::mem::take(&mut self.watches[falsified.index()]);
        let (watches, trail) = (list.as_mut_slice(), &mut self.trail);
        let (mut read, mut kept, mut opened, mut result) = (0, 0, 0, Ok(()));
        while let Some(&watch) = watches.get(read) {
            read += 1;
            watches[kept] = watch;
            kept += 1;
            if trail.value(watch.blocker) == TRUE {
                continue;
            }
            opened += 1;
            let (resume, literals) = self.arena.open(watch.clause);
            let other = Literal(literals[0].0 ^ literals[1].0 ^ falsified.0);
            let other_value = trail.value(other);
            if other_value == TRUE {
                watches[kept - 1].blocker = other;
                continue;
            }
            let (values, start) = (trail.values.as_slice(), *resume as usize);
            let is_usable = |literal: &Literal| values[literal.index()] != FALSE;
            let found = match literals[start..].iter().position(is_usable) {
                Some(offset) => Some(start + offset),
                None => (literals[2..start].iter().position(is_usable)).map(|offset| 2 + offset),
            };
            if let Some(place) = found {
                let replacement = literals[place];
                *resume = place as u32;
                if values[replacement.index()] == TRUE {
                    watches[kept - 1].blocker = replacement;
                    continue;
                }
                (literals[0], literals[1], literals[place]) = (other, replacement, falsified);
                self.watches[replacement.index()].push(Watch {
                    blocker: other,
                    clause: watch.clause,
                });
                kept -= 1;
            } else if other_value == OPEN {
                trail.assign(other, Reason::Clause(watch.clause));
            } else {
                result = Err(Conflict::Clause(watch.clause));
                break;
            }
        }
        self.work += read as u64 / 2 + 3 * opened;
        list.drain(kept..read);
        self.watches[falsified.index()] = list;
        result
    }
}
