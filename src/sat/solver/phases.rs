//! The value that a decision gives its variable: saved phases (Pipatsrisawat and Darwiche, 2007),
//! and targets (Biere and Fleury, 2020).

use super::Solver;
use super::restarts::Mode;
use super::trail::TRUE;
use crate::graph::Literal;
use crate::model::Technique;
use crate::sat::walk::Walker;

/// Local search gets one part in this many of the work.
const WALK_SHARE: u64 = 8;
/// One walk cannot be interrupted, so it is no longer than this.
const LONGEST_WALK: u64 = 20_000_000;

pub(super) struct Phases {
    /// The value that each variable had last.
    pub saved: Vec<bool>,
    first: Vec<bool>,
    /// The longest assignment without a conflict since it was last reset, and its length.
    target: Vec<bool>,
    target_length: usize,
    work_at_last_walk: u64,
}

impl Phases {
    pub fn new(first: Vec<bool>) -> Self {
        Self {
            saved: first.clone(),
            target: first.clone(),
            target_length: 0,
            first,
            work_at_last_walk: 0,
        }
    }

    pub fn choose(&self, variable: usize, mode: Mode) -> Literal {
        let phases = match mode {
            Mode::Focused => &self.saved,
            Mode::Stable => &self.target,
        };
        Literal::new(variable, phases[variable])
    }

    pub fn note_consistent(&mut self, literals: &[Literal]) {
        if literals.len() > self.target_length {
            self.target_length = literals.len();
            for literal in literals {
                self.target[literal.variable()] = literal.is_positive();
            }
        }
    }
}

impl Solver<'_> {
    /// Starts over from other phases, at the root: by turns the best so far, a walk
    /// from those, and the first ones or their opposite.
    pub(super) fn rephase(&mut self, turn: u64) {
        let (saved, first) = (&mut self.phases.saved, &self.phases.first);
        match turn % 6 {
            3 => saved.iter_mut().zip(first).for_each(|(a, b)| *a = !*b),
            0 => saved.copy_from_slice(first),
            _ => saved.copy_from_slice(&self.phases.target),
        }
        if turn % 3 == 1 {
            self.walk();
        }
        self.phases.target.copy_from_slice(&self.phases.saved);
        self.phases.target_length = 0;
    }

    /// The walk knows only clauses, so it would mislead where rows matter.
    fn walk(&mut self) {
        let Some(formula) = self.walked else {
            return;
        };
        let work = (self.work - self.phases.work_at_last_walk) / WALK_SHARE;
        if !formula.rows.is_empty() || work < formula.size() {
            return;
        }
        let Some(_call) = self.control.call(Technique::LocalSearch) else {
            return;
        };
        let (trail, saved) = (&self.trail, &mut self.phases.saved);
        for &literal in &trail.literals {
            debug_assert_eq!(trail.value(literal), TRUE);
            saved[literal.variable()] = literal.is_positive();
        }
        let new = || Walker::new(formula.variables, &formula.clauses);
        let is_fixed = |variable| !trail.is_open(variable);
        let walker = self.walker.get_or_insert_with(new);
        self.work += walker.walk(saved, is_fixed, work.min(LONGEST_WALK), &mut self.random);
        self.phases.work_at_last_walk = self.work;
    }
}
