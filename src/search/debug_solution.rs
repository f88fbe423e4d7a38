//! The debug mode: hold a known optimum, and stop at the step that cuts it off.
//!
//! Every deduction must keep each solution that is still wanted. With a debug solution in
//! the [`super::Config`], each cut, no-good, fixing and pruning is tested against it,
//! so a wrong answer shows as a panic that names the technique at fault.

use std::collections::BTreeSet;
use std::sync::Arc;

use parking_lot::Mutex;

use super::SolutionStore;
use crate::model::tolerance;

/// A solution of the problem being searched.
#[derive(Clone, Debug)]
pub(crate) struct DebugSolution {
    pub values: Arc<[f64]>,
    pub objective: f64,
    /// The kinds of step that it has been held against while it was wanted.
    pub steps: Arc<Mutex<BTreeSet<&'static str>>>,
}

impl DebugSolution {
    pub fn require(&self, is_kept: bool, store: &SolutionStore, step: &'static str) {
        if self.objective <= store.cutoff() {
            assert!(is_kept, "{step} cut off the known optimum");
            self.steps.lock().insert(step);
        }
    }

    pub fn check_cut(
        &self,
        terms: &[(usize, f64)],
        side: f64,
        store: &SolutionStore,
        kind: &'static str,
    ) {
        let terms = terms.iter().map(|&(j, a)| a * self.values[j]);
        let size = terms.clone().fold(1.0, |size, term| term.abs().max(size));
        let is_kept = terms.sum::<f64>() <= side + tolerance::FEASIBILITY * size;
        self.require(is_kept, store, kind);
    }

    /// For the bound of a region that holds the debug solution; infinite if it is dropped.
    pub fn check_bound(&self, bound: f64, store: &SolutionStore, step: &'static str) {
        let room = tolerance::FEASIBILITY * self.objective.abs().max(store.grid().unit());
        self.require(bound <= self.objective + room, store, step);
    }
}
