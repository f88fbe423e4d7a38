//! Assignments, propagation and learned clauses, under either search.
//!
//! The checker repeats the propagation, so a learned clause is logged bare. A lemma
//! from the relaxation is logged only if a learned clause comes to rest on it.

mod analysis;
mod clauses;
mod order;
mod rows;

use super::inequality::{Id, Inequality, Literal, Term, sort};
use super::log::{Log, Operation};
use clauses::Clauses;
use order::Order;
use rows::{Row, Rows};

/// How a search ends.
#[derive(Debug)]
pub(super) enum End {
    /// The inequalities propagate to a conflict with no decision made.
    Refuted,
    Found(Vec<bool>),
}

/// What forced a literal, or is in conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    Decision,
    Clause(u32),
    Row(u32),
    Lemma(u32),
}

/// An inequality that serves until the search leaves its level.
struct Lemma {
    /// Only the literals that were false, and those that it forced.
    row: Row,
    steps: Vec<Operation>,
    id: Option<Id>,
    level: usize,
}

/// The assignment, and how it came about.
struct Trail {
    /// By literal.
    is_true: Vec<bool>,
    /// By variable.
    origin: Vec<Origin>,
    literals: Vec<Literal>,
    /// The place of each decision in `literals`.
    decisions: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Origin {
    reason: Reason,
    level: u32,
    position: u32,
}

pub(super) struct Engine {
    trail: Trail,
    /// This many literals of the trail have been propagated.
    propagated: usize,
    clauses: Clauses,
    rows: Rows,
    lemmas: Vec<Lemma>,
    order: Order,
    scratch: analysis::Scratch,
    /// This many of the trail's first literals are in the log, and this many of the
    /// log's units are on the trail.
    exported: usize,
    imported: usize,
    ticks: u64,
}

impl Trail {
    fn is_false(&self, literal: Literal) -> bool {
        self.is_true[(!literal).index()]
    }

    fn is_open(&self, literal: Literal) -> bool {
        !self.is_true[literal.index()] && !self.is_false(literal)
    }

    fn assign(&mut self, literal: Literal, reason: Reason) {
        self.is_true[literal.index()] = true;
        self.origin[literal.variable()] = Origin {
            reason,
            level: self.decisions.len() as u32,
            position: self.literals.len() as u32,
        };
        self.literals.push(literal);
    }
}

impl Engine {
    pub fn new<'a>(
        variable_count: usize,
        inequalities: impl IntoIterator<Item = &'a Inequality>,
    ) -> Result<Self, End> {
        let origin = Origin {
            reason: Reason::Decision,
            level: 0,
            position: 0,
        };
        let mut engine = Self {
            trail: Trail {
                is_true: vec![false; 2 * variable_count],
                origin: vec![origin; variable_count],
                literals: Vec::new(),
                decisions: Vec::new(),
            },
            propagated: 0,
            clauses: Clauses::new(variable_count),
            rows: Rows::new(variable_count),
            lemmas: Vec::new(),
            order: Order::new(variable_count),
            scratch: analysis::Scratch::new(variable_count),
            exported: 0,
            imported: 0,
            ticks: 0,
        };
        for inequality in inequalities {
            if inequality.is_clause() && inequality.terms.len() > 1 {
                let literals = inequality.terms.iter().map(|term| term.literal);
                engine.clauses.add(literals.collect(), None);
            } else if !engine.rows.add(inequality, &mut engine.trail) {
                return Err(End::Refuted);
            }
        }
        Ok(engine)
    }

    /// Work done: about one for each term touched.
    pub fn ticks(&self) -> u64 {
        self.ticks
    }

    pub fn level(&self) -> usize {
        self.trail.decisions.len()
    }

    pub fn value(&self, variable: usize) -> Option<bool> {
        let literal = Literal::new(variable, true);
        (!self.trail.is_open(literal)).then(|| self.trail.is_true[literal.index()])
    }

    /// How much `variable` has had to do with recent conflicts.
    pub fn activity(&self, variable: usize) -> f64 {
        self.order.activity(variable)
    }

    pub fn decide(&mut self, literal: Literal) {
        self.trail.decisions.push(self.trail.literals.len());
        self.trail.assign(literal, Reason::Decision);
    }

