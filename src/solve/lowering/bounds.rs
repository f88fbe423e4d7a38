//! The bounds that a model implies for variables that lack their own.
//!
//! Rows imply some. So do indicator constraints, if they limit a variable at both values of theirs.

use rustc_hash::FxHashMap;

use crate::model::{Problem, Program, tolerance};

/// Each variable's lower and upper end. `relaxed` is `original` without its logic. It is given the
/// bounds that the indicator constraints imply, since the rows that stand for those will rest on them.
pub(super) fn implied(original: &Program, relaxed: &mut Program) -> Vec<[f64; 2]> {
    let mut reach = Problem::from_program(relaxed).implied_bounds(tolerance::NOISE);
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
            let limit = tidy(at_zero.max(at_one));
            match is_upper {
                true => relaxed.column_upper[j] = relaxed.column_upper[j].min(limit),
                false => relaxed.column_lower[j] = relaxed.column_lower[j].max(-limit),
            }
        }
        reach = Problem::from_program(relaxed).implied_bounds(tolerance::NOISE);
    }
    reach.into_iter().map(|ends| ends.map(tidy)).collect()
}

/// Without the margin for rounding, whole data gives whole rows.
fn tidy(end: f64) -> f64 {
    match (end - end.round()).abs() <= tolerance::VALUE_NOISE * end.abs().max(1.0) {
        true => end.round(),
        false => end,
    }
}
