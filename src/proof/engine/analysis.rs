//! Turns a conflict into a clause with one literal of its level, and jumps back.

use super::clauses::Learned;
use super::rows::Row;
use super::{End, Engine, Reason};
use crate::proof::inequality::Literal;
use crate::proof::log::Log;

/// How many reasons deep a literal is tested for following from the others.
const DEEPEST_TEST: u32 = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// In the clause, or implied by it.
    Seen,
    NotImplied,
}

pub(super) struct Scratch {
    /// By variable.
    marks: Vec<Mark>,
    marked: Vec<usize>,
    causes: Vec<Literal>,
}

impl Scratch {
    pub fn new(variable_count: usize) -> Self {
        Self {
            marks: vec![Mark::None; variable_count],
            marked: Vec::new(),
            causes: Vec::new(),
        }
    }

    fn mark(&mut self, literal: Literal, mark: Mark) {
        self.marks[literal.variable()] = mark;
        self.marked.push(literal.variable());
    }
}

impl Engine {
    pub(super) fn learn(&mut self, conflict: Reason, log: &mut Log<'_>) -> Result<(), End> {
        if self.level() == 0 {
            return Err(End::Refuted);
        }
        let mut clause = self.first_cut(conflict, log).ok_or(End::Refuted)?;
        let first = clause[0];
        clause.retain(|&literal| literal == first || !self.is_implied(literal, DEEPEST_TEST));
        for variable in self.scratch.marked.drain(..) {
            self.scratch.marks[variable] = Mark::None;
        }
        self.order.decay();

        clause.sort_by_key(|&literal| std::cmp::Reverse(self.level_of(literal)));
        if clause.len() == 1 {
            log.unit(first);
            self.backtrack(0, log);
            self.trail.assign(first, Reason::Decision);
            return Ok(());
        }
        let levels = clause.chunk_by(|&a, &b| self.level_of(a) == self.level_of(b));
        let learned = Learned {
            glue: levels.count() as u32,
            id: log.clause(&clause),
        };
        self.backtrack(self.level_of(clause[1]) as usize, log);
        let reason = self.clauses.add(clause.into(), Some(learned));
        self.trail.assign(first, reason);
        self.clauses.forget_if_due(&self.trail, log);
        Ok(())
    }

    fn level_of(&self, literal: Literal) -> u32 {
        self.trail.origin[literal.variable()].level
    }

    /// The false literals of the first cut with one literal at the conflict's level,
    /// that one first. `None` if the conflict needs no decision.
    fn first_cut(&mut self, conflict: Reason, log: &mut Log<'_>) -> Option<Vec<Literal>> {
        let mut causes = std::mem::take(&mut self.scratch.causes);
        self.explain(conflict, None, &mut causes, log);
        let levels = causes.iter().map(|&literal| self.level_of(literal));
        let level = levels.max().filter(|&level| level > 0)?;
        let (mut clause, mut open, mut position) = (Vec::new(), 0, self.trail.literals.len());
        loop {
            for &literal in &causes {
                if !self.costs_nothing(literal) {
                    self.scratch.mark(literal, Mark::Seen);
                    self.order.bump(literal.variable());
                    if self.level_of(literal) == level {
                        open += 1;
                    } else {
                        clause.push(literal);
                    }
                }
            }
            let is_seen = |it: &Literal| self.scratch.marks[it.variable()] == Mark::Seen;
            position = self.trail.literals[..position].iter().rposition(is_seen)?;
            let latest = self.trail.literals[position];
            open -= 1;
            if open == 0 {
                self.scratch.causes = causes;
                clause.insert(0, !latest);
                return Some(clause);
            }
            let reason = self.trail.origin[latest.variable()].reason;
            self.explain(reason, Some(latest), &mut causes, log);
        }
    }

    /// Whether an assigned literal would not lengthen the clause.
    fn costs_nothing(&self, literal: Literal) -> bool {
        self.scratch.marks[literal.variable()] == Mark::Seen || self.level_of(literal) == 0
    }

    /// Sets `causes` to false literals by which `reason` gives `forced`, or a conflict.
    fn explain(
        &mut self,
        reason: Reason,
        forced: Option<Literal>,
        causes: &mut Vec<Literal>,
        log: &mut Log<'_>,
    ) {
        causes.clear();
        let row = match reason {
            Reason::Decision => return,
            Reason::Clause(clause) => {
                let literals = self.clauses.literals(clause);
                self.ticks += 2 * literals.len() as u64;
                return causes.extend(literals.iter().filter(|&&it| Some(it) != forced));
            }
            Reason::Row(index) => &self.rows.rows[index as usize],
            Reason::Lemma(index) => {
                let lemma = &mut self.lemmas[index as usize];
                lemma.id.get_or_insert_with(|| log.derive(&lemma.steps));
                &self.lemmas[index as usize].row
            }
        };
        self.choose_causes(row, forced, causes);
        self.ticks += 3 * row.terms.len() as u64;
    }

    /// Takes the literals that cost nothing, and then the heaviest, until they suffice.
    fn choose_causes(&self, row: &Row, forced: Option<Literal>, causes: &mut Vec<Literal>) {
        let position = |literal: Literal| self.trail.origin[literal.variable()].position;
        let before = forced.map_or(u32::MAX, position);
        let is_cause = |literal| self.trail.is_false(literal) && position(literal) < before;
        let mut spare = row.excess;
        for term in &row.terms {
            if Some(term.literal) == forced
                || is_cause(term.literal) && self.costs_nothing(term.literal)
            {
                spare -= term.weight;
            }
        }
        for term in &row.terms {
            if spare < 0 {
                break;
            }
            if is_cause(term.literal) && !self.costs_nothing(term.literal) {
                spare -= term.weight;
                causes.push(term.literal);
            }
        }
    }

    /// Whether the clauses make a false literal false, given the rest of the cut.
    fn is_implied(&mut self, literal: Literal, depth: u32) -> bool {
        let Reason::Clause(clause) = self.trail.origin[literal.variable()].reason else {
            return false;
        };
        (1..self.clauses.literals(clause).len()).all(|at| {
            self.ticks += 2;
            let cause = self.clauses.literals(clause)[at];
            if self.scratch.marks[cause.variable()] == Mark::None && self.level_of(cause) > 0 {
                let follows = depth > 0 && self.is_implied(cause, depth - 1);
                let mark = if follows {
                    Mark::Seen
                } else {
                    Mark::NotImplied
                };
                self.scratch.mark(cause, mark);
            }
            self.costs_nothing(cause)
        })
    }
}
