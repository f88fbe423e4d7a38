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

use std::ops::ControlFlow;

use super::{Ledger, Plan, Verdict};
use crate::model::Control;
use effort::Effort;
use item::Standing;
use shape::{Reading, Shape};

/// The bytes that each dynamic program may hold, unless the plan has fewer for the two.
const MEMORY_LIMIT: u64 = 512 << 20;

/// The ticks for each variable before presolve: about what presolve would take.
const BRIEF_WORK_PER_COLUMN: u64 = 2000;

/// Solves an easy knapsack, which saves presolving it.
pub(super) fn try_briefly(ledger: &Ledger, plan: &Plan, control: &Control) {
    let mut plan = plan.after(0);
    let columns = ledger.problem().column_count() as u64;
    plan.work_limit = plan.work_limit.min(BRIEF_WORK_PER_COLUMN * columns);
    solve(ledger, &plan, control);
}

/// Solves the problem if it is a knapsack.
pub(super) fn solve(ledger: &Ledger, plan: &Plan, control: &Control) {
    match Shape::read(ledger.problem()) {
        Some(Reading::Knapsack(shape)) => {
            let memory = (plan.memory_limit / 2).min(MEMORY_LIMIT) as usize;
            let mut effort = Effort::new(control, plan.work_limit, memory);
            solve_shape(&shape, ledger, &mut effort);
        }
        Some(Reading::Infeasible) => ledger.close(),
        None => {}
    }
}

fn solve_shape(shape: &Shape, ledger: &Ledger, effort: &mut Effort) {
    let publish = |best: &Standing| {
        let verdict = (shape.point(best)).map_or(Verdict::Rejected, |point| ledger.offer(&point));
        match shape.is_exact && best.is_proven() && verdict != Verdict::Rejected {
            true => ledger.close(),
            false => ledger.raise_bound(shape.bound(best.bound())),
        }
        match ledger.is_settled() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    };
    let mut best = Standing::new(&shape.knapsack);
    // However the search ends, its solution and its bound hold.
    let _ = schedule::solve(&shape.knapsack, &mut best, effort, publish);
    let _ = publish(&best);
}
