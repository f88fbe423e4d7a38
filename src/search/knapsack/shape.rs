//! Reads a problem of one row as a 0-1 knapsack in whole numbers.
//!
//! Each variable starts at the bound that uses the least room, and its steps away
//! from there become items of 1, 2, 4, ... copies. Numbers with no common step are
//! rounded on a fine binary grid, always in the knapsack's favour, so that its
//! bound still holds for the problem.

use super::item::{Item, Knapsack, LARGEST_TOTAL, Standing};
use crate::model::{Problem, tolerance};
use crate::search::grid::common_step;

/// Doubles hold every whole number up to this.
const LARGEST_EXACT: f64 = (1u64 << 53) as f64;
/// Up to this many steps, the error of a sum of decimals is far below one step.
const LARGEST_DECIMAL: f64 = 1e11;
/// A binary grid divides the total into about this many steps.
const GRID_STEPS: f64 = (1u64 << 50) as f64;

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
}

/// A variable that gains by leaving its start.
struct Mover {
    column: usize,
    weight: f64,
    profit: f64,
    steps: f64,
}

/// Weights and room as whole numbers.
struct Scaled {
    weights: Vec<i64>,
    room: i128,
    is_exact: bool,
}

impl Shape {
    /// `None` unless the problem is one inequality over integers, in numbers that fit.
    pub fn read(problem: &Problem) -> Option<Reading> {
        if problem.row_count() != 1 || problem.integer.contains(&false) {
            return None;
        }
        let range = |j: usize| {
            let lower = (problem.column_lower[j] - tolerance::FEASIBILITY).ceil();
            let upper = (problem.column_upper[j] + tolerance::FEASIBILITY).floor();
            (lower, upper)
        };
        let (sign, side) = binding_side(problem, range)?;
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
            if a != 0.0 && a.signum() * cost < 0.0 && lower < upper {
                movers.push(Mover {
                    column,
                    weight: a.abs(),
                    profit: cost.abs(),
                    steps: upper - lower,
                });
            }
        }
        let scaled = on_common_step(&coefficients, &start, side, &movers)
            .or_else(|| on_binary_grid(&coefficients, &start, side, &movers))?;
        if scaled.room < 0 {
            return Some(Reading::Infeasible);
        }
        let room = (i64::try_from(scaled.room).ok()).filter(|&room| room < LARGEST_TOTAL)?;
        for (mover, weight) in movers.iter_mut().zip(&scaled.weights) {
            mover.steps = mover.steps.min((room / weight) as f64);
        }
        let (profits, profit_step, has_exact_profits) = scale_profits(&movers)?;
        let items = split_into_items(&movers, &scaled.weights, &profits)?;
        Some(Reading::Knapsack(Box::new(Self {
            knapsack: Knapsack::new(items, room),
            is_exact: scaled.is_exact && has_exact_profits,
            start_value: problem.objective(&start),
            start,
            coefficients,
            profit_step,
        })))
    }

    /// The problem's variables at a solution of the knapsack.
    pub fn point(&self, solution: &Standing) -> Vec<f64> {
        let mut point = self.start.clone();
        for item in solution.taken(&self.knapsack) {
            let column = item.column as usize;
            point[column] += self.coefficients[column].signum() * item.copies as f64;
        }
        point
    }

    /// A lower bound on the objective, from an upper bound on the profit.
    pub fn bound(&self, profit: i64) -> f64 {
        let gain = profit as f64 * self.profit_step;
        self.start_value - gain - tolerance::NOISE * (self.start_value.abs() + gain)
    }
}

