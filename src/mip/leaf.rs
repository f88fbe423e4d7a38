//! The repair of a node that has every integer fixed and a vertex that fails the check.
//!
//! Beside a big M, the tolerance of the tree's scaled simplex is worth more than the check
//! allows. Once the integers' terms have moved to the sides, the M is gone, so what is
//! left is solved afresh as a linear program, whose answer comes with a checked proof.

use crate::lp::solve_linear;
use crate::model::{Control, Problem, Program, Result, Sense, Status, side_less};
use crate::search::{SolutionStore, Verdict};

/// Offers the best point with the integers of `point`. Returns whether no wanted solution
/// with those integers is left.
pub(super) fn settle(store: &SolutionStore, point: &[f64], control: &Control) -> bool {
    let problem = store.problem();
    let Ok(program) = continuous_part(problem, point) else {
        return false;
    };
    let solution = solve_linear(&program, &control.with_threads(1));
    let Some(mut values) = solution.values else {
        return solution.status == Status::Infeasible;
    };
    for j in (0..point.len()).filter(|&j| problem.integer[j]) {
        values[j] = point[j].round();
    }
    let is_taken = store.offer(&values) != Verdict::Rejected;
    if !is_taken && let Some((outermost, lifted)) = store.lifted(&values) {
        // Undoing presolve can magnify the point's rounding.
        settle(outermost, &lifted, control);
    }
    solution.status == Status::Optimal && (is_taken || problem.objective(&values) > store.cutoff())
}

/// Each integer keeps its place, as a variable that is zero and in no row.
fn continuous_part(problem: &Problem, point: &[f64]) -> Result<Program> {
    let mut builder = Program::builder(Sense::Minimize);
    for (j, &cost) in problem.cost.iter().enumerate() {
        match problem.integer[j] {
            true => builder.add_continuous("", 0.0, 0.0, 0.0),
            false => {
                builder.add_continuous("", cost, problem.column_lower[j], problem.column_upper[j])
            }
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
