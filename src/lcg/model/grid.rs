//! The grid on which continuous variables are counted.
//!
//! Once the integers are fixed, rows often bound only differences of continuous variables, as
//! between the starts of two tasks. Such a matrix is totally unimodular (Hoffman and Kruskal,
//! 1956), so if all limits lie on a grid, some optimum does. On other problems a grid loses points.

use crate::model::{Problem, tolerance};

/// The parts to the unit that are tried.
const PARTS: [f64; 10] = [
    1.0, 2.0, 4.0, 10.0, 12.0, 20.0, 60.0, 100.0, 1000.0, 10_000.0,
];
/// Those taken if the limits lie on none of these grids.
const LOSSY_PARTS: f64 = 100.0;

/// How many parts make a unit, and whether that grid holds an optimum.
pub(super) fn choose(problem: &Problem) -> (f64, bool) {
    let continuous = (0..problem.column_count()).filter(|&j| !problem.integer[j]);
    let bounds = continuous.flat_map(|j| [problem.column_lower[j], problem.column_upper[j]]);
    // Each with the error that it may have: presolve leaves some in a bound.
    let mut limits: Vec<_> = bounds.map(|it| (it, tolerance::BOUND_ERROR)).collect();
    let mut is_network = true;
    for i in 0..problem.row_count() {
        let terms = problem.rows.entries(i);
        let own = terms.clone().filter(|term| !problem.integer[term.0]);
        let Some(size) = own.clone().map(|term| term.1.abs()).next() else {
            continue;
        };
        // A column with one entry is a slack, which keeps a matrix unimodular.
        let shared = own
            .clone()
            .filter(|term| problem.columns.range(term.0).len() > 1);
        let count = |sign: f64| shared.clone().filter(|term| term.1 * sign > 0.0).count();
        is_network &=
            own.clone().all(|term| term.1.abs() == size) && count(1.0).max(count(-1.0)) <= 1;
        let sides = [problem.row_lower[i], problem.row_upper[i]];
        limits.extend(
            terms
                .map(|term| term.1)
                .chain(sides)
                .map(|it| (it / size, 0.0)),
        );
    }
    limits.retain(|limit| limit.0.is_finite());
    // Bounds are rounded inward past `NOTABLE`, so no greater distance can be forgiven.
    let holds = |parts: &f64| {
        let mut scaled = limits
            .iter()
            .map(|(limit, error)| (parts * limit, parts * error));
        scaled.all(|(x, error)| {
            (x - x.round()).abs()
                <= error
                    .max(tolerance::NOISE * x.abs())
                    .min(0.5 * tolerance::NOTABLE)
        })
    };
    let parts = PARTS.into_iter().find(holds);
    (parts.unwrap_or(LOSSY_PARTS), is_network && parts.is_some())
}
