//! The specialist for 0-1 problems whose relaxation tells little. The problem is read as a
//! formula and given to the CDCL solvers, which may take [`turns`] with branch and cut.

mod turns;

use crate::model::{Control, Problem};
use crate::sat::{Answer, Formula, Portfolio};
use crate::search::{Config, SolutionStore};

/// A formula is hard if one solver, ignoring the objective, meets this many conflicts
/// within a few times its solo work. Covers and assignments meet next to none.
const HARD_CONFLICTS: u64 = 25;
const TRIAL_WORK: u64 = 2;

/// Decides the problem if it is 0-1 and has no objective.
pub(crate) fn decide(store: &SolutionStore, config: &Config, control: &Control) {
    let problem = store.problem();
    if has_objective(problem) {
        return;
    }
    let Some(formula) = Formula::read(problem, control) else {
        return;
    };
    store.raise_bound(problem.offset);
    if !store.is_settled() {
        record(turns::decide(&formula, store, config, control), store);
    }
}

/// Minimises over a formula that is hard to satisfy at all, by asking again and again
/// for a better solution. An easy one is left to the general search, untouched.
pub(crate) fn optimise(store: &SolutionStore, config: &Config, control: &Control) {
    let problem = store.problem();
    let is_open = config.work_limit == u64::MAX && store.cutoff() == f64::INFINITY;
    if !(is_open && has_objective(problem) && is_mostly_logic(problem)) {
        return;
    }
    let Some(formula) = Formula::read(problem, control) else {
        return;
    };
    let mut portfolio = Portfolio::new(&formula, config.seed, control);
    let trial = portfolio.run(TRIAL_WORK * turns::solo_work(&formula));
    if trial != Some(Answer::Refuted) && portfolio.conflicts() < HARD_CONFLICTS {
        return;
    }
    drop(portfolio);
    let mut answer = trial.or_else(|| turns::decide(&formula, store, config, control));
    let mut cutoff = f64::INFINITY;
    while record(answer, store) && !store.is_settled() && store.cutoff() < cutoff {
        cutoff = store.cutoff();
        let better = formula.with_cutoff(problem, cutoff);
        answer = better.and_then(|better| turns::decide(&better, store, config, control));
    }
}

/// Tells the store. True if the answer was a solution.
fn record(answer: Option<Answer>, store: &SolutionStore) -> bool {
    match &answer {
        Some(Answer::Satisfied(values)) => {
            store.offer(&values.iter().copied().map(f64::from).collect::<Vec<_>>());
        }
        Some(Answer::Refuted) => store.close(),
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
        let (_, values) = problem.rows.outer(row);
        values.iter().all(|a| a.abs() == 1.0) && values.iter().any(|&a| a != values[0])
    };
    !problem.integer.contains(&false)
        && 2 * (0..problem.row_count()).filter(is_implication).count() > problem.row_count()
}
