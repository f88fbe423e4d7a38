//! The last touches to an answer: no noise in its values, and no claim beyond what was proven.

use crate::model::{LARGEST_EXACT, Program, Solution, Status, tolerance};
use crate::verify;

/// Takes the last-place noise off continuous values that are all but whole, which a large cost
/// would show in the objective. The point must still pass, and may not gain by it.
pub(super) fn without_noise(program: &Program, solution: Solution, gap: f64) -> Solution {
    let tidy = |&x: &f64| match (x - x.round()).abs() <= tolerance::VALUE_NOISE {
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
