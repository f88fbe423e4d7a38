//! Reads a problem of one row as a 0-1 knapsack in whole numbers.
//!
//! Each variable starts at the bound that uses the least room, and its steps away
//! from there become items of 1, 2, 4, ... copies. A row with two sides gets a slack
//! variable and must then be filled exactly, so every unit of weight earns a reward
//! that outweighs all the true profits.

use super::item::{Incumbent, Item, Knapsack, LARGEST_TOTAL};
use super::scaling::{Mover, on_binary_grid, on_common_step, scale_profits};
use crate::model::{LARGEST_EXACT, Problem, tolerance};

/// The column of the items that stand for a row's slack.
const SLACK: usize = u32::MAX as usize;

pub(super) enum Reading {
    Knapsack(Box<Shape>),
    Infeasible,
}

pub(super) struct Shape {
    pub knapsack: Knapsack,
    /// Whether the knapsack is the problem itself, and not a slight relaxation.
    pub is_exact: bool,
    start: Vec<f64>,
    /// The row's coefficients, as `≤`.
    coefficients: Vec<f64>,
    start_value: f64,
    /// What one unit of profit takes off the objective.
    profit_step: f64,
    /// The reward for an exact fill, and the least profit that one can have.
    reward: i64,
    least_profit: i64,
}

impl Shape {
    /// `None` unless the problem is one row over integers, in numbers that fit.
    pub fn read(problem: &Problem) -> Option<Reading> {
        if problem.row_count() != 1 || problem.integer.contains(&false) {
            return None;
        }
        let range = |j: usize| {
            let lower = (problem.column_lower[j] - tolerance::FEASIBILITY).ceil();
            let upper = (problem.column_upper[j] + tolerance::FEASIBILITY).floor();
            (lower, upper)
        };
        let (sign, sides) = binding_sides(problem, range)?;
        let is_two_sided = sides.0.is_finite();
        let mut coefficients = vec![0.0; problem.column_count()];
        for (j, a) in problem.rows.entries(0) {
            coefficients[j] = sign * a;
        }
        let (mut start, mut movers) = (Vec::new(), Vec::new());
        for (column, (&a, &cost)) in coefficients.iter().zip(&problem.cost).enumerate() {
            let (lower, upper) = range(column);
            let from = match if a == 0.0 { cost } else { a } {
                pull if pull > 0.0 => lower,
                pull if pull < 0.0 => upper,
                _ => lower.max(upper.min(0.0)),
            };
            if lower > upper || from.abs() >= LARGEST_EXACT {
                return None;
            }
            start.push(from);
            let profit = -a.signum() * cost;
            if a != 0.0 && lower < upper && (profit > 0.0 || is_two_sided) {
                movers.push(Mover {
                    column,
                    weight: a.abs(),
                    profit,
                    steps: upper - lower,
                });
            }
        }
        let mut scaled = on_common_step(&coefficients, &start, sides, &movers)
            .or_else(|| on_binary_grid(&coefficients, &start, sides, &movers))?;
        if scaled.room < 0 || scaled.width < 0 {
            return Some(Reading::Infeasible);
        }
        let room = (i64::try_from(scaled.room).ok()).filter(|&room| room < LARGEST_TOTAL)?;
        if is_two_sided {
            let steps =
                Some(scaled.width.min(scaled.room) as f64).filter(|&s| s < LARGEST_EXACT)?;
            scaled.weights.push(1);
            movers.push(Mover {
                column: SLACK,
                weight: 0.0,
                profit: 0.0,
                steps,
            });
        }
        for (mover, weight) in movers.iter_mut().zip(&scaled.weights) {
            mover.steps = mover.steps.min((room / weight) as f64);
        }
        let (mut profits, profit_step, has_exact_profits) = scale_profits(&movers)?;
        let (reward, least_profit) = match is_two_sided {
            true => reward_weight(&movers, &scaled.weights, &mut profits, room)?,
            false => (0, 0),
        };
        let items = split_into_items(&movers, &scaled.weights, &profits)?;
        Some(Reading::Knapsack(Box::new(Self {
            knapsack: Knapsack::new(items, room),
            is_exact: scaled.is_exact && has_exact_profits,
            start_value: problem.objective(&start),
            start,
            coefficients,
            profit_step,
            reward,
            least_profit,
        })))
    }

