//! Holds the tree's bounds and no-goods against a known optimum.

use super::domain::{Bound, Domain};
use crate::model::tolerance;
use crate::search::{DebugSolution, SolutionStore};

impl DebugSolution {
    fn obeys(&self, bound: Bound) -> bool {
        let room = 10.0 * tolerance::FEASIBILITY * bound.value.abs().clamp(1.0, 1e4);
        bound.violation(self.values[bound.column()]) <= room
    }

    /// Whether it lies in the region that these bounds mark out.
    pub(super) fn obeys_all(&self, mut bounds: impl Iterator<Item = Bound>) -> bool {
        bounds.all(|bound| self.obeys(bound))
    }

    pub(super) fn check_nogood(&self, bounds: &[Bound], store: &SolutionStore) {
        let is_kept = !self.obeys_all(bounds.iter().copied());
        self.require(is_kept, store, "a no-good");
    }

    /// For a domain that should hold the debug solution.
    pub(super) fn check_domain(&self, domain: &Domain, store: &SolutionStore, step: &'static str) {
        let is_inside = |j| {
            self.obeys(Bound::at_least(j, domain.lower(j)))
                && self.obeys(Bound::at_most(j, domain.upper(j)))
        };
        let is_kept = !domain.is_empty() && (0..self.values.len()).all(is_inside);
        self.require(is_kept, store, step);
    }
}
