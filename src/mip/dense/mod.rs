//! The tree below a node that has few variables and rows left.
//!
//! There a pivot on a dense tableau takes a few vector instructions a row, where the
//! sparse simplex, propagation and learning cost tens of times as much as the node is
//! worth. Nodes are still dropped only on a proof, and whatever the tableau cannot
//! settle goes back to the general tree.

mod branching;
mod model;
mod subtree;
mod tableau;

use branching::Costs;
use model::Model;
pub(super) use subtree::{Leftover, Subtree};

use super::domain::Domain;
use super::history::History;
use crate::model::{Control, Problem};
use crate::search::{Config, SolutionStore};

/// A whole problem gets a turn before anything else if its tableau has this few entries...
const TINY: usize = 2000;
/// ...for this many ticks, about what presolve and the root would take.
const BRIEF_WORK: u64 = 300_000;

impl Subtree {
    /// The subtree in `domain`, over the rows of `problem` that `is_wanted`; `None` if a
    /// variable has no bounds, or the tableau would have over `most` entries.
    pub fn within(
        problem: &Problem,
        domain: &Domain,
        is_wanted: impl Fn(usize) -> bool,
        history: Option<&History>,
        most: usize,
    ) -> Option<Self> {
        let model = Model::new(problem, domain, is_wanted, most)?;
        let costs = Costs::new(&model, history);
        let point = (0..problem.column_count()).map(|j| domain.lower(j));
        Some(Self::new(model, costs, point.collect()))
    }

    /// Tells `history` the pseudo-costs as they now stand.
    pub fn teach(&self, history: &History) {
        self.costs.write_back(&self.model, history);
    }
}

/// The specialist for tiny problems, which it often settles before presolve could start.
pub(crate) fn try_briefly(store: &SolutionStore, config: &Config, control: &Control) {
    let problem = store.problem();
    let is_knapsack = problem.row_count() == 1 && !problem.integer.contains(&false);
    let is_tiny = (problem.row_count() + 1) * problem.column_count() <= TINY;
    if !config.use_dense || !is_tiny || is_knapsack {
        return;
    }
    let mut domain = Domain::new(problem);
    domain.set_cutoff(store.cutoff());
    if domain.propagate().is_err() {
        return;
    }
    let Some(mut subtree) = Subtree::within(problem, &domain, |_| true, None, usize::MAX) else {
        return;
    };
    let budget = BRIEF_WORK.min(config.work_limit / 4);
    let offer = &mut |values: &[f64]| {
        store.offer(values);
    };
    let leftovers = subtree.search(budget, store, offer, control);
    let bounds = leftovers.iter().map(|leftover| leftover.bound);
    store.raise_bound(bounds.fold(f64::INFINITY, f64::min));
}
