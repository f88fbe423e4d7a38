//! The specialist for 0-1 problems with no objective: search by propagation and learning.
//!
//! The problem is read as a [`formula`] in whole numbers and given to a [`team`] of
//! [`solver`]s. The relaxation of a clause says next to nothing, so a formula of
//! clauses stays with them. With other rows it may say much, so the team and the
//! general search take turns of growing work, and neither holds the other up for long.

mod cliques;
mod exchange;
mod formula;
mod literal;
mod solver;
mod team;
#[cfg(test)]
mod tests;
mod walk;

use super::{Ledger, Plan, Scope, presolve_and_run};
use crate::model::Control;
use formula::Formula;
use solver::Answer;
use team::Team;

/// One solver works alone for this many ticks, and some more for each literal. Most
/// formulas end here, before a thread is started or a group is looked for.
const SOLO_WORK: u64 = 300_000;
const SOLO_WORK_PER_LITERAL: u64 = 10;
/// The least turn of the general search, which starts afresh each time.
const FIRST_TREE_WORK: u64 = 100_000_000;
/// Each turn of the general search is this many times the one before.
const GROWTH: u64 = 4;
/// More solvers than this add memory and little else.
const MOST_THREADS: usize = 32;

/// How the work is shared, by what the formula holds besides clauses.
#[derive(Clone, Copy)]
struct Shares {
    /// The ticks of resolution for each tick of cutting planes.
    toll: u64,
    /// The team's ticks before the general search has its first turn, and after it.
    opening: u64,
    turn: u64,
}

/// Rows with weights or counts: the relaxation often decides at once.
const WITH_ROWS: Shares = Shares {
    toll: 1,
    opening: 500_000,
    turn: FIRST_TREE_WORK / 2,
};
/// Only groups recovered from pairs: counting matters seldom, but then it is all.
const WITH_GROUPS: Shares = Shares {
    toll: 16,
    opening: 4 * FIRST_TREE_WORK,
    turn: 32 * FIRST_TREE_WORK,
};

/// Decides the problem if it is 0-1 and has no objective.
pub(super) fn solve(ledger: &Ledger, plan: &Plan, control: &Control) {
    let problem = ledger.problem();
    if problem.cost.iter().any(|&cost| cost != 0.0) {
        return;
    }
    match Formula::read(problem).and_then(|formula| decide(&formula, ledger, plan, control)) {
        Some(Answer::Refuted) => ledger.close(),
        Some(Answer::Satisfied(values)) => {
            ledger.offer(&values.into_iter().map(f64::from).collect::<Vec<_>>());
            ledger.raise_bound(problem.offset);
        }
        None => {}
    }
}

/// `None` if the general search settled it, or a limit came first.
fn decide(formula: &Formula, ledger: &Ledger, plan: &Plan, control: &Control) -> Option<Answer> {
    let grouped;
    let mut team = Team::new(formula, plan.seed, control);
    // A search with a limit on its work keeps half for what comes next.
    let mut left = plan.work_limit / 2;
    let mut take = |work: u64| {
        let work = work.min(left);
        left -= work;
        work
    };
    let solo = SOLO_WORK + SOLO_WORK_PER_LITERAL * formula.size();
    let answer = team.run(take(solo));
    if answer.is_some() || control.should_stop() {
        return answer;
    }
    team.spread(formula, plan.threads.min(MOST_THREADS));
    grouped = cliques::with_groups(formula);
    let shares = match (formula.rows.is_empty(), &grouped) {
        (true, None) => return team.run(take(u64::MAX)),
        (true, Some(_)) => WITH_GROUPS,
        (false, _) => WITH_ROWS,
    };
    team.add_cutting_planes(grouped.as_ref().unwrap_or(formula), shares.toll);
    let (mut team_work, mut scale) = (shares.opening.max(solo), 1 + solo / FIRST_TREE_WORK);
    loop {
        let answer = team.run(take(team_work));
        let tree_work = take(FIRST_TREE_WORK.saturating_mul(scale));
        if answer.is_some() || tree_work == 0 || control.should_stop() {
            return answer;
        }
        if general_turn(ledger, plan, tree_work, control) {
            return None;
        }
        team_work = shares.turn.saturating_mul(scale);
        scale = scale.saturating_mul(GROWTH);
    }
}

/// Lets the general search try; true if it settles the problem. It gets a ledger of its
/// own, so that its numerical doubts do not hold back a later exact proof.
fn general_turn(ledger: &Ledger, plan: &Plan, work: u64, control: &Control) -> bool {
    let own = ledger.nested(ledger.problem(), &<[f64]>::to_vec, Scope::Part);
    let mut plan = plan.after(0);
    (plan.work_limit, plan.use_specialists) = (work, false);
    presolve_and_run(&own, &plan, control);
    if own.is_settled() {
        ledger.close();
    }
    own.is_settled()
}
