//! 1-opt (Achterberg, 2007): move each integer the cheaper way, as far as the rows allow.

use crate::model::{Problem, tolerance};

/// A better point than the solution `values`, if single moves reach one.
pub(in crate::mip) fn shifted(problem: &Problem, values: &[f64]) -> Option<Vec<f64>> {
    let mut values = values.to_vec();
    let mut movable = Vec::new();
    for j in (0..values.len()).filter(|&j| problem.integer[j]) {
        values[j] = values[j].round();
        if room_in_bounds(problem, j, values[j]) >= 1.0 {
            movable.push(j);
        }
    }
    movable.sort_by(|&a, &b| problem.cost[b].abs().total_cmp(&problem.cost[a].abs()));
    let rows = 0..problem.row_count();
    let mut sums: Vec<f64> = rows.map(|i| problem.rows.dot(i, &values)).collect();
    let mut has_moved = false;
    for j in movable {
        let direction = -problem.cost[j].signum();
        let mut steps = room_in_bounds(problem, j, values[j]);
        for (i, a) in problem.columns.entries(j) {
            let slack = match a * direction > 0.0 {
                true => problem.row_upper[i] - sums[i],
                false => sums[i] - problem.row_lower[i],
            };
            steps = steps.min((slack + tolerance::EQUAL) / a.abs());
            if steps < 1.0 {
                break;
            }
        }
        if (1.0..f64::INFINITY).contains(&steps) {
            let shift = direction * steps.floor();
            values[j] += shift;
            for (i, a) in problem.columns.entries(j) {
                sums[i] += a * shift;
            }
            has_moved = true;
        }
    }
    has_moved.then_some(values)
}

fn room_in_bounds(problem: &Problem, j: usize, x: f64) -> f64 {
    match problem.cost[j] {
        cost if cost > 0.0 => x - problem.column_lower[j],
        cost if cost < 0.0 => problem.column_upper[j] - x,
        _ => 0.0,
    }
}
