//! The last touches to an answer: no noise in its values, and no claim beyond what was proven.

use super::verifier::Verifier;
use super::{Run, problem_of};
use crate::mip::best_with_integers;
use crate::model::{LARGEST_EXACT, Program, Solution, Status, tolerance};
use crate::search::Checker;
use crate::verify;

/// Setting up the polish cannot be interrupted, so a stopped solve with more entries goes without.
const MOST_ENTRIES_IN_OVERTIME: usize = 1_000_000;

/// Gives the continuous variables their best values for the answer's integers. The search's own
/// carry the tolerances of its cuts and bounds, and show them in the objective.
pub(super) fn polished(run: &Run, program: &Program, solution: Solution) -> Solution {
    let is_mixed = program.integer.contains(&false) && program.integer.contains(&true);
    let Some(values) = solution.values.as_ref().filter(|_| is_mixed) else {
        return solution;
    };
    let control = match run.control.should_stop() {
        false => run.control.aside(),
        true if program.rows.entry_count() <= MOST_ENTRIES_IN_OVERTIME => run.control.overtime(),
        true => return solution,
    };
    let best = best_with_integers(&problem_of(program), values, &control);
    let Some(values) = best.values.filter(|_| best.status == Status::Optimal) else {
        return solution;
    };
    // What the old point gained from the tolerance may be given up.
    let size = solution.objective.unwrap_or(0.0).abs();
    let noise = tolerance::FEASIBILITY.max(tolerance::IMPROVEMENT * size);
    with_values(run, program, solution, values, |loss| loss <= noise)
}

/// Takes the last-place noise off continuous values that are all but whole, which a large cost
/// would show in the objective. The point must still pass, and may gain only rounding by it.
pub(super) fn without_noise(run: &Run, program: &Program, solution: Solution) -> Solution {
    let tidy = |&x: &f64| match (x - x.round()).abs() <= tolerance::VALUE_NOISE {
        true => x.round() + 0.0,
        false => x,
    };
    let noisy = solution
        .values
        .as_ref()
        .filter(|it| it.iter().any(|x| tidy(x) != *x));
    let Some(values) = noisy.map(|it| it.iter().map(tidy).collect()) else {
        return solution;
    };
    let rounding = tolerance::NOISE * solution.objective.unwrap_or(0.0).abs();
    with_values(run, program, solution, values, |loss| loss >= -rounding)
}

/// `solution` with other `values`, if they pass the check, their loss in the objective
/// `is_allowed`, and the status still holds.
fn with_values(
    run: &Run,
    program: &Program,
    solution: Solution,
    values: Vec<f64>,
    is_allowed: impl Fn(f64) -> bool,
) -> Solution {
    let (sign, is_new) = (
        program.sense.sign(),
        solution.values.as_ref() != Some(&values),
    );
    let checked = is_new
        .then(|| Verifier::new(program, run).check(&values))
        .flatten();
    let both = solution.objective.zip(checked.map(|it| sign * it + 0.0));
    let Some((old, new)) = both.filter(|(old, new)| is_allowed(sign * (new - old))) else {
        return solution;
    };
    let follows = |bound: f64| bound == old || sign * (bound - new) > 0.0;
    let changed = Solution {
        objective: Some(new),
        bound: solution
            .bound
            .map(|bound| if follows(bound) { new } else { bound }),
        values: Some(values),
        ..solution.clone()
    };
    match solution.status != Status::Optimal || run.options.is_within_gap(&changed) {
        true => changed,
        false => solution,
    }
}

/// A linear program that has no proof, and no better point, keeps a `start` that passes the check.
pub(super) fn no_worse_than(
    program: &Program,
    solution: Solution,
    start: Option<&[f64]>,
) -> Solution {
    let is_open = matches!(
        solution.status,
        Status::Infeasible | Status::Unknown | Status::Feasible
    );
    let value = start
        .filter(|_| is_open)
        .and_then(|it| verify::check(program, it).ok());
    let is_better = |value: &f64| {
        solution
            .objective
            .is_none_or(|own| program.sense.sign() * (own - value) > 0.0)
    };
    let Some(value) = value.filter(is_better) else {
        return solution;
    };
    let is_refuted = solution.status == Status::Infeasible;
    Solution {
        status: Status::Feasible,
        objective: Some(value),
        bound: (solution.bound).filter(|bound| program.sense.sign() * (value - bound) >= 0.0),
        values: start.map(<[f64]>::to_vec),
        reason: solution
            .reason
            .or(is_refuted.then(|| "the start passes only within the tolerance".into())),
        ..Solution::default()
    }
}

/// Withdraws every claim of proof if the program that was searched may not be the source's.
pub(super) fn without_unearned_proof(program: &Program, mut solution: Solution) -> Solution {
    // With no objective, a checked solution needs no proof to be optimal.
    let is_evident = solution.objective.is_some() && program.cost.iter().all(|&cost| cost == 0.0);
    let has_long_bound = |j: usize| {
        let ends = [program.column_lower[j], program.column_upper[j]];
        let is_long = |end: &f64| (LARGEST_EXACT..f64::INFINITY).contains(&end.abs());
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
