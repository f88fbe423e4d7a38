//! Cuts from single rows, and from paths of rows that cancel the continuous variables lying deep
//! inside their bounds (Marchand and Wolsey, 2001).

use super::rounder::Rounder;
use crate::lp::Simplex;
use crate::model::{Problem, tolerance};

const LONGEST_PATH: usize = 6;
/// Larger multipliers, or smaller ones, make cuts that are hard on the simplex.
const LARGEST_MULTIPLIER: f64 = 1e4;

pub(super) fn separate(problem: &Problem, _: &mut Simplex, rounder: &mut Rounder, budget: u64) {
    let (point, limit) = (rounder.point, rounder.work + 2 * budget);
    let slack = |i: usize| point.depth(point.columns() + i);
    let mut starts: Vec<usize> = (0..problem.row_count()).collect();
    starts.retain(|&i| slack(i) <= 0.1 * problem.rows.largest(i));
    rounder.random.shuffle(&mut starts);
    let mut path = Vec::new();
    for start in starts {
        if rounder.work > limit {
            break;
        }
        rounder.equation.clear();
        rounder.add_row(start, 1.0);
        path.clear();
        path.push(start);
        loop {
            let family = if path.len() == 1 {
                "a cut from one row"
            } else {
                "a cut from a path"
            };
            let sum = &point.variables[point.columns() + start];
            let sides = [(1.0, sum.upper), (-1.0, sum.lower)];
            let signs = sides
                .iter()
                .filter(|side| side.1.is_finite() || path.len() > 1);
            let found = signs.filter(|side| rounder.round(side.0, family)).count();
            if found > 0 || path.len() == LONGEST_PATH {
                break;
            }
            let Some((row, multiplier)) = next_row(problem, rounder, &path) else {
                break;
            };
            rounder.add_row(row, multiplier);
            path.push(row);
        }
    }
}

/// The tight row that cancels the deepest continuous variable, with its multiplier.
fn next_row(problem: &Problem, rounder: &mut Rounder, path: &[usize]) -> Option<(usize, f64)> {
    let point = rounder.point;
    let mut deep: Vec<(f64, usize, f64)> = (rounder.equation.entries())
        .filter(|&(v, a)| v < point.columns() && !problem.integer[v] && a.abs() > tolerance::EQUAL)
        .map(|(v, a)| (point.depth(v), v, a))
        .filter(|candidate| candidate.0 > tolerance::FEASIBILITY)
        .collect();
    deep.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    for (depth, j, a) in deep {
        let mut best: Option<(f64, usize, f64)> = None;
        rounder.work += 4 * problem.columns.range(j).len() as u64;
        for (i, b) in problem.columns.entries(j) {
            let (multiplier, slack) = (-a / b, point.depth(point.columns() + i));
            let is_usable =
                (1.0 / LARGEST_MULTIPLIER..LARGEST_MULTIPLIER).contains(&multiplier.abs());
            if is_usable && slack < 0.1 * depth * b.abs() && !path.contains(&i) {
                let length = problem.rows.range(i).len() as f64;
                let price = 1e3 * slack / b.abs() + length * (1.0 + rounder.random.f64());
                if best.is_none_or(|best| price < best.0) {
                    best = Some((price, i, multiplier));
                }
            }
        }
        if let Some((_, row, multiplier)) = best {
            return Some((row, multiplier));
        }
    }
    None
}
