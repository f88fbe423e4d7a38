//! One conflict-driven solver: decide, propagate, learn from the conflict, jump back.
//!
//! It runs in slices of counted work, and keeps its state between them.

mod add;
mod analyse;
mod arena;
mod cutting_planes;
mod phases;
mod proof_sink;
mod propagate;
mod reduce;
mod restarts;
mod rows;
mod trail;
mod vsids;

use fastrand::Rng;

use super::exchange::{Batch, Exchange};
use super::formula::Formula;
use super::walk::Walker;
use crate::graph::Literal;
use crate::model::Control;
use analyse::Analysis;
pub(crate) use arena::ClauseId;
use arena::{Arena, Label};
use cutting_planes::Sum;
use phases::Phases;
pub(crate) use proof_sink::ProofSink;
use propagate::Watch;
pub(crate) use restarts::{Mode, Restarts};
use rows::Rows;
use trail::{Conflict, OPEN, TRUE, Trail};
pub(crate) use vsids::Vsids;

/// The conflicts before the first reduction, for clauses and for the dearer rows.
const CLAUSE_REDUCE_INTERVAL: u64 = 500;
const ROW_REDUCE_INTERVAL: u64 = 100;
/// A reduction comes early once the arena has grown by this many words.
const ARENA_GROWTH: usize = 1 << 25;
/// Ticks between two looks at the clock within a conflict.
const CLOCK_WORK: u64 = 1 << 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Learning {
    Resolution,
    /// It logs no proof, and takes no lemmas.
    CuttingPlanes,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Satisfied(Vec<bool>),
    Refuted,
}

pub(crate) struct Solver<'a> {
    /// The formula, if local search is to choose phases.
    walked: Option<&'a Formula>,
    /// Its number in the portfolio; each searches in its own way.
    seat: usize,
    trail: Trail,
    /// The steps of the trail whose clauses have been visited.
    propagated: usize,
    /// For each literal, the partners in its clauses of two, and its watches.
    pairs: Vec<Vec<Literal>>,
    watches: Vec<Vec<Watch>>,
    arena: Arena,
    arena_limit: usize,
    rows: Rows,
    is_refuted: bool,
    order: Vsids,
    phases: Phases,
    restarts: Restarts,
    analysis: Analysis,
    /// Present when it learns by cutting planes.
    sum: Option<Box<Sum>>,
    walker: Option<Walker<'a>>,
    random: Rng,
    is_sharing: bool,
    inbox: Batch,
    outbox: Batch,
    exchange_cursor: usize,
    /// In ticks of a few nanoseconds.
    work: u64,
    control: Control,
    next_look: u64,
}

