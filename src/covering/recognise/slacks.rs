//! The zones' rows: sites with coefficients of one size, and private slack columns.
//!
//! A shortfall is made up by the cheapest slack first, so its cost is convex whatever
//! order the columns came in. A reward for being covered is the same thing, read from
//! the column's other bound.

use super::{Columns, same_size, whole};
use crate::graph::Adjacency;
use crate::model::Problem;
use crate::model::tolerance::EQUAL;

/// A zone's steps are listed one by one, so it may want at most this many vehicles for
/// each entry of its row.
const STEPS_PER_ENTRY: f64 = 32.0;

fn is_private(problem: &Problem, column: usize) -> bool {
    problem.columns.range(column).len() == 1
}

/// 1 for a row with only a lower side, −1 for one with only an upper side; and that side.
fn as_at_least(problem: &Problem, row: usize) -> Option<(f64, f64)> {
    let (lower, upper) = (problem.row_lower[row], problem.row_upper[row]);
    match (lower.is_finite(), upper.is_finite()) {
        (true, false) => Some((1.0, lower)),
        (false, true) => Some((-1.0, upper)),
        _ => None,
    }
}

/// Marks the rows that hold a column with a cost, if no such column is in two rows.
/// Most other problems fail here, within a few columns.
pub(super) fn zone_rows(problem: &Problem) -> Option<Vec<bool>> {
    let mut is_zone = vec![false; problem.row_count()];
    for column in 0..problem.column_count() {
        let is_fixed = problem.column_lower[column] == problem.column_upper[column];
        if problem.cost[column] != 0.0 && !is_fixed {
            match problem.columns.outer(column).0 {
                [] => {}
                &[row] => is_zone[row as usize] = true,
                _ => return None,
            }
        }
    }
    is_zone.contains(&true).then_some(is_zone)
}

/// Gives each shared column of a zone's row its direction, which all zones must agree on.
pub(super) fn mark_sites(problem: &Problem, is_zone: &[bool], columns: &mut Columns) -> Option<()> {
    for row in (0..problem.row_count()).filter(|&row| is_zone[row]) {
        let (sign, _) = as_at_least(problem, row)?;
        for (column, a) in problem.rows.entries(row) {
            if columns.is_free(column) && !is_private(problem, column) {
                let direction = (sign * a).signum() as i8;
                if columns.direction[column] == -direction || !problem.integer[column] {
                    return None;
                }
                columns.direction[column] = direction;
            }
        }
    }
    Some(())
}

#[derive(Clone, Copy)]
struct Slack {
    column: u32,
    /// The vehicles that it can stand in for.
    units: u32,
    /// The column's change for each of them.
    change: f64,
}

/// For each zone's row, the slack columns that make up for missing vehicles.
#[derive(Default)]
pub(super) struct Shortfalls {
    /// The row, and the factor that turns it into "vehicles at least ...".
    rows: Vec<(u32, f64)>,
    /// Cheapest first.
    slacks: Adjacency<Slack>,
}

impl Shortfalls {
    /// Reads a zone's row, sets its slacks in `origin`, where its sites are set already,
    /// and writes its `steps`.
    pub fn add(
        &mut self,
        problem: &Problem,
        row: usize,
        columns: &Columns,
        origin: &mut [f64],
        steps: &mut Vec<f64>,
    ) -> Option<()> {
        let (sign, side) = as_at_least(problem, row)?;
        let free = || problem.rows.entries(row).filter(|it| columns.is_free(it.0));
        // One vehicle is a step of a free site; failing that, of the likeliest column.
        let likeness =
            |&(j, _): &(usize, f64)| (columns.is_free(j) && problem.integer[j], problem.integer[j]);
        let site = free().find(|it| columns.direction[it.0] != 0);
        let unit = site.or_else(|| problem.rows.entries(row).max_by_key(likeness));
        let scale = sign / unit?.1.abs();
        // Beside a big M, a sliver of a vehicle is a real amount of the row, or of a slack.
        let finest = || scale.abs() * free().fold(1.0, |least, it| it.1.abs().min(least));
        let vehicles = |count: f64| {
            whole(count).filter(|near| {
                let sliver = (count - near).abs() - f64::EPSILON * near.abs();
                sliver <= 0.0 || sliver <= EQUAL * finest()
            })
        };
        let first = self.slacks.items.len();
        for (column, a) in free() {
            let rate = a * scale;
            if problem.integer[column] && !same_size(1.0, rate) {
                return None;
            }
            if columns.direction[column] != 0 {
                continue;
            }
            let costs = problem.cost[column] * rate > 0.0;
            origin[column] = columns.origin(column, if costs { rate } else { -rate });
            if costs {
                let units = (columns.width(column) * rate.abs()).min(u32::MAX.into());
                self.slacks.items.push(Slack {
                    column: column as u32,
                    units: vehicles(units)? as u32,
                    change: match problem.integer[column] {
                        true => rate.signum(),
                        false => 1.0 / rate,
                    },
                });
            }
        }
        let wanted = vehicles(scale * (side - problem.rows.dot(row, origin)))?;
        if wanted > STEPS_PER_ENTRY * problem.rows.range(row).len() as f64 {
            return None;
        }
        let price = |slack: &Slack| problem.cost[slack.column as usize] * slack.change;
        let slacks = &mut self.slacks.items[first..];
        slacks.sort_unstable_by(|a, b| price(a).total_cmp(&price(b)));
        let prices = slacks.iter();
        let prices = prices.flat_map(|it| std::iter::repeat_n(price(it), it.units as usize));
        steps.clear();
        steps.extend(prices.take(wanted as usize));
        steps.reverse();
        self.slacks.push([]);
        self.rows.push((row as u32, scale));
        // With too little slack, some coverage is compulsory.
        (steps.len() == wanted as usize).then_some(())
    }

    /// Moves the slacks from their origin until every row holds.
    pub fn fill(&self, problem: &Problem, values: &mut [f64]) {
        for (number, &(row, scale)) in self.rows.iter().enumerate() {
            let row = row as usize;
            let side = match scale > 0.0 {
                true => problem.row_lower[row],
                false => problem.row_upper[row],
            };
            let mut missing = (scale * (side - problem.rows.dot(row, values))).round() as u32;
            for slack in &self.slacks[number] {
                let units = missing.min(slack.units);
                values[slack.column as usize] += f64::from(units) * slack.change;
                missing -= units;
            }
        }
    }
}
