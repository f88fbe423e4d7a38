//! A program whose relaxation seemed to have no best value. With rational data it is unbounded
//! exactly when the relaxation is, and it has any solution.

use super::verifier::Verifier;
use super::{Run, near_miss, review};
use crate::lp::solve_linear;
use crate::model::{Options, Program, Result, Solution, Status, tolerance};
use crate::search::SolutionStore;

/// `searched` is what the store's problem was made from. Its solutions so far are kept.
pub(super) fn decide(
    run: &Run,
    searched: &Program,
    (verifier, store): (&Verifier, &SolutionStore),
) -> Result<Solution> {
    let control = run.control;
    let relaxation = solve_linear(&searched.clone().into_relaxation(), control);
    if relaxation.status == Status::Infeasible && store.value() == f64::INFINITY {
        store.close();
    } else if let Some(bound) = relaxation.bound {
        // So it only seemed. With a bound known, the tree takes a ray for numerical trouble.
        store.raise_bound(
            searched.sense.sign() * bound - tolerance::FEASIBILITY * bound.abs().max(1.0),
        );
        run.with(run.options, review::plain(&run.config))
            .settle(store, searched)?;
    } else if store.value() == f64::INFINITY && searched.cost.iter().any(|&cost| cost != 0.0) {
        let (feasibility, quiet) = (
            near_miss::without_costs(searched.clone()),
            Options::default(),
        );
        let second = run.with(&quiet, run.config.after(0));
        let found = second.search(&feasibility, f64::INFINITY)?;
        match &found.values {
            Some(values) => _ = store.offer(values),
            None => {
                return Ok(Solution {
                    bound: None,
                    ..found
                });
            }
        }
    }
    let mut answer = verifier.answer(store);
    if relaxation.status == Status::Unbounded && answer.values.is_some() {
        return Ok(self::answer());
    }
    if !store.is_settled() && !control.should_stop() {
        let reason = || "the relaxation seems unbounded, but no ray confirms it".into();
        answer.reason.get_or_insert_with(reason);
    }
    Ok(answer)
}

pub(super) fn answer() -> Solution {
    Solution {
        status: Status::Unbounded,
        ..Solution::default()
    }
}