    /// Gives the most active open variable its last value. If none is open, the
    /// assignment is a solution.
    pub fn decide_by_activity(&mut self) -> Result<(), End> {
        let Some(literal) = self.order.next(|literal| self.trail.is_open(literal)) else {
            let values = self.trail.is_true.iter().step_by(2);
            return Err(End::Found(values.copied().collect()));
        };
        self.decide(literal);
        Ok(())
    }

    /// Propagates, and learns from each conflict, until there is none. Gives their number.
    pub fn settle(&mut self, log: &mut Log<'_>) -> Result<u64, End> {
        let mut conflicts = 0;
        loop {
            if let Some(conflict) = self.propagate() {
                self.learn(conflict, log)?;
                conflicts += 1;
            } else if self.level() > 0 || !self.exchange_units(log)? {
                return Ok(conflicts);
            }
        }
    }

    fn propagate(&mut self) -> Option<Reason> {
        while let Some(&literal) = self.trail.literals.get(self.propagated) {
            self.propagated += 1;
            let (trail, ticks) = (&mut self.trail, &mut self.ticks);
            let conflict = (self.rows.falsify(!literal, trail, ticks))
                .or_else(|| self.clauses.falsify(!literal, trail, ticks));
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// At level zero, logs the trail and takes up what the other search has logged.
    /// Says whether there is more to propagate.
    fn exchange_units(&mut self, log: &mut Log<'_>) -> Result<bool, End> {
        for &literal in &self.trail.literals[self.exported..] {
            log.unit(literal);
        }
        log.delete(self.lemmas.drain(..).filter_map(|lemma| lemma.id));
        for &literal in &log.units()[self.imported..] {
            if self.trail.is_false(literal) {
                return Err(End::Refuted);
            } else if self.trail.is_open(literal) {
                self.trail.assign(literal, Reason::Decision);
            }
        }
        (self.exported, self.imported) = (self.trail.literals.len(), log.units().len());
        Ok(self.propagated < self.exported)
    }

    /// Takes an inequality that `steps` derive, whose terms need not be sorted. Learns
    /// from it or propagates it, and says whether it did either.
    pub fn apply(
        &mut self,
        mut lemma: Inequality,
        steps: Vec<Operation>,
        log: &mut Log<'_>,
    ) -> Result<bool, End> {
        self.ticks += 4 * lemma.terms.len() as u64;
        let (trail, excess) = (&self.trail, lemma.total() - lemma.degree);
        let is_lost = |term: &Term| trail.is_false(term.literal);
        let lost = lemma.terms.iter().filter(|term| is_lost(term));
        let slack = excess - lost.map(|term| term.weight).sum::<i128>();
        let is_forced =
            |term: &Term| slack >= 0 && term.weight > slack && trail.is_open(term.literal);
        let forced: Vec<_> = lemma.terms.iter().copied().filter(is_forced).collect();
        if slack >= 0 && forced.is_empty() {
            return Ok(false);
        }
        lemma.terms.retain(|term| is_lost(term) || is_forced(term));
        sort(&mut lemma.terms);

        let reason = Reason::Lemma(self.lemmas.len() as u32);
        self.lemmas.push(Lemma {
            row: Row {
                terms: lemma.terms,
                excess,
            },
            id: (self.level() == 0).then(|| log.derive(&steps)),
            steps,
            level: self.level(),
        });
        for term in forced {
            self.trail.assign(term.literal, reason);
        }
        if slack < 0 {
            self.learn(reason, log)?;
        }
        Ok(true)
    }

    /// Spares the checker the learned clauses of an engine that is done with.
    pub fn forget_learned(&self, log: &mut Log<'_>) {
        log.delete(self.clauses.learned_ids());
    }

    pub fn backtrack(&mut self, level: usize, log: &mut Log<'_>) {
        let Some(&kept) = self.trail.decisions.get(level) else {
            return;
        };
        self.trail.decisions.truncate(level);
        for (literal, position) in self.trail.literals.drain(kept..).zip(kept..) {
            self.trail.is_true[literal.index()] = false;
            self.order.release(literal);
            if position < self.propagated {
                self.rows.restore(!literal);
            }
        }
        self.propagated = self.propagated.min(kept);
        let kept = self.lemmas.partition_point(|lemma| lemma.level <= level);
        log.delete(self.lemmas.drain(kept..).filter_map(|lemma| lemma.id));
    }
}
