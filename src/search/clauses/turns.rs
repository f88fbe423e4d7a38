//! Shares the work between the team and the general search.
//!
//! The relaxation of a clause says next to nothing, so a formula of clauses stays with
//! the team. With other rows it may say much, so the two take turns of growing work,
//! and neither holds the other up for long.

use super::cliques;
use super::formula::Formula;
use super::solver::Answer;
use super::team::Team;
use crate::model::Control;
use crate::search::{Ledger, Plan, Scope, presolve_and_run};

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
/// Under a cutoff, in a formula that was hard even without one.
const WITH_CUTOFF: Shares = Shares {
    toll: 4,
    opening: FIRST_TREE_WORK,
    turn: 4 * FIRST_TREE_WORK,
};

pub(super) fn solo_work(formula: &Formula) -> u64 {
    SOLO_WORK + SOLO_WORK_PER_LITERAL * formula.size()
}

/// Decides a formula whose solutions are those that the ledger still wants. `None` if a
/// limit came first, or the general search settled it or found the first solution.
pub(super) fn decide(
    formula: &Formula,
    ledger: &Ledger,
    plan: &Plan,
    control: &Control,
) -> Option<Answer> {
    let mut team = Team::new(formula, plan.seed, control);
    // A search with a limit on its work keeps half for what comes next.
    let mut left = plan.work_limit / 2;
    let mut take = |work: u64| {
        let work = work.min(left);
        left -= work;
        work
    };
    let solo = solo_work(formula);
    let answer = team.run(take(solo));
    if answer.is_some() || control.should_stop() {
        return answer;
    }
    // Solvers on other threads trade clauses whenever they get to it.
    let most = if plan.is_deterministic {
        1
    } else {
        MOST_THREADS
    };
    team.spread(formula, plan.threads.min(most));
    let grouped = cliques::with_groups(formula, control);
    let has_solution = ledger.value().is_finite();
    let shares = match (formula.rows.is_empty(), &grouped) {
        _ if has_solution => WITH_CUTOFF,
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
        general_turn(ledger, plan, tree_work, control);
        if ledger.is_settled() || ledger.value().is_finite() != has_solution {
            return None;
        }
        team_work = shares.turn.saturating_mul(scale);
        scale = scale.saturating_mul(GROWTH);
    }
}

/// Lets the general search try. It gets a ledger of its
/// own, so that its numerical doubts do not hold back a later exact proof.
fn general_turn(ledger: &Ledger, plan: &Plan, work: u64, control: &Control) {
    let own = ledger.nested(ledger.problem(), &<[f64]>::to_vec, Scope::Part);
    let mut plan = plan.after(0);
    (plan.work_limit, plan.use_specialists) = (work, false);
    presolve_and_run(&own, &plan, control);
    match own.is_settled() {
        true => ledger.close(),
        false => ledger.raise_bound(own.bound()),
    }
}
