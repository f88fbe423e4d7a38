//! The hooks through which a solver tells a proof what it learns, and takes lemmas from it.
//!
//! Every clause that resolution learns follows by reverse unit propagation (Goldberg and Novikov,
//! 2003), so a proof needs only the clause. A lemma is an inequality that the caller has derived
//! and keeps; the solver asks for its explanation when a conflict comes to rest on it, as in lazy
//! clause generation (Ohrimenko, Stuckey and Codish, 2009).

use super::Solver;
use super::arena::{ClauseId, Label};
use super::trail::{Conflict, Reason};
use crate::graph::Literal;

/// `()` is the sink of a search that writes no proof.
pub(crate) trait ProofSink {
    /// A clause without an id is short, and is never deleted.
    fn learned(&mut self, _clause: &[Literal], _id: Option<ClauseId>) {}

    fn deleted(&mut self, _id: ClauseId) {}

    /// Clauses are renumbered in rising order, and never upwards.
    fn renumbered(&mut self, _old: ClauseId, _new: Option<ClauseId>) {}

    /// The false literals by which a lemma gives `forced`, or else a conflict. `is_free` says of a
    /// literal that may be among them whether it comes without lengthening the learned clause.
    fn explain(
        &mut self,
        _lemma: u32,
        _forced: Option<Literal>,
        _is_free: impl Fn(Literal) -> Option<bool>,
    ) -> Vec<Literal> {
        Vec::new()
    }
}

impl ProofSink for () {}

/// For a caller that makes the decisions itself.
impl Solver<'_> {
    pub fn level(&self) -> usize {
        self.trail.level() as usize
    }

    pub fn value(&self, variable: usize) -> Option<bool> {
        (!self.trail.is_open(variable)).then(|| self.trail.values[2 * variable] > 0)
    }

    /// The literals that hold at the root, in the order in which they were found.
    pub fn units(&self) -> &[Literal] {
        &self.trail.literals[..self.trail.end_of(0)]
    }

    /// How much `variable` has had to do with recent conflicts.
    pub fn activity(&self, variable: usize) -> f64 {
        self.order.score(variable)
    }

    pub fn decide(&mut self, literal: Literal) {
        self.trail.decide(literal);
    }

    /// Makes an open literal true. Only at the root may it have no lemma.
    pub fn force(&mut self, literal: Literal, lemma: Option<u32>) {
        (self.trail).assign(literal, lemma.map_or(Reason::None, Reason::Lemma));
    }

    /// Learns from a lemma that the assignment violates.
    pub fn learn_from(&mut self, lemma: u32, proof: &mut impl ProofSink) {
        let causes = self.causes(lemma, None, proof);
        self.backtrack((causes.iter().map(|&it| self.trail.level_of(it))).fold(0, u32::max));
        let conflict = Conflict::Clause(self.arena.push(&causes, Label::PASSING));
        self.learn(conflict, proof);
    }
}
