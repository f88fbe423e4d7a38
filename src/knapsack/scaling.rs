//! Weights and profits as whole numbers.
//!
//! Numbers with a common step are counted in it, exactly. Others are rounded on a fine
//! binary grid, always in the knapsack's favour, so that its bound holds for the problem.

use crate::model::{LARGEST_EXACT, tolerance};
use crate::search::{LARGEST_DECIMAL, common_step, steps_within};

/// A binary grid divides the total into about this many steps.
const GRID_STEPS: f64 = (1u64 << 50) as f64;

/// A variable that may leave its start, with what each step weighs and earns.
pub(super) struct Mover {
    pub column: usize,
    pub weight: f64,
    pub profit: f64,
    pub steps: f64,
}

/// Weights and room as whole numbers.
pub(super) struct Scaled {
    pub weights: Vec<i64>,
    pub room: i128,
    /// How far the lower side lies below the upper; 0 if there is none.
    pub width: i128,
    pub is_exact: bool,
}

pub(super) fn on_common_step(
    row: &[f64],
    start: &[f64],
    (lower, upper): (f64, f64),
    movers: &[Mover],
) -> Option<Scaled> {
    let sizes: Vec<f64> = row.iter().filter(|a| **a != 0.0).map(|a| a.abs()).collect();
    let step = common_step(&sizes)?;
    let multiple = |a: f64| (a / step).round() as i64;
    let terms = row.iter().zip(start);
    let mut terms = terms.map(|(&a, &x)| i128::from(multiple(a)) * x as i128);
    let used = terms.try_fold(0, i128::checked_add)?;
    let is_whole = sizes.iter().all(|size| size.fract() == 0.0);
    let moved: f64 = row.iter().zip(start).map(|(a, x)| (a * x).abs()).sum();
    // The most steps that stay within a side.
    let limit = |side: f64| {
        if is_whole {
            return Some(
                ((side + tolerance::FEASIBILITY).floor() as i128).div_euclid(step as i128),
            );
        }
        steps_within(side, step, moved).map(|steps| steps as i128)
    };
    let width = match lower.is_finite() {
        true => limit(upper)?.checked_add(limit(-lower)?)?,
        false => 0,
    };
    Some(Scaled {
        weights: movers.iter().map(|mover| multiple(mover.weight)).collect(),
        room: limit(upper)?.checked_sub(used)?,
        width,
        is_exact: true,
    })
}

pub(super) fn on_binary_grid(
    row: &[f64],
    start: &[f64],
    (lower, upper): (f64, f64),
    movers: &[Mover],
) -> Option<Scaled> {
    let terms = row.iter().zip(start).map(|(a, x)| a * x);
    let size = upper.abs() + terms.clone().map(f64::abs).sum::<f64>();
    let error = f64::EPSILON * size * (row.len() + 1) as f64;
    let room = upper - terms.sum::<f64>() + error;
    // An exact fill means nothing on this grid, and the tolerance may make up for a
    // lack of room.
    if lower.is_finite() || room < 0.0 {
        return None;
    }
    let usable = |mover: &Mover| (mover.weight * mover.steps).min(room);
    let step = binary_step(room + movers.iter().map(usable).sum::<f64>())?;
    let weight = |mover: &Mover| Some((mover.weight / step) as i64).filter(|&weight| weight > 0);
    Some(Scaled {
        weights: movers.iter().map(weight).collect::<Option<_>>()?,
        room: (room / step) as i128,
        width: 0,
        is_exact: false,
    })
}

/// A power of two, so that dividing by it is exact.
fn binary_step(total: f64) -> Option<f64> {
    Some(2f64.powi((total / GRID_STEPS).log2().ceil() as i32)).filter(|step| step.is_normal())
}

/// Whole profits, their step, and whether they are exact.
pub(super) fn scale_profits(movers: &[Mover]) -> Option<(Vec<i64>, f64, bool)> {
    let total: f64 = movers
        .iter()
        .map(|mover| mover.profit.abs() * mover.steps)
        .sum();
    if total == 0.0 {
        return Some((vec![0; movers.len()], 1.0, true));
    }
    let sizes = movers.iter().map(|mover| mover.profit.abs());
    let sizes: Vec<f64> = sizes.filter(|&size| size > 0.0).collect();
    let is_whole = sizes.iter().all(|size| size.fract() == 0.0);
    let largest = if is_whole {
        LARGEST_EXACT
    } else {
        LARGEST_DECIMAL
    };
    let exact = common_step(&sizes).filter(|step| total / step <= largest);
    let step = exact.or_else(|| binary_step(total))?;
    let whole = |&Mover { profit, steps, .. }: &Mover| match exact {
        // What cannot move is not in the total, so its profit may not fit.
        _ if steps == 0.0 => 0,
        Some(_) => (profit / step).round() as i64,
        None => (profit / step).floor() as i64 + 1,
    };
    Some((movers.iter().map(whole).collect(), step, exact.is_some()))
}
