//! The assignment, in the order it was made, with the reason for each step.

use super::arena::ClauseId;
use crate::graph::Literal;

pub(super) const TRUE: i8 = 1;
pub(super) const FALSE: i8 = -1;
pub(super) const OPEN: i8 = 0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Reason {
    /// A decision, or a fact at the root.
    #[default]
    None,
    /// The other, false, literal of a clause of two.
    Pair(Literal),
    Clause(ClauseId),
    Row(u32),
    /// An inequality that the proof keeps.
    Lemma(u32),
}

impl Reason {
    pub fn clause(self) -> Option<ClauseId> {
        match self {
            Self::Clause(id) => Some(id),
            _ => None,
        }
    }
}

/// A constraint that the assignment violates.
#[derive(Clone, Copy, Debug)]
pub(super) enum Conflict {
    Pair(Literal, Literal),
    Clause(ClauseId),
    Row(u32),
}

/// How an assigned variable came by its value.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Assignment {
    pub level: u32,
    pub position: u32,
    pub reason: Reason,
}

pub(super) struct Trail {
    /// By literal.
    pub values: Vec<i8>,
    /// By variable.
    pub assignments: Vec<Assignment>,
    pub literals: Vec<Literal>,
    /// Where each level above the root starts.
    pub decisions: Vec<usize>,
}

impl Trail {
    pub fn new(variables: usize) -> Self {
        Self {
            values: vec![OPEN; 2 * variables],
            assignments: vec![Assignment::default(); variables],
            literals: Vec::with_capacity(variables),
            decisions: Vec::new(),
        }
    }

    #[inline]
    pub fn value(&self, literal: Literal) -> i8 {
        self.values[literal.index()]
    }

    #[inline]
    pub fn is_open(&self, variable: usize) -> bool {
        self.values[2 * variable] == OPEN
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.decisions.len() as u32
    }

    #[inline]
    pub fn level_of(&self, literal: Literal) -> u32 {
        self.assignments[literal.variable()].level
    }

    /// Whether one of the first `end` steps made the literal false.
    #[inline]
    pub fn is_false_before(&self, literal: Literal, end: usize) -> bool {
        self.value(literal) == FALSE
            && (self.assignments[literal.variable()].position as usize) < end
    }

    /// The number of steps on the levels up to `level`.
    pub fn end_of(&self, level: u32) -> usize {
        (self.decisions.get(level as usize).copied()).unwrap_or(self.literals.len())
    }

    #[inline]
    pub fn assign(&mut self, literal: Literal, reason: Reason) {
        self.values[literal.index()] = TRUE;
        self.values[(!literal).index()] = FALSE;
        self.assignments[literal.variable()] = Assignment {
            level: self.level(),
            position: self.literals.len() as u32,
            reason,
        };
        self.literals.push(literal);
    }

    pub fn decide(&mut self, literal: Literal) {
        self.decisions.push(self.literals.len());
        self.assign(literal, Reason::None);
    }
}
