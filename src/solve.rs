//! The whole pipeline: presolve, search, undo, verify.

mod answer;

use crate::linear::solve_linear;
use crate::model::{Control, Lcp, Method, Options, Phase, Problem, Program, Result, Solution};
use crate::presolve::{self, Goal, Presolved};
use crate::search::{self, Ledger, Plan, Scope};
use answer::Referee;

/// Solves a program.
///
/// # Errors
/// [`Unsupported`](crate::Error::Unsupported) when the chosen method cannot take the program.
pub fn solve(program: &Program, options: &Options) -> Result<Solution> {
    let control = Control::new(options);
    let solution = search::guarded(|| solve_with(program, options, &control))?;
    Ok(control.stamp(answer::without_unearned_proof(program, solution)))
}

/// Solves a linear complementarity problem.
///
/// # Errors
/// [`Unsupported`](crate::Error::Unsupported) when the chosen method cannot take the problem.
pub fn solve_lcp(lcp: &Lcp, options: &Options) -> Result<Solution> {
    let control = Control::new(options);
    search::guarded(|| crate::lcp::solve(lcp, options, &control)).map(|found| control.stamp(found))
}

fn solve_with(program: &Program, options: &Options, control: &Control) -> Result<Solution> {
    if options.method == Method::Auto && !program.integer.contains(&true) {
        return Ok(solve_linear(program, control));
    }
    let (problem, plan) = (Problem::from_program(program), Plan::new(options, control));
    // The referee verifies each solution against `program` before the ledger takes it.
    let referee = Referee::new(program, options, control);
    let ledger = Ledger::new(&problem, options.gap, &referee);
    if options.method == Method::Paper {
        answer::check_fits_paper(program)?;
        control.timed(Phase::Search, || {
            search::paper::run(&ledger, &plan, control)
        })?;
        return Ok(referee.answer(&ledger));
    }
    if let Some(start) = &options.start {
        ledger.offer(start);
    }
    search::specialists::before_presolve(&ledger, &plan, control);
    if ledger.is_settled() || control.should_stop() {
        return Ok(referee.answer(&ledger));
    }
    let is_unbounded = match presolve::reduce(&problem, Goal::Integer, control) {
        Presolved::Reduced(reduction) => {
            let undo =
                |values: &[f64]| control.timed(Phase::Undo, || reduction.undo.values(values));
            let reduced = ledger.nested(&reduction.problem, &undo, Scope::Whole);
            (control.timed(Phase::Search, || search::run(&reduced, &plan, control))).is_unbounded
        }
        Presolved::InfeasibleOrUnbounded => true,
        Presolved::Infeasible => {
            ledger.close();
            false
        }
    };
    match is_unbounded {
        true => answer::infeasible_or_unbounded(program, options, control),
        false => Ok(referee.answer(&ledger)),
    }
}
