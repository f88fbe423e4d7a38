//! The repair of a node that has every integer fixed and a vertex that fails the check.
//!
//! Beside a big M, the tolerance of the tree's scaled simplex is worth more than the check
//! allows. Once the integers' terms have moved to the sides, the M is gone, so what is
//! left is solved afresh as a linear program, whose answer comes with a checked proof.

use std::borrow::Cow;

use crate::lp::solve_linear;
use crate::model::{
    Control, Problem, Program, Result, Sense, Solution, Status, side_less, tolerance,
};
use crate::search::{SolutionStore, Verdict};

/// Offers the best point with the integers of `point`. Returns whether no wanted solution
/// with those integers is left.
pub(super) fn settle(store: &SolutionStore, point: &[f64], control: &Control) -> bool {
    let (mut problem, mut added) = (Cow::Borrowed(store.problem()), Vec::new());
    let (status, values, is_taken) = loop {
        let solution = best_with_integers(&problem, point, &control.with_threads(1));
        let Some(values) = solution.values else {
            return solution.status == Status::Infeasible;
        };
        let is_taken = store.offer(&values) != Verdict::Rejected;
        // The point may only lack some of the caller's lazy constraints.
        let mut rows = store.violated_rows(&values, tolerance::ROUNDING, false);
        rows.retain(|row| !is_taken && !added.contains(&row.id));
        if rows.is_empty() || control.should_stop() {
            break (solution.status, values, is_taken);
        }
        for row in rows {
            added.push(row.id);
            problem
                .to_mut()
                .push_row(f64::NEG_INFINITY, row.side, row.terms);
        }
    };
    if !is_taken && let Some((outermost, lifted)) = store.lifted(&values) {
        // Undoing presolve can magnify the point's rounding.
        settle(outermost, &lifted, control);
    }
    status == Status::Optimal && (is_taken || problem.objective(&values) > store.cutoff())
}

/// The status and the values of the linear program that the integers of `point` leave.
pub(crate) fn best_with_integers(problem: &Problem, point: &[f64], control: &Control) -> Solution {
    let Ok(program) = continuous_part(problem, point) else {
        return Solution::default();
    };
    let Solution {
        status, mut values, ..
    } = solve_linear(&program, control);
    for (j, value) in values
        .iter_mut()
        .flatten()
        .enumerate()
        .filter(|it| problem.integer[it.0])
    {
        *value = point[j].round() + 0.0;
    }
    Solution {
        status,
        values,
        ..Solution::default()
    }
}

/// Each integer keeps its place, as a variable that is zero and in no row.
fn continuous_part(problem: &Problem, point: &[f64]) -> Result<Program> {
    let mut builder = Program::builder(Sense::Minimize);
    for (j, (lower, upper)) in problem
        .bounds_under(|it| it.is_on(point))
        .into_iter()
        .enumerate()
    {
        match problem.integer[j] {
            true => builder.add_continuous("", 0.0, 0.0, 0.0),
            false => builder.add_continuous("", problem.cost[j], lower, upper),
        };
    }
    for i in 0..problem.row_count() {
        let fixed = problem.rows.entries(i).filter(|&(j, _)| problem.integer[j]);
        let fixed = fixed.map(|(j, a)| (a, point[j].round()));
        let [lower, upper] =
            [problem.row_lower[i], problem.row_upper[i]].map(|side| side_less(side, fixed.clone()));
        let terms = problem
            .rows
            .entries(i)
            .filter(|&(j, _)| !problem.integer[j]);
        builder.add_row("", lower, upper, terms);
    }
    builder.build()
}
