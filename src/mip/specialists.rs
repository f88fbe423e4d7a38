//! Engines for problems of one shape, which get their turn before the general search.
//!
//! A specialist looks at `store.problem()`, and returns at once if the shape is
//! not its own. Otherwise it works through the [`SolutionStore`]: `offer` for solutions,
//! `cutoff` and `incumbent` for what is known, `raise_bound` for bounds, and `close`
//! once no wanted solution is left. If the store is not settled when it returns,
//! the general search carries on with the solutions and the bound that it left.
//!
//! It keeps to `config.threads`, `config.seed`, `config.work_limit` and `control`. It can
//! hand a sub-problem to the general search with [`super::presolve_and_run`],
//! clearing `use_specialists` in the config if that should not come back to it.

use super::{dense, sat_first};
use crate::knapsack;
use crate::model::{Control, Phase, Technique};
use crate::search::{Config, SolutionStore, Verdict};

pub(crate) type Specialist = (Technique, fn(&SolutionStore, &Config, &Control));

/// These see each presolved problem: the whole, each independent component, each
/// restart (`config.restarts > 0`) and each neighbourhood (`config.nesting > 0`).
pub(super) const AFTER_PRESOLVE: &[Specialist] = &[
    (Technique::KnapsackEngine, knapsack::solve),
    (Technique::DenseEngine, dense::try_briefly),
    (Technique::SatEngine, sat_first::decide),
];

pub(crate) fn consult(
    specialists: &[Specialist],
    store: &SolutionStore,
    config: &Config,
    control: &Control,
) {
    if !config.use_specialists || store.is_settled() {
        return;
    }
    control.timed(Phase::Specialists, || {
        without_rows(store);
        for &(technique, solve) in specialists.iter().take_while(|_| !store.is_settled()) {
            if let Some(call) = control.call(technique) {
                solve(store, config, control);
                call.found(store.is_settled().into());
            }
        }
    });
}

/// With no rows, each variable goes to its cheaper bound.
fn without_rows(store: &SolutionStore) {
    let problem = store.problem();
    if problem.row_count() > 0 {
        return;
    }
    let cheapest = |j: usize| {
        let (mut lower, mut upper) = (problem.column_lower[j], problem.column_upper[j]);
        if problem.integer[j] {
            (lower, upper) = (lower.ceil(), upper.floor());
        }
        let value = match problem.cost[j] {
            cost if cost > 0.0 => lower,
            cost if cost < 0.0 => upper,
            _ => lower.max(upper.min(0.0)),
        };
        (lower <= upper && value.is_finite()).then_some(value)
    };
    let point: Option<Vec<f64>> = (0..problem.column_count()).map(cheapest).collect();
    if point.is_some_and(|point| store.offer(&point) != Verdict::Rejected) {
        store.close();
    }
}