impl<'a> Solver<'a> {
    /// `None` if the solve is stopped first.
    pub fn new(
        formula: &Formula,
        learning: Learning,
        seat: usize,
        seed: u64,
        control: &Control,
    ) -> Option<Self> {
        let variables = formula.variables;
        let mut random = Rng::with_seed(seed ^ (seat as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let (scores, phases) = first_guesses(formula, seat > 0 || seed != 0, &mut random);
        let mode = [Mode::Focused, Mode::Stable][seat % 2];
        let (sum, reduce_interval) = match learning {
            Learning::Resolution => (None, CLAUSE_REDUCE_INTERVAL),
            Learning::CuttingPlanes => {
                let sum = Sum::new(variables, &formula.rows);
                (Some(Box::new(sum)), ROW_REDUCE_INTERVAL)
            }
        };
        let mut solver = Self {
            walked: None,
            seat,
            trail: Trail::new(variables),
            propagated: 0,
            pairs: vec![Vec::new(); 2 * variables],
            watches: vec![Vec::new(); 2 * variables],
            arena: Arena::default(),
            arena_limit: 0,
            rows: Rows::default(),
            is_refuted: false,
            order: Vsids::new(scores),
            phases: Phases::new(phases),
            restarts: Restarts::new(mode, reduce_interval),
            analysis: Analysis::new(variables),
            sum,
            walker: None,
            random,
            is_sharing: false,
            inbox: Batch::new(),
            outbox: Batch::new(),
            exchange_cursor: 0,
            work: 0,
            control: control.clone(),
            next_look: CLOCK_WORK,
        };
        for (step, clause) in formula.clauses.iter().enumerate() {
            if control.should_stop_at(step) {
                return None;
            }
            solver.add_clause(clause, Label::GIVEN);
        }
        for (step, row) in formula.rows.iter().enumerate() {
            if control.should_stop_at(step) {
                return None;
            }
            solver.add_row(row.clone(), Label::GIVEN);
        }
        solver.arena_limit = solver.arena.words() + ARENA_GROWTH;
        Some(solver)
    }

    pub fn with_local_search(mut self, formula: &'a Formula) -> Self {
        self.walked = Some(formula);
        self
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn conflicts(&self) -> u64 {
        self.restarts.conflicts
    }

    /// Hands over its short clauses, and takes the others' for its next restart.
    pub(super) fn trade(&mut self, exchange: &Exchange) {
        self.is_sharing = true;
        let outbox = std::mem::take(&mut self.outbox);
        let cursor = &mut self.exchange_cursor;
        exchange.trade(self.seat, cursor, outbox, &mut self.inbox);
    }

    /// Searches for about `work` more ticks.
    pub fn run(&mut self, work: u64) -> Option<Answer> {
        let until = self.work.saturating_add(work);
        loop {
            while self.learn_from_propagation(&mut ()) {}
            if let Some(answer) = self.answer() {
                return Some(answer);
            } else if self.work >= until || self.is_overdue() {
                return None;
            }
            self.restart_or_decide(&mut ());
        }
    }

    /// Propagates, and returns whether that met a conflict to learn from.
    #[inline]
    pub fn learn_from_propagation(&mut self, proof: &mut impl ProofSink) -> bool {
        !self.is_refuted
            && self
                .propagate()
                .map_err(|it| self.learn(it, proof))
                .is_err()
    }

    /// Ask when there is nothing to propagate.
    #[inline]
    pub fn answer(&self) -> Option<Answer> {
        if self.is_refuted {
            return Some(Answer::Refuted);
        }
        let values = self.trail.values.iter().step_by(2).map(|&it| it == TRUE);
        (self.trail.literals.len() == self.trail.assignments.len())
            .then(|| Answer::Satisfied(values.collect()))
    }

    #[inline]
    pub fn restart_or_decide(&mut self, proof: &mut impl ProofSink) {
        if self.restarts.wants_restart(self.work) || self.arena.words() > self.arena_limit {
            self.restart(proof);
        } else {
            self.decide_by_activity();
        }
    }

    /// Whether to give up learning from a conflict, which on long rows can take seconds.
    #[inline]
    fn is_overdue(&mut self) -> bool {
        if self.work >= self.next_look && !self.control.should_stop() {
            self.next_look = self.work + CLOCK_WORK;
        }
        self.work >= self.next_look
    }

    pub fn decide_by_activity(&mut self) {
        while let Some(variable) = self.order.pop() {
            self.work += 6;
            if self.trail.is_open(variable) {
                return (self.trail).decide(self.phases.choose(variable, self.restarts.mode));
            }
        }
    }

    fn learn(&mut self, conflict: Conflict, proof: &mut impl ProofSink) {
        let Some(&consistent) = self.trail.decisions.last() else {
            self.is_refuted = true;
            return;
        };
        (self.phases).note_consistent(&self.trail.literals[..consistent]);
        let glue = match self.sum.take() {
            None => Some(self.learn_clause(conflict, proof)),
            Some(mut sum) => {
                let glue = self.learn_row(conflict, &mut sum);
                self.sum = Some(sum);
                glue
            }
        };
        self.is_refuted |= glue.is_none();
        self.restarts.note_conflict(glue.unwrap_or(0));
        self.order.decay(self.restarts.decay());
    }

    fn restart(&mut self, proof: &mut impl ProofSink) {
        self.backtrack(0);
        self.restarts.note_restart(self.work);
        self.reduce_if_due(proof);
        if let Some(turn) = self.restarts.take_rephasing() {
            self.rephase(turn);
        }
        for (glue, clause) in std::mem::take(&mut self.inbox) {
            // One more than its author's glue, so that few stay without proving useful.
            self.add_clause(&clause, Label::learned(glue + 1));
        }
    }

    fn backtrack(&mut self, level: u32) {
        let end = self.trail.end_of(level);
        self.rows.backtrack(&self.trail, end);
        for literal in self.trail.literals.drain(end..) {
            self.trail.values[literal.index()] = OPEN;
            self.trail.values[(!literal).index()] = OPEN;
            self.phases.saved[literal.variable()] = literal.is_positive();
            self.order.insert(literal.variable());
        }
        self.trail.decisions.truncate(level as usize);
        self.propagated = self.propagated.min(end);
    }
}

/// Scores and phases from the formula alone: short constraints weigh most.
fn first_guesses(formula: &Formula, is_varied: bool, random: &mut Rng) -> (Vec<f64>, Vec<bool>) {
    let mut pulls = vec![0.0; 2 * formula.variables];
    for clause in formula.clauses.iter() {
        let pull = 1.0 / (1u64 << clause.len().min(60)) as f64;
        (clause.iter()).for_each(|literal| pulls[literal.index()] += pull);
    }
    for row in &formula.rows {
        let total: i64 = row.terms.iter().map(|term| term.weight).sum();
        for term in &row.terms {
            pulls[term.literal.index()] += term.weight as f64 / total as f64;
        }
    }
    let scale = 1e-3 / pulls.iter().copied().fold(1.0, f64::max);
    let guess = |pulls: &[f64]| {
        let noise = if is_varied { random.f64() } else { 1.0 };
        (scale * noise * (pulls[0] + pulls[1]), pulls[0] > pulls[1])
    };
    pulls.chunks(2).map(guess).unzip()
}
