//! The bounds that a model implies for variables that lack their own.
//!
//! Rows imply some. So do indicator constraints, if they limit a variable at both values of theirs.

use rustc_hash::FxHashMap;

use crate::model::{Problem, Program, tolerance};

/// Each variable's lower and upper end. `relaxed` is `original` without its logic.
pub(super) fn implied(original: &Program, relaxed: &Program) -> Vec<[f64; 2]> {
    let mut problem = Problem::from_program(relaxed);
    let mut reach = problem.implied_bounds(tolerance::NOISE);
    // By indicator, variable and side: the limit at each of the indicator's values.
    let mut limits: FxHashMap<(usize, usize, bool), [f64; 2]> = FxHashMap::default();
    for (&row, condition) in &original.logic.conditions {
        for sign in [1.0, -1.0] {
            let terms = original.rows.entries(row).map(|(j, a)| (j, sign * a));
            let side = super::side(original, row, sign);
            for (j, is_upper, end) in Problem::missing_bounds(terms, side, &reach, tolerance::NOISE)
            {
                let both = limits.entry((condition.variable, j, is_upper));
                let limit = &mut both.or_insert([f64::INFINITY; 2])[usize::from(condition.value)];
                *limit = limit.min(if is_upper { end } else { -end });
            }
        }
    }
    if !limits.is_empty() {
        for ((_, j, is_upper), [at_zero, at_one]) in limits {
            match is_upper {
                true => problem.column_upper[j] = problem.column_upper[j].min(at_zero.max(at_one)),
                false => {
                    problem.column_lower[j] = problem.column_lower[j].max(-at_zero.max(at_one))
                }
            }
        }
        reach = problem.implied_bounds(tolerance::NOISE);
    }
    // Without the margin for rounding, whole data gives whole rows.
    let tidy =
        |end: f64| match (end - end.round()).abs() <= tolerance::VALUE_NOISE * end.abs().max(1.0) {
            true => end.round(),
            false => end,
        };
    reach.into_iter().map(|ends| ends.map(tidy)).collect()
}
