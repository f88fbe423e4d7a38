//! Large rows of decimals over integers are counted in their last digit, as sums of money
//! are in cents. In doubles, their rounding would pass the tolerance; whole rows have none.

use crate::model::Problem;
use crate::model::tolerance::{FEASIBILITY, WIDEST_ROUNDING};

/// Below this size, a row's rounding is far inside the tolerance.
const LARGE: f64 = 1e8;
/// The last digit must be worth more than the tolerance, or the check would admit more points.
const MOST_DIGITS: i32 = 5;
/// Past these, rounding hides the last digit of a coefficient, and of a side.
const LARGEST_COEFFICIENT: f64 = 1e13;
const LARGEST_SIDE: f64 = (1u64 << 48) as f64;

pub(super) fn make_whole(problem: &mut Problem) {
    let mut has_changed = false;
    for i in 0..problem.row_count() {
        let Some(factor) = whole_factor(problem, i) else {
            continue;
        };
        let range = problem.rows.range(i);
        for a in &mut problem.rows.value[range] {
            *a = (*a * factor).round();
        }
        let at_most = |side: f64| {
            let allowance = (FEASIBILITY * factor).min(WIDEST_ROUNDING);
            let rounding = 4.0 * f64::EPSILON * (side * factor).abs();
            (side * factor + allowance.max(rounding)).floor()
        };
        problem.row_lower[i] = 0.0 - at_most(-problem.row_lower[i]);
        problem.row_upper[i] = at_most(problem.row_upper[i]);
        has_changed = true;
    }
    if has_changed {
        problem.index_columns();
    }
}

/// The power of ten that makes `row` whole, if it is large and has one.
fn whole_factor(problem: &Problem, row: usize) -> Option<f64> {
    let entries = problem.rows.entries(row);
    let term = |(j, a): (usize, f64)| {
        let extent = problem.column_upper[j].max(-problem.column_lower[j]);
        problem.integer[j].then(|| a.abs() * extent)
    };
    if entries.clone().map(term).sum::<Option<f64>>()? < LARGE || problem.is_whole_row(row) {
        return None;
    }
    let is_whole = |x: f64| {
        x.abs() <= LARGEST_COEFFICIENT && (x - x.round()).abs() <= 2.0 * f64::EPSILON * x.abs()
    };
    let mut factors = (1..=MOST_DIGITS).map(|digits| 10f64.powi(digits));
    let factor = factors.find(|factor| entries.clone().all(|(_, a)| is_whole(a * factor)))?;
    let fits = |side: f64| side.is_infinite() || side.abs() * factor <= LARGEST_SIDE;
    (fits(problem.row_lower[row]) && fits(problem.row_upper[row])).then_some(factor)
}
