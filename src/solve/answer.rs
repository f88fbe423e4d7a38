//! Between the search and the caller: checking solutions against the program as
//! written, and saying no more than was proven.

use super::Run;
use crate::linear::solve_linear;
use crate::model::{
    Control, Counter, Error, Event, Options, Phase, Program, Result, Solution, Status, quoted,
};
use crate::search::{Judge, Ledger};
use crate::verify;

/// Doubles hold every whole number below this.
const EXACT_LIMIT: f64 = (1u64 << 53) as f64;

const NOISE_IN_VALUES: f64 = 1e-11;

/// The outermost judge. The search minimises; the caller hears the program's own sense.
pub(super) struct Referee<'a> {
    program: &'a Program,
    options: &'a Options,
    control: &'a Control,
}

impl Judge for Referee<'_> {
    fn check(&self, values: &[f64]) -> Option<f64> {
        let checked = (self.control).timed(Phase::Verify, || verify::check(self.program, values));
        checked.ok().map(|value| self.program.sense.sign() * value)
    }

    fn improved(&self, values: &[f64]) {
        self.control.add(Counter::Solutions, 1);
        if let Some(callback) = &self.options.on_solution {
            callback.0(values);
        }
    }

    fn progress(&self, value: f64, bound: f64) {
        self.control.report(self.signed(value), self.signed(bound));
        self.record(Event::Standing { value, bound });
    }

    fn record(&self, event: Event) {
        if let Some(trace) = &self.options.trace {
            let seconds = self.control.elapsed().as_secs_f64();
            trace.record(event, self.program.sense.sign(), seconds);
        }
    }
}

impl<'a> Referee<'a> {
    pub fn new(program: &'a Program, options: &'a Options, control: &'a Control) -> Self {
        Self {
            program,
            options,
            control,
        }
    }

    fn signed(&self, value: f64) -> Option<f64> {
        // Adding zero turns -0 into 0.
        (value.is_finite()).then(|| self.program.sense.sign() * value + 0.0)
    }

    pub fn answer(&self, ledger: &Ledger) -> Solution {
        let (values, is_settled) = (ledger.incumbent(), ledger.is_settled());
        let status = match (values.is_some(), is_settled) {
            (true, true) => Status::Optimal,
            (true, false) => Status::Feasible,
            (false, true) => Status::Infeasible,
            (false, false) => Status::Unknown,
        };
        Solution {
            status,
            objective: self.signed(ledger.value()),
            bound: self.signed(ledger.bound()),
            values,
            reason: ledger
                .standing_doubt()
                .filter(|_| !is_settled)
                .map(String::from),
            ..Solution::default()
        }
    }
}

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

/// Takes the last-place noise off continuous values that are all but whole, which a large cost
/// would show in the objective. The point must still pass, and may not gain by it.
pub(super) fn without_noise(program: &Program, solution: Solution, gap: f64) -> Solution {
    let tidy = |&x: &f64| match (x - x.round()).abs() <= NOISE_IN_VALUES {
        true => x.round() + 0.0,
        false => x,
    };
    let (Some(values), Some(old)) = (&solution.values, solution.objective) else {
        return solution;
    };
    if values.iter().all(|x| tidy(x) == *x) {
        return solution;
    }
    let values: Vec<f64> = values.iter().map(tidy).collect();
    let checked = verify::check(program, &values).ok();
    let Some(new) = checked.filter(|new| program.sense.sign() * (new - old) >= 0.0) else {
        return solution;
    };
    let tidied = Solution {
        objective: Some(new + 0.0),
        bound: (solution.bound).map(|bound| if bound == old { new + 0.0 } else { bound }),
        values: Some(values),
        ..solution.clone()
    };
    let is_closed = tidied.gap().is_some_and(|own| own <= gap);
    if is_closed || solution.status != Status::Optimal {
        tidied
    } else {
        solution
    }
}

/// Withdraws every claim of proof if the program that was searched may not be the source's.
pub(super) fn without_unearned_proof(program: &Program, mut solution: Solution) -> Solution {
    // With no objective, a checked solution needs no proof to be optimal.
    let is_evident = solution.objective.is_some() && program.cost.iter().all(|&cost| cost == 0.0);
    let has_long_bound = |j: usize| {
        let ends = [program.column_lower[j], program.column_upper[j]];
        let is_long = |end: &f64| (EXACT_LIMIT..f64::INFINITY).contains(&end.abs());
        program.integer[j] && ends.iter().any(is_long)
    };
    if let Some(rounding) = &program.rounded_input
        && !is_evident
        && ((0..program.cost.len()).any(has_long_bound)
            || (0..program.row_lower.len()).any(|i| verify::has_lost_digits(program, i)))
    {
        solution.status = match solution.objective {
            Some(_) => Status::Feasible,
            None => Status::Unknown,
        };
        (solution.bound, solution.duals, solution.ray) = (None, None, None);
        solution.reason = Some(format!(
            "nothing is proven, as the model was rounded: {rounding}"
        ));
    }
    solution
}

/// Refuses, by name, the first variable that is not a bounded integer.
pub(super) fn check_fits_paper(program: &Program) -> Result<()> {
    for column in program.columns() {
        let fault = if !column.integer {
            "is continuous"
        } else if (column.upper - column.lower).is_infinite() {
            "is unbounded"
        } else {
            continue;
        };
        return Err(Error::Unsupported(format!(
            "the paper's method takes only bounded integer programs, and variable {} {fault}; \
             use the method `auto`",
            quoted(column.name)
        )));
    }
    Ok(())
}
