//! The search for integer solutions: the dichotomy, its workers and the tree.
//!
//! Both methods run on the skeleton in [`dichotomy`] and keep their results in a
//! [`Ledger`]. [`paper`] adds nothing to it. `auto` first lets the [`specialists`]
//! try, splits off independent [`components`], strengthens the [`root`], and then
//! searches the [`tree`].

mod clauses;
mod components;
pub(crate) mod covering;
mod cuts;
mod dense;
mod dichotomy;
mod domain;
mod grid;
mod heuristics;
mod history;
mod judge;
mod knapsack;
mod leaf;
mod ledger;
pub(crate) mod paper;
mod plan;
mod relaxation;
mod root;
mod safe_bound;
pub(crate) mod specialists;
mod step;
mod symmetry;
#[cfg(test)]
mod tests;
mod tree;
mod witness;

pub(crate) use judge::Judge;
pub(crate) use ledger::{ENDLESS_BRANCHING, Ledger, Scope, Verdict};
pub(crate) use plan::Plan;

use crate::model::Control;
use crate::presolve::{self, Goal, Presolved};
use history::Heritage;

/// What a search reports besides the contents of its ledger.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outcome {
    /// In ticks of about one nonzero touched.
    pub work: u64,
    /// The relaxation has no least value, so the problem is infeasible or unbounded.
    pub is_unbounded: bool,
}

/// Searches the ledger's problem, already presolved, by the method `auto`.
pub(crate) fn run(ledger: &Ledger, plan: &Plan, control: &Control) -> Outcome {
    resume(ledger, Heritage::default(), plan, control)
}

/// Presolves the ledger's problem and searches what is left. This is how to solve
/// a sub-problem: give it a ledger of its own ([`Ledger::new`] with the problem as
/// its judge, or [`Ledger::nested`]), perhaps with a ceiling, and a plan from
/// [`Plan::for_part`]; afterwards, ask the ledger.
pub(crate) fn presolve_and_run(ledger: &Ledger, plan: &Plan, control: &Control) -> Outcome {
    presolve_and_resume(ledger, &Heritage::default(), plan, control)
}

fn presolve_and_resume(
    ledger: &Ledger,
    heritage: &Heritage,
    plan: &Plan,
    control: &Control,
) -> Outcome {
    /// What presolve is charged for each row, column and entry.
    const PRESOLVE_TICKS: usize = 100;
    if !plan.use_presolve {
        return resume(ledger, Heritage::default(), plan, control);
    }
    let problem = ledger.problem();
    let mut outcome = Outcome::default();
    match presolve::reduce(problem, Goal::Integer, control) {
        Presolved::Infeasible(_) => ledger.close(),
        Presolved::Stopped => {}
        Presolved::InfeasibleOrUnbounded => outcome.is_unbounded = true,
        Presolved::Reduced(reduction) => {
            let undo = |values: &[f64]| reduction.undo.values(values);
            let reduced = ledger.nested(&reduction.problem, &undo, Scope::Whole);
            let heritage = heritage.select(reduction.undo.origins());
            outcome = resume(&reduced, heritage, plan, control);
        }
    }
    let size = problem.rows.entry_count() + problem.row_count() + problem.column_count();
    outcome.work += (PRESOLVE_TICKS * size) as u64;
    outcome
}

fn resume(ledger: &Ledger, heritage: Heritage, plan: &Plan, control: &Control) -> Outcome {
    specialists::after_presolve(ledger, plan, control);
    if ledger.is_settled() || control.should_stop() {
        return Outcome::default();
    }
    components::solve_apart(ledger, plan, control)
        .unwrap_or_else(|| root::run(ledger, heritage, plan, control))
}
