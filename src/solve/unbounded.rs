//! Tells an unbounded program from an infeasible one, which its relaxation cannot.

use super::Run;
use crate::linear::solve_linear;
use crate::model::{Program, Result, Solution, Status};
use crate::verify;

/// Decides a program whose relaxation seems to have no best value. With rational
/// data it is unbounded exactly when the relaxation is, and it has any solution.
pub(super) fn infeasible_or_unbounded(run: &Run, program: &Program) -> Result<Solution> {
    let (mut solution, control) = (Solution::default(), run.control);
    if program.cost.iter().any(|&cost| cost != 0.0) {
        let mut feasibility = program.clone();
        feasibility.cost.fill(0.0);
        feasibility.exact_objective = None;
        solution = run.search(&feasibility, f64::INFINITY)?;
    }
    solution.bound = None;
    let Some(values) = &solution.values else {
        return Ok(solution);
    };
    if solve_linear(&program.clone().into_relaxation(), control).status == Status::Unbounded {
        (solution.status, solution.objective) = (Status::Unbounded, None);
        solution.values = None;
    } else {
        solution.status = Status::Feasible;
        solution.objective = verify::check(program, values).ok();
        let reason = "the relaxation seems unbounded, but no ray confirms it";
        solution.reason = (!control.should_stop()).then(|| reason.into());
    }
    Ok(solution)
}
