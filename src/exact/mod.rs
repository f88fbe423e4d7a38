//! A simplex and a tree with no rounding at all, for small programs on which doubles are
//! not to be trusted.
//!
//! Each number is taken as the decimal that was written, so 0.1 + 0.2 = 0.3. The
//! [`tableau`] is dense and its numbers grow, so all work is on a budget.

mod form;
mod tableau;
mod tree;

pub(crate) use tableau::{Ending, Tableau};
pub(crate) use tree::{TreeEnd, search};

use crate::model::Problem;

/// The work for confirming an answer, and for finding one where doubles gave none. A
/// unit is about one product of short numbers; a million take some 0.2 s.
pub(crate) const CONFIRMING_WORK: u64 = 100_000;
pub(crate) const DECIDING_WORK: u64 = 4_000_000;

/// Coefficients or costs this far apart let one term hide in another's tolerance.
const WIDE_SPREAD: f64 = 1e6;
/// Over a range this long, a slope within the tolerance adds up.
const FAR_BOUND: f64 = 1e6;

/// Whether the smallest of these numbers may hide in the tolerance of the largest.
pub(crate) fn is_spread(numbers: &[f64]) -> bool {
    let sizes = numbers.iter().filter(|&&it| it != 0.0).map(|it| it.abs());
    sizes.clone().fold(0.0, f64::max) >= WIDE_SPREAD * sizes.fold(f64::INFINITY, f64::min)
}

/// Whether the problem's numbers are of such sizes that tolerances may decide its answer.
pub(crate) fn is_badly_scaled(problem: &Problem) -> bool {
    let mut bounds = problem.column_lower.iter().chain(&problem.column_upper);
    is_spread(&problem.rows.value)
        || is_spread(&problem.cost)
        || bounds.any(|bound| bound.is_finite() && bound.abs() >= FAR_BOUND)
}
