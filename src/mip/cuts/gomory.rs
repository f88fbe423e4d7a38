//! Gomory's mixed-integer cuts (Gomory, 1960): round the tableau row of a fractional basic integer.
//!
//! Only the row's multipliers come from the simplex. The row is summed afresh from them, so an
//! inaccurate basis can weaken a cut but not make it wrong.

use super::rounder::Rounder;
use crate::lp::Simplex;
use crate::model::{Problem, largest_size, tolerance};

const LEAST_FRACTION: f64 = 0.01;
const MOST_ROWS: usize = 300;
/// Multipliers that span more than this ratio give unreliable cuts.
const WIDEST_RATIO: f64 = 1e7;

pub(super) fn separate(_: &Problem, simplex: &mut Simplex, rounder: &mut Rounder, budget: u64) {
    let (point, limit) = (rounder.point, rounder.work + 2 * budget);
    let mut positions = Vec::new();
    for (position, &v) in simplex.basic_variables().iter().enumerate() {
        let variable = &point.variables[v as usize];
        let fraction = (variable.value - variable.value.round()).abs();
        if variable.is_integer && fraction > LEAST_FRACTION {
            positions.push((fraction * (1.0 + rounder.random.f64()), position));
        }
    }
    positions.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let mut multipliers = Vec::new();
    for &(_, position) in positions.iter().take(MOST_ROWS) {
        if rounder.work > limit {
            break;
        }
        simplex.inverse_row(position, &mut multipliers);
        let largest = largest_size(multipliers.iter().map(|entry| entry.1));
        multipliers.retain(|entry| entry.1.abs() > tolerance::MULTIPLIER * largest);
        if multipliers
            .iter()
            .any(|entry| entry.1.abs() * WIDEST_RATIO < largest)
        {
            continue;
        }
        rounder.equation.clear();
        for &(row, multiplier) in &multipliers {
            rounder.add_row(row as usize, multiplier);
        }
        rounder.round(1.0, "a Gomory cut");
        rounder.round(-1.0, "a Gomory cut");
    }
}
