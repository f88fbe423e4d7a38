//! Compares a row's sides with the range of its sum: a side out of reach proves
//! infeasibility, and a side that cannot be passed is dropped. Empty and free rows
//! are the plainest cases. There is no postsolve.

use super::workspace::{Rule, Workspace};
use super::{Outcome, Stop};
use crate::model::Technique;
use crate::model::tolerance::FEASIBILITY;

/// Returns whether other reductions may go on with the row. They may not once it
/// is gone, or when it is violated by too little to prove anything.
pub(super) fn apply(workspace: &mut Workspace, row: usize) -> Outcome<bool> {
    let state = &workspace.rows[row];
    let violation = -state.room_above().min(state.room_below());
    if violation > state.margin() {
        let is_too_low = state.room_below() < state.room_above();
        let outcome = refute(workspace, row, violation);
        let sign = if is_too_low { 1.0 } else { -1.0 };
        workspace.refuted_row = outcome.is_err().then_some((row, sign));
        return outcome.map(|()| false);
    }
    let is_empty = workspace.matrix.rows.len(row) == 0;
    let is_kept = workspace.attempt(Technique::RedundantRow, |it| drop_sides(it, row));
    Ok(is_kept.unwrap_or(!is_empty))
}

/// Returns whether a side is left.
fn drop_sides(workspace: &mut Workspace, row: usize) -> bool {
    let state = &workspace.rows[row];
    let (needs_lower, needs_upper) = (state.needs_side(-1.0), state.needs_side(1.0));
    if !needs_lower && !needs_upper || workspace.matrix.rows.len(row) == 0 {
        workspace.remove_row(row);
        workspace.count(Rule::RedundantRow);
        return false;
    }
    let is_range = state.lower.is_finite() && state.upper.is_finite() && !state.is_equation();
    if is_range && !needs_lower {
        workspace.set_sides(row, f64::NEG_INFINITY, state.upper);
    } else if is_range && !needs_upper {
        workspace.set_sides(row, state.lower, f64::INFINITY);
    }
    true
}

/// Fails if no point within tolerance can make up for this violation of `row`.
pub(super) fn refute(workspace: &mut Workspace, row: usize, violation: f64) -> Outcome {
    let state = &workspace.rows[row];
    let mut size = state.scale.max(1.0);
    for (column, value) in workspace.matrix.rows.terms(row) {
        let column = &workspace.columns[column];
        let (least, greatest) = column.range(value);
        let nearest = if state.room_above() < state.room_below() {
            least
        } else {
            greatest
        };
        let play = if column.integer { 0.0 } else { value.abs() };
        size = size.max(play).max(if nearest.is_finite() {
            nearest.abs()
        } else {
            0.0
        });
    }
    workspace.effort.spend(workspace.matrix.rows.len(row));
    if state.whole || violation > FEASIBILITY * size {
        return Err(Stop::Infeasible);
    }
    Ok(())
}
