//! The debug mode: hold a known optimum, and stop at the step that cuts it off.
//!
//! Every deduction must keep each solution that is still wanted. With a witness in
//! the [`super::Plan`], each cut, no-good, fixing and pruning is tested against it,
//! so a wrong answer shows as a panic that names the technique at fault.

use std::collections::BTreeSet;
use std::sync::Arc;

use parking_lot::Mutex;

use super::Ledger;
use super::domain::{Bound, Domain};
use crate::model::tolerance;

/// A solution of the problem being searched.
#[derive(Clone, Debug)]
pub(super) struct Witness {
    pub values: Arc<[f64]>,
    pub objective: f64,
    /// The kinds of step that it has been held against while it was wanted.
    pub steps: Arc<Mutex<BTreeSet<&'static str>>>,
}

impl Witness {
    fn require(&self, is_kept: bool, ledger: &Ledger, step: &'static str) {
        if self.objective <= ledger.cutoff() {
            assert!(is_kept, "{step} cut off the known optimum");
            self.steps.lock().insert(step);
        }
    }

    fn obeys(&self, bound: Bound) -> bool {
        let room = 10.0 * tolerance::FEASIBILITY * bound.value.abs().clamp(1.0, 1e4);
        bound.violation(self.values[bound.column()]) <= room
    }

    /// Whether it lies in the region that these bounds mark out.
    pub fn obeys_all(&self, mut bounds: impl Iterator<Item = Bound>) -> bool {
        bounds.all(|bound| self.obeys(bound))
    }

    pub fn check_cut(
        &self,
        terms: &[(usize, f64)],
        side: f64,
        ledger: &Ledger,
        kind: &'static str,
    ) {
        let terms = terms.iter().map(|&(j, a)| a * self.values[j]);
        let size = terms.clone().fold(1.0, |size, term| term.abs().max(size));
        let is_kept = terms.sum::<f64>() <= side + tolerance::FEASIBILITY * size;
        self.require(is_kept, ledger, kind);
    }

    pub fn check_nogood(&self, bounds: &[Bound], ledger: &Ledger) {
        let is_kept = !self.obeys_all(bounds.iter().copied());
        self.require(is_kept, ledger, "a no-good");
    }

    /// For a domain that should hold the witness.
    pub fn check_domain(&self, domain: &Domain, ledger: &Ledger, step: &'static str) {
        let is_inside = |j| {
            self.obeys(Bound::at_least(j, domain.lower(j)))
                && self.obeys(Bound::at_most(j, domain.upper(j)))
        };
        let is_kept = !domain.is_empty() && (0..self.values.len()).all(is_inside);
        self.require(is_kept, ledger, step);
    }

    /// For the bound of a region that holds the witness; infinite if it is dropped.
    pub fn check_bound(&self, bound: f64, ledger: &Ledger, step: &'static str) {
        let room = tolerance::FEASIBILITY * self.objective.abs().max(ledger.grid().unit());
        self.require(bound <= self.objective + room, ledger, step);
    }
}
