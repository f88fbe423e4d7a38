//! The specialist for 0-1 problems whose relaxation tells little: search by propagation
//! and learning.
//!
//! The problem is read as a [`formula`] in whole numbers and given to a [`team`] of
//! [`solver`]s, which may take [`turns`] with the general search.

mod cliques;
mod exchange;
mod formula;
mod literal;
mod solver;
mod team;
#[cfg(test)]
mod tests;
mod turns;
mod walk;

use super::{Ledger, Plan};
use crate::model::{Control, Problem};
use formula::Formula;
use solver::Answer;
use team::Team;

/// A formula is hard if one solver, ignoring the objective, meets this many conflicts
/// within a few times its solo work. Covers and assignments meet next to none.
const HARD_CONFLICTS: u64 = 25;
const TRIAL_WORK: u64 = 2;

/// Decides the problem if it is 0-1 and has no objective.
pub(super) fn decide(ledger: &Ledger, plan: &Plan, control: &Control) {
    let problem = ledger.problem();
    if has_objective(problem) {
        return;
    }
    let Some(formula) = Formula::read(problem, control) else {
        return;
    };
    ledger.raise_bound(problem.offset);
    if !ledger.is_settled() {
        record(turns::decide(&formula, ledger, plan, control), ledger);
    }
}

/// Minimises over a formula that is hard to satisfy at all, by asking again and again
/// for a better solution. An easy one is left to the general search, untouched.
pub(super) fn optimise(ledger: &Ledger, plan: &Plan, control: &Control) {
    let problem = ledger.problem();
    let is_open = plan.work_limit == u64::MAX && ledger.cutoff() == f64::INFINITY;
    if !(is_open && has_objective(problem) && is_mostly_logic(problem)) {
        return;
    }
    let Some(formula) = Formula::read(problem, control) else {
        return;
    };
    let mut team = Team::new(&formula, plan.seed, control);
    let trial = team.run(TRIAL_WORK * turns::solo_work(&formula));
    if trial != Some(Answer::Refuted) && team.conflicts() < HARD_CONFLICTS {
        return;
    }
    drop(team);
    let mut answer = trial.or_else(|| turns::decide(&formula, ledger, plan, control));
    let mut cutoff = f64::INFINITY;
    while record(answer, ledger) && !ledger.is_settled() && ledger.cutoff() < cutoff {
        cutoff = ledger.cutoff();
        let better = formula.with_cutoff(problem, cutoff);
        answer = better.and_then(|better| turns::decide(&better, ledger, plan, control));
    }
}

/// Tells the ledger. True if the answer was a solution.
fn record(answer: Option<Answer>, ledger: &Ledger) -> bool {
    match &answer {
        Some(Answer::Satisfied(values)) => {
            ledger.offer(&values.iter().copied().map(f64::from).collect::<Vec<_>>());
        }
        Some(Answer::Refuted) => ledger.close(),
        None => {}
    }
    matches!(answer, Some(Answer::Satisfied(_)))
}

fn has_objective(problem: &Problem) -> bool {
    problem.cost.iter().any(|&cost| cost != 0.0)
}

/// Whether most rows look like implications: coefficients of 1 and of −1, and no other.
fn is_mostly_logic(problem: &Problem) -> bool {
    let is_implication = |&row: &usize| {
        let (_, values) = problem.rows.lane(row);
        values.iter().all(|a| a.abs() == 1.0) && values.iter().any(|&a| a != values[0])
    };
    !problem.integer.contains(&false)
        && 2 * (0..problem.row_count()).filter(is_implication).count() > problem.row_count()
}
