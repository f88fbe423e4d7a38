//! The repair of a node that has every integer fixed and a vertex that fails the check.
//!
//! Beside a big M, the tolerance of the tree's scaled simplex is worth more than the check
//! allows. Once the integers' terms have moved to the sides, the M is gone, so what is
//! left is solved afresh as a linear program, whose answer comes with a checked proof.

use super::{Ledger, Verdict};
use crate::linear::solve_linear;
use crate::model::{Control, Problem, Program, Result, Sense, Status, two_sum};

/// Offers the best point with the integers of `point`. Returns whether no wanted solution
/// with those integers is left.
pub(super) fn settle(ledger: &Ledger, point: &[f64], control: &Control) -> bool {
    let problem = ledger.problem();
    let Ok(program) = continuous_part(problem, point) else {
        return false;
    };
    let solution = solve_linear(&program, control);
    let Some(mut values) = solution.values else {
        return solution.status == Status::Infeasible;
    };
    for j in (0..point.len()).filter(|&j| problem.integer[j]) {
        values[j] = point[j];
    }
    let is_taken = ledger.offer(&values) != Verdict::Rejected;
    solution.status == Status::Optimal && (is_taken || problem.objective(&values) > ledger.cutoff())
}

/// `side` less the sum of these products, in twice the precision: they may be so large that
/// a plain sum loses more than the continuous terms are worth.
pub(super) fn side_less(side: f64, products: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut sum, mut lost) = (side, 0.0);
    for (a, x) in products.filter(|_| side.is_finite()) {
        let term = -a * x;
        let (next, error) = two_sum(sum, term);
        lost += error + (-a).mul_add(x, -term);
        sum = next;
    }
    sum + lost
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
        let fixed = fixed.map(|(j, a)| (a, point[j]));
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
