//! The specialist for a problem that is one knapsack row.
//!
//! [`shape`] turns the row into items with whole weights and profits. Two exact
//! dynamic programs then take turns ([`schedule`]): an [`expanding`] core, helped by
//! the [`cardinality`] bound, and [`two_pass`] for weights that fall in clusters.
//! If both run out of memory, the general search goes on from their solution and bound.

mod blurred;
mod cardinality;
mod effort;
mod expanding;
mod item;
mod remainder;
mod scaling;
mod schedule;
mod shape;
mod states;
#[cfg(test)]
mod tests;
mod two_pass;

use crate::model::Control;
use crate::search::{Config, SolutionStore, Verdict};
use effort::Effort;
use item::Incumbent;
use shape::{Reading, Shape};

/// The bytes that each dynamic program may hold, unless the config has fewer for the two.
const MEMORY_LIMIT: u64 = 512 << 20;

/// The ticks for each variable before presolve: about what presolve would take.
const BRIEF_WORK_PER_COLUMN: u64 = 2000;

/// Solves an easy knapsack, which saves presolving it.
pub(crate) fn try_briefly(store: &SolutionStore, config: &Config, control: &Control) {
    let mut config = config.after(0);
    let columns = store.problem().column_count() as u64;
    config.work_limit = config.work_limit.min(BRIEF_WORK_PER_COLUMN * columns);
    solve(store, &config, control);
}

/// Solves the problem if it is a knapsack.
pub(crate) fn solve(store: &SolutionStore, config: &Config, control: &Control) {
    match Shape::read(store.problem()) {
        Some(Reading::Knapsack(shape)) => {
            let memory = (config.memory_limit / 2).min(MEMORY_LIMIT) as usize;
            let mut effort = Effort::new(control, config.work_limit, memory);
            solve_shape(&shape, store, &mut effort);
        }
        Some(Reading::Infeasible) => store.close(),
        None => {}
    }
}

fn solve_shape(shape: &Shape, store: &SolutionStore, effort: &mut Effort) {
    let publish = |best: &Incumbent| {
        let verdict = (shape.point(best)).map_or(Verdict::Rejected, |point| store.offer(&point));
        match shape.is_exact && best.is_proven() && verdict != Verdict::Rejected {
            true => store.close(),
            false => store.raise_bound(shape.bound(best.bound())),
        }
        store.is_settled()
    };
    let mut best = Incumbent::new(&shape.knapsack);
    // However the search ends, its solution and its bound hold.
    let _ = schedule::solve(&shape.knapsack, &mut best, effort, publish);
    publish(&best);
}
