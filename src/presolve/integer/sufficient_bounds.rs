//! An integer that costs to move need go no further than the value at which every
//! row that it helps holds whatever the other columns do.

use crate::presolve::workspace::{Rule, Workspace};

/// A bound beyond this helps nothing.
const LARGEST_BOUND: f64 = 1e7;

pub(in crate::presolve) fn run(workspace: &mut Workspace) {
    for column in 0..workspace.columns.len() {
        for step in [-1.0, 1.0] {
            let state = workspace.columns[column];
            if !state.alive
                || !state.integer
                || state.upper - state.lower <= 1.0
                || state.cost * step < 0.0
            {
                continue;
            }
            let Some(bound) = sufficient_value(workspace, column, step) else {
                continue;
            };
            if step > 0.0 {
                workspace.set_bounds(column, state.lower, bound);
            } else {
                workspace.set_bounds(column, bound, state.upper);
            }
            workspace.count(Rule::SufficientBound);
        }
    }
}

/// How far toward `step` the column is of use, if that is short of its bound.
fn sufficient_value(workspace: &Workspace, column: usize, step: f64) -> Option<f64> {
    let state = &workspace.columns[column];
    let mut distance = step * state.bound_toward(-step);
    for (row, value) in workspace.matrix.columns.terms(column) {
        let row = &workspace.rows[row];
        let (least, greatest) = state.range(value);
        if !row.blocks(-step * value) {
            continue;
        }
        let term = if step * value > 0.0 {
            row.activity.least.without(least).distance_to(row.lower)?
        } else {
            row.activity
                .greatest
                .without(greatest)
                .distance_to(row.upper)?
        };
        distance = distance.max((step * term / value).ceil());
        if distance >= step * state.bound_toward(step) {
            return None;
        }
    }
    (distance.abs() <= LARGEST_BOUND).then_some(step * distance + 0.0)
}
