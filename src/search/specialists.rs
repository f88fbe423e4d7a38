//! Engines for problems of one shape, which get their turn before the general search.
//!
//! A specialist looks at `ledger.problem()`, and returns at once if the shape is
//! not its own. Otherwise it works through the [`Ledger`]: `offer` for solutions,
//! `cutoff` and `incumbent` for what is known, `raise_bound` for bounds, and `close`
//! once no wanted solution is left. If the ledger is not settled when it returns,
//! the general search carries on with the solutions and the bound that it left.
//!
//! It keeps to `plan.threads`, `plan.seed`, `plan.work_limit` and `control`. It can
//! hand a sub-problem to the general search with [`super::presolve_and_run`],
//! clearing `use_specialists` in the plan if that should not come back to it.

use super::{Ledger, Plan, Verdict, clauses, covering, dense, knapsack};
use crate::model::Control;

type Specialist = fn(&Ledger, &Plan, &Control);

/// These see the problem as its author wrote it, once.
const BEFORE_PRESOLVE: &[Specialist] = &[
    without_rows,
    knapsack::try_briefly,
    dense::try_briefly,
    clauses::decide,
    covering::solve,
    clauses::optimise,
];

/// These see each presolved problem: the whole, each independent component, each
/// restart (`plan.restarts > 0`) and each neighbourhood (`plan.nesting > 0`).
const AFTER_PRESOLVE: &[Specialist] = &[
    without_rows,
    knapsack::solve,
    dense::try_briefly,
    clauses::decide,
];

pub(crate) fn before_presolve(ledger: &Ledger, plan: &Plan, control: &Control) {
    consult(BEFORE_PRESOLVE, ledger, plan, control);
}

pub(super) fn after_presolve(ledger: &Ledger, plan: &Plan, control: &Control) {
    consult(AFTER_PRESOLVE, ledger, plan, control);
}

fn consult(specialists: &[Specialist], ledger: &Ledger, plan: &Plan, control: &Control) {
    for specialist in specialists {
        if plan.use_specialists && !ledger.is_settled() {
            specialist(ledger, plan, control);
        }
    }
}

/// With no rows, each variable goes to its cheaper bound.
fn without_rows(ledger: &Ledger, _: &Plan, _: &Control) {
    let problem = ledger.problem();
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
    if point.is_some_and(|point| ledger.offer(&point) != Verdict::Rejected) {
        ledger.close();
    }
}