    /// The problem's variables at a solution of the knapsack, if it meets both sides.
    pub fn point(&self, solution: &Incumbent) -> Option<Vec<f64>> {
        let mut point = self.start.clone();
        for item in solution.taken(&self.knapsack) {
            let column = item.column as usize;
            if column != SLACK {
                point[column] += self.coefficients[column].signum() * item.copies as f64;
            }
        }
        (solution.profit >= self.least_profit).then_some(point)
    }

    /// A lower bound on the objective, from an upper bound on the profit.
    pub fn bound(&self, profit: i64) -> f64 {
        if profit < self.least_profit {
            return f64::INFINITY;
        }
        let gain = (profit - self.reward) as f64 * self.profit_step;
        self.start_value - gain - tolerance::NOISE * (self.start_value.abs() + gain.abs())
    }
}

/// Adds the reward for weight to each profit. Returns the reward for a full knapsack,
/// and a profit that every full one reaches and no other does.
fn reward_weight(
    movers: &[Mover],
    weights: &[i64],
    profits: &mut [i64],
    room: i64,
) -> Option<(i64, i64)> {
    let (mut rate, mut losses) = (1, 0);
    for (mover, profit) in movers.iter().zip(&*profits) {
        let whole = profit.checked_mul(mover.steps as i64)?;
        rate = whole.checked_abs()?.checked_add(rate)?;
        losses += whole.min(0);
    }
    for (profit, weight) in profits.iter_mut().zip(weights) {
        *profit = weight.checked_mul(rate)?.checked_add(*profit)?;
    }
    let reward = room.checked_mul(rate)?;
    Some((reward, reward + losses))
}

/// The sign that gives the row an upper side that can bind, and its sides then. The
/// lower one is infinite if it cannot bind.
fn binding_sides(
    problem: &Problem,
    range: impl Fn(usize) -> (f64, f64),
) -> Option<(f64, (f64, f64))> {
    let (mut least, mut most) = (0.0, 0.0);
    for (j, a) in problem.rows.entries(0) {
        let (lower, upper) = range(j);
        least += (a * lower).min(a * upper);
        most += (a * lower).max(a * upper);
    }
    let (lower, upper) = (problem.row_lower[0], problem.row_upper[0]);
    if lower <= least && upper.is_finite() {
        Some((1.0, (f64::NEG_INFINITY, upper)))
    } else if most <= upper && lower.is_finite() {
        Some((-1.0, (f64::NEG_INFINITY, -lower)))
    } else if least.is_finite() {
        upper.is_finite().then_some((1.0, (lower, upper)))
    } else {
        lower.is_finite().then_some((-1.0, (-upper, -lower)))
    }
}

/// `None` if the totals would be too large.
fn split_into_items(movers: &[Mover], weights: &[i64], profits: &[i64]) -> Option<Vec<Item>> {
    let (mut items, mut total_weight, mut total_profit) = (Vec::new(), 0, 0);
    for ((mover, &weight), &profit) in movers.iter().zip(weights).zip(profits) {
        let (mut left, mut batch) = (mover.steps as i64, 1);
        total_weight = weight.checked_mul(left)?.checked_add(total_weight)?;
        total_profit = profit.checked_mul(left)?.checked_add(total_profit)?;
        if total_weight.max(total_profit) >= LARGEST_TOTAL || mover.steps >= LARGEST_EXACT {
            return None;
        }
        while left > 0 {
            let copies = left.min(batch);
            items.push(Item {
                weight: weight * copies,
                profit: profit * copies,
                copies,
                column: mover.column as u32,
            });
            left -= copies;
            batch *= 2;
        }
    }
    Some(items)
}
