//! Shares the work between the portfolio and the general search.
//!
//! The relaxation of a clause says next to nothing, so a formula of clauses stays with
//! the portfolio. With other rows it may say much, so the two take turns of growing work,
//! and neither holds the other up for long.

use crate::mip::{presolve_and_run, without_mirror_images};
use crate::model::{Control, Technique};
use crate::sat::{Answer, Formula, Portfolio, cliques};
use crate::search::{Config, Scope, SolutionStore};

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
    tick_price: u64,
    /// The portfolio's ticks before the general search has its first turn, and after it.
    opening: u64,
    turn: u64,
}

/// Rows with weights or counts: the relaxation often decides at once.
const WITH_ROWS: Shares = Shares {
    tick_price: 1,
    opening: 500_000,
    turn: FIRST_TREE_WORK / 2,
};
/// Only groups recovered from pairs: counting matters seldom, but then it is all.
const WITH_GROUPS: Shares = Shares {
    tick_price: 16,
    opening: 4 * FIRST_TREE_WORK,
    turn: 32 * FIRST_TREE_WORK,
};
/// Under a cutoff, in a formula that was hard even without one.
const WITH_CUTOFF: Shares = Shares {
    tick_price: 4,
    opening: FIRST_TREE_WORK,
    turn: 4 * FIRST_TREE_WORK,
};

pub(super) fn solo_work(formula: &Formula) -> u64 {
    SOLO_WORK + SOLO_WORK_PER_LITERAL * formula.size()
}

/// Decides a formula whose solutions are those that the store still wants. `None` if a
/// limit came first, or the general search settled it or found the first solution.
pub(super) fn decide(
    formula: &Formula,
    store: &SolutionStore,
    config: &Config,
    control: &Control,
) -> Option<Answer> {
    let mut portfolio = Portfolio::new(formula, config.seed, control);
    // A search with a limit on its work keeps half for what comes next.
    let mut left = config.work_limit / 2;
    let mut take = |work: u64| {
        let work = work.min(left);
        left -= work;
        work
    };
    let solo = solo_work(formula);
    let answer = portfolio.run(take(solo));
    if answer.is_some() || control.should_stop() {
        return answer;
    }
    // Solvers on other threads trade clauses whenever they get to it.
    let most = if config.is_deterministic {
        1
    } else {
        MOST_THREADS
    };
    portfolio.spread(formula, config.threads.min(most));
    let grouped = control
        .call(Technique::AtMostOneDetection)
        .and_then(|call| {
            cliques::with_groups(formula, control)
                .inspect(|it| call.found(it.rows.len() - formula.rows.len()))
        });
    let has_solution = store.value().is_finite();
    let shares = match (formula.rows.is_empty(), &grouped) {
        _ if has_solution => WITH_CUTOFF,
        (true, None) => return portfolio.run(take(u64::MAX)),
        (true, Some(_)) => WITH_GROUPS,
        (false, _) => WITH_ROWS,
    };
    if control.parameters().is_on(Technique::CuttingPlaneLearning) {
        portfolio.add_cutting_planes(grouped.as_ref().unwrap_or(formula), shares.tick_price);
    }
    let (mut portfolio_work, mut scale) = (shares.opening.max(solo), 1 + solo / FIRST_TREE_WORK);
    loop {
        let answer = portfolio.run(take(portfolio_work));
        let tree_work = take(FIRST_TREE_WORK.saturating_mul(scale));
        if answer.is_some() || tree_work == 0 || control.should_stop() {
            return answer;
        }
        general_turn(store, config, tree_work, control);
        if store.is_settled() || store.value().is_finite() != has_solution {
            return None;
        }
        portfolio_work = shares.turn.saturating_mul(scale);
        scale = scale.saturating_mul(GROWTH);
    }
}

/// Lets the general search try. It gets a store of its
/// own, so that the regions that it leaves unresolved do not hold back a later exact proof.
fn general_turn(store: &SolutionStore, config: &Config, work: u64, control: &Control) {
    let own = store.nested(store.problem(), &<[f64]>::to_vec, Scope::Part);
    let mut config = config.after(0);
    (config.work_limit, config.use_specialists) = (work, false);
    without_mirror_images(&own, control, |own| presolve_and_run(own, &config, control));
    match own.is_settled() {
        true => store.close(),
        false => store.raise_bound(own.bound()),
    }
}
