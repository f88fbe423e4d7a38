//! Rows of tiny coefficients are scaled up, as the check scales them. Otherwise the
//! search's tolerances would let through points that the check then refuses.

use crate::model::tolerance::{NOISE, SMALL_ROW};
use crate::model::{Problem, largest_size};

/// The powers of ten that are tried after the first, to make a row whole.
const MOST_DIGITS: i32 = 8;

pub(super) fn scale_up(problem: &mut Problem) {
    let mut has_changed = false;
    for i in 0..problem.row_count() {
        let range = problem.rows.range(i);
        let values = &mut problem.rows.value[range];
        if values.iter().any(|a| a.abs() >= SMALL_ROW) {
            continue;
        }
        let largest = largest_size(values.iter().copied());
        let first = -largest.log10().floor().max(-300.0) as i32;
        let is_nearly_whole = |x: f64| (x - x.round()).abs() <= NOISE * x.abs();
        let mut factors = (first..=first + MOST_DIGITS).map(|power| 10f64.powi(power));
        let whole = factors.find(|factor| values.iter().all(|a| is_nearly_whole(a * factor)));
        let factor = whole.unwrap_or_else(|| 10f64.powi(first));
        let scale = |x: &mut f64| {
            *x *= factor;
            *x = if is_nearly_whole(*x) { x.round() } else { *x };
        };
        if !values.is_empty() {
            values.iter_mut().for_each(scale);
            scale(&mut problem.row_lower[i]);
            scale(&mut problem.row_upper[i]);
            problem.round_sides_if_whole(i);
            has_changed = true;
        }
    }
    if has_changed {
        problem.index_columns();
    }
}