/// The sign that makes the row `≤`, and its side then; `None` if both sides can bind.
fn binding_side(problem: &Problem, range: impl Fn(usize) -> (f64, f64)) -> Option<(f64, f64)> {
    let (mut least, mut most) = (0.0, 0.0);
    for (j, a) in problem.rows.entries(0) {
        let (lower, upper) = range(j);
        least += (a * lower).min(a * upper);
        most += (a * lower).max(a * upper);
    }
    let (lower, upper) = (problem.row_lower[0], problem.row_upper[0]);
    if lower <= least && upper.is_finite() {
        Some((1.0, upper))
    } else {
        (most <= upper && lower.is_finite()).then_some((-1.0, -lower))
    }
}

fn on_common_step(row: &[f64], start: &[f64], side: f64, movers: &[Mover]) -> Option<Scaled> {
    let sizes: Vec<f64> = row.iter().filter(|a| **a != 0.0).map(|a| a.abs()).collect();
    let step = common_step(&sizes)?;
    let multiple = |a: f64| (a / step).round() as i64;
    let terms = row.iter().zip(start);
    let mut terms = terms.map(|(&a, &x)| i128::from(multiple(a)) * x as i128);
    let used = terms.try_fold(0, i128::checked_add)?;
    let limit = if sizes.iter().all(|size| size.fract() == 0.0) {
        ((side + tolerance::FEASIBILITY).floor() as i128).div_euclid(step as i128)
    } else {
        let moved: f64 = row.iter().zip(start).map(|(a, x)| (a * x).abs()).sum();
        let size = (side.abs() + moved) / step;
        let allowance = (tolerance::FEASIBILITY / step).min(tolerance::WIDEST_ROUNDING);
        let limit = side / step + allowance.max(tolerance::NOISE * size);
        (size <= LARGEST_DECIMAL).then_some(limit.floor() as i128)?
    };
    Some(Scaled {
        weights: movers.iter().map(|mover| multiple(mover.weight)).collect(),
        room: limit.checked_sub(used)?,
        is_exact: true,
    })
}

fn on_binary_grid(row: &[f64], start: &[f64], side: f64, movers: &[Mover]) -> Option<Scaled> {
    let terms = row.iter().zip(start).map(|(a, x)| a * x);
    let size = side.abs() + terms.clone().map(f64::abs).sum::<f64>();
    let error = f64::EPSILON * size * (row.len() + 1) as f64;
    let room = side - terms.sum::<f64>() + error;
    if room < 0.0 {
        // Only the general search knows whether the tolerance makes up for it.
        return None;
    }
    let usable = |mover: &Mover| (mover.weight * mover.steps).min(room);
    let step = binary_step(room + movers.iter().map(usable).sum::<f64>())?;
    let weight = |mover: &Mover| Some((mover.weight / step) as i64).filter(|&weight| weight > 0);
    Some(Scaled {
        weights: movers.iter().map(weight).collect::<Option<_>>()?,
        room: (room / step) as i128,
        is_exact: false,
    })
}

/// A power of two, so that dividing by it is exact.
fn binary_step(total: f64) -> Option<f64> {
    Some(2f64.powi((total / GRID_STEPS).log2().ceil() as i32)).filter(|step| step.is_normal())
}

/// Whole profits, their step, and whether they are exact.
fn scale_profits(movers: &[Mover]) -> Option<(Vec<i64>, f64, bool)> {
    let total: f64 = movers.iter().map(|mover| mover.profit * mover.steps).sum();
    if total == 0.0 {
        return Some((vec![0; movers.len()], 1.0, true));
    }
    let profits: Vec<f64> = movers.iter().map(|mover| mover.profit).collect();
    let is_whole = profits.iter().all(|profit| profit.fract() == 0.0);
    let largest = if is_whole {
        LARGEST_EXACT
    } else {
        LARGEST_DECIMAL
    };
    let exact = common_step(&profits).filter(|step| total / step <= largest);
    let step = exact.or_else(|| binary_step(total))?;
    let whole = |profit: &f64| match exact {
        Some(_) => (profit / step).round() as i64,
        None => (profit / step).ceil().max(1.0) as i64,
    };
    Some((profits.iter().map(whole).collect(), step, exact.is_some()))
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
