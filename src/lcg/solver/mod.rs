//! Conflict-driven search over the bounds of a [`Model`]'s integers.
//!
//! Bounds are the only state: a clause watches two of its atoms, and no atom has a Boolean of its
//! own (Bit-Monnot, 2023). One assumption, the probe's `k`, is the first decision.

mod analyse;
mod clauses;
mod decide;
mod explain;
mod propagate;
mod trail;

use super::atom::Atom;
use super::model::Model;
use crate::graph::Adjacency;
use crate::model::Control;
use crate::sat::{Batch, Mode, Restarts};
use analyse::Analysis;
use clauses::Clauses;
use decide::Decider;
use propagate::Rows;
use trail::{Reason, Trail};

/// Clauses are first forgotten after this many conflicts.
const REDUCE_INTERVAL: u64 = 1000;
/// A learnt clause is offered to other solvers up to this glue and this length.
const SHARED_GLUE: u32 = 4;
const SHARED_LENGTH: usize = 20;
/// The focus is a mean over about this many conflicts.
const FOCUS_MEMORY: u64 = 5000;
/// Ticks between two looks at the clock.
const TICKS_BETWEEN_POLLS: u64 = 200_000;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Answer {
    /// The value of each variable.
    Found(Vec<i32>),
    /// No point meets the assumption.
    Refuted,
    Unknown,
}

/// Why propagation stopped early.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Halt {
    /// The atoms in [`Solver::causes`] hold, and cannot all.
    Conflict,
    /// Bounds push each other up a wide range in small steps, which would take too long.
    Creeping,
}

pub(super) struct Solver {
    trail: Trail,
    clauses: Clauses,
    rows: Rows,
    groups: Adjacency<Atom>,
    /// For each view, the groups that its rise decides.
    groups_of: Adjacency,
    decider: Decider,
    restarts: Restarts,
    analysis: Analysis,
    /// The atoms behind a conflict or a deduction.
    causes: Vec<Atom>,
    assumption: Option<Atom>,
    /// Whether no point is left at all.
    pub is_refuted: bool,
    /// Whether it has given up for good.
    pub is_stuck: bool,
    /// Where good clauses collect, if anybody wants them.
    pub outbox: Option<Batch<Atom>>,
    /// The mean share of a conflict's decisions that its clause does without.
    pub focus: f64,
    pub work: u64,
}

impl Solver {
    pub fn new(model: &Model, seed: u64) -> Self {
        let members = model.groups.iter().zip(0..);
        let members = members.flat_map(|(atoms, at)| atoms.iter().map(move |it| (it.view(), at)));
        let mut solver = Self {
            trail: Trail::new(&model.bounds),
            clauses: Clauses::new(model.bounds.len()),
            rows: Rows::new(model),
            groups: model.groups.clone(),
            groups_of: Adjacency::grouped(model.bounds.len(), members),
            decider: Decider::new(model, seed),
            restarts: Restarts::new(Mode::Stable, REDUCE_INTERVAL),
            analysis: Analysis::default(),
            causes: Vec::new(),
            assumption: None,
            is_refuted: false,
            is_stuck: false,
            outbox: None,
            focus: 1.0,
            work: 10 * model.size(),
        };
        (model.clauses.iter()).for_each(|atoms| solver.add_clause(atoms, 0));
        solver
    }

    /// The least value of a view in any point that is left.
    pub fn root_bound(&self, view: usize) -> i32 {
        self.trail.root[view]
    }

    pub fn conflicts(&self) -> u64 {
        self.restarts.conflicts
    }

    /// Adds a clause whose atoms have different views. With a `glue` of zero it is never forgotten.
    pub fn add_clause(&mut self, atoms: &[Atom], glue: u32) {
        if atoms.iter().any(|&atom| self.trail.holds_at_root(atom)) {
            return;
        }
        self.backtrack(0);
        let open = atoms.iter().filter(|&&atom| !self.trail.holds(!atom));
        match open.copied().collect::<Vec<_>>()[..] {
            [] => self.is_refuted = true,
            [atom] => self.trail.set(atom, Reason::Decision),
            ref atoms => drop(self.clauses.add(atoms, glue)),
        }
    }

    /// Searches for about `work` ticks, and goes on where it was if the assumption is the same.
    pub fn search(&mut self, assumption: Option<Atom>, work: u64, control: &Control) -> Answer {
        if std::mem::replace(&mut self.assumption, assumption) != assumption {
            self.backtrack(0);
        }
        let (limit, mut next_poll) = (self.work.saturating_add(work), self.work);
        while !self.is_refuted && !self.is_stuck {
            if self.work > next_poll {
                next_poll = self.work + TICKS_BETWEEN_POLLS;
                if control.should_stop() {
                    break;
                }
            }
            match self.propagate() {
                Err(Halt::Creeping) => self.is_stuck = true,
                Err(Halt::Conflict) => self.learn(),
                Ok(()) if assumption.is_some_and(|atom| self.trail.holds(!atom)) => {
                    return Answer::Refuted;
                }
                Ok(()) if self.work > limit => break,
                Ok(()) if self.restarts.wants_restart(self.work) => self.restart(),
                Ok(()) => {
                    let open = assumption.filter(|&atom| !self.trail.holds(atom));
                    match open.or_else(|| self.next_decision()) {
                        Some(atom) => self.trail.decide(atom),
                        None => return Answer::Found(self.trail.point()),
                    }
                }
            }
        }
        if self.is_refuted {
            Answer::Refuted
        } else {
            Answer::Unknown
        }
    }

    /// Rules out the point just found.
    pub fn exclude_point(&mut self) {
        self.causes = self.trail.decisions().collect();
        self.learn();
    }

    fn learn(&mut self) {
        let Some((glue, level)) = self.analyse() else {
            self.is_refuted = true;
            return;
        };
        self.restarts.note_conflict(glue);
        let focus = 1.0 - f64::from(glue + 1) / self.trail.levels.len() as f64;
        self.focus += (focus - self.focus) / self.conflicts().min(FOCUS_MEMORY) as f64;
        self.decider.note_conflict(&self.trail, &self.restarts);
        self.backtrack(level);
        let learnt = &self.analysis.learnt;
        let reason = match learnt.len() {
            1 => Reason::Decision,
            _ => self.clauses.add(learnt, glue.max(1)),
        };
        self.trail.set(learnt[0], reason);
        if let Some(outbox) = &mut self.outbox
            && glue <= SHARED_GLUE
            && learnt.len() <= SHARED_LENGTH
        {
            outbox.push((glue.max(1), learnt.clone()));
        }
    }

    fn restart(&mut self) {
        self.restarts.note_restart(self.work);
        if let Some(count) = self.restarts.take_rephasing() {
            self.backtrack(0);
            self.decider.rephase(count);
        }
        if self.restarts.take_reduction() {
            self.backtrack(0);
            self.work += self.clauses.reduce(&self.trail) + self.rows.refresh(&self.trail);
        } else {
            let is_assumed = self.trail.decisions().next() == self.assumption;
            self.backtrack(usize::from(is_assumed));
        }
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.trail.levels.get(level) else {
            return;
        };
        self.work += self.rows.undo(&self.trail, start as usize);
        self.work += self.decider.undo(&self.trail, start as usize);
        self.clauses.head = self.clauses.head.min(start as usize);
        self.trail.backtrack(level);
    }
}
