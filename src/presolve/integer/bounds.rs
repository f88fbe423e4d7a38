//! Tightens each column's bounds to what a row leaves it.

use crate::presolve::workspace::{Column, Rule, Stage, Workspace};
use crate::presolve::{Outcome, edits};

/// A derived bound beyond this helps nothing and harms the simplex.
const LARGEST_BOUND: f64 = 1e7;

/// An integer with at most this many values takes every improvement.
const NARROW_DOMAIN: f64 = 1000.0;

/// Any other column must lose this share of its range, and is tightened only so
/// often: two rows can otherwise pass ever smaller gains back and forth.
const LEAST_GAIN: f64 = 0.05;
const MOST_TIGHTENINGS: u8 = 16;

/// A continuous column is not squeezed into less than this.
const LEAST_WIDTH: f64 = 1e-3;

pub(in crate::presolve) fn apply(workspace: &mut Workspace, row: usize) -> Outcome {
    if !workspace.rows[row].may_limit_columns() {
        return Ok(());
    }
    let len = workspace.matrix.rows.len(row);
    workspace.effort.spend(len);
    let mut reach = 0.0f64;
    for position in 0..len {
        let (column, value) = workspace.matrix.rows.term(row, position);
        let (state, old) = (&workspace.rows[row], workspace.columns[column]);
        let width = old.width(value);
        let may_gain = width.is_infinite() || width > state.room_above().min(state.room_below());
        let is_due = old.integer || workspace.stage == Stage::Bounds;
        if may_gain && is_due && state.can_bound(&old, value, 0.0) {
            let (lower, upper) = state.bounds_for(&old, value, state.range_left_to(&old, value));
            let lower = worthwhile(&old, lower, -1.0).unwrap_or(old.lower);
            let upper = worthwhile(&old, upper, 1.0).unwrap_or(old.upper);
            if (lower, upper) != (old.lower, old.upper)
                && (old.integer || upper - lower >= LEAST_WIDTH)
            {
                edits::narrow(workspace, column, lower, upper)?;
                workspace.columns[column].tightenings = old.tightenings.saturating_add(1);
                workspace.count(Rule::Bound);
            }
        }
        reach = reach.max(workspace.columns[column].width(value));
    }
    workspace.rows[row].reach = reach;
    Ok(())
}

/// The new `bound` toward `step`, if it gains enough.
fn worthwhile(column: &Column, bound: f64, step: f64) -> Option<f64> {
    let gain = step * (column.bound_toward(step) - bound);
    let width = column.upper - column.lower;
    if column.integer && width <= NARROW_DOMAIN {
        return (gain > 0.0).then_some(bound);
    }
    let size = if width.is_finite() {
        width
    } else {
        bound.abs().max(1.0)
    };
    let gains_enough = gain > LEAST_GAIN * size && column.tightenings < MOST_TIGHTENINGS;
    (gains_enough && bound.abs() <= LARGEST_BOUND).then_some(bound)
}
