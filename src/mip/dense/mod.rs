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

pub(super) use subtree::{Leftover, Subtree};

use super::domain::Domain;
use crate::model::Control;
use crate::search::{Config, SolutionStore};

/// A whole problem gets a turn before anything else if its tableau has this few entries...
const TINY: usize = 2000;
/// ...for this many ticks, about what presolve and the root would take.
const BRIEF_WORK: u64 = 300_000;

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
