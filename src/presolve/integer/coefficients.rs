//! Coefficient tightening (Savelsbergh, 1994): if one step of an integer makes an inequality hold
//! with room to spare, its coefficient shrinks until there is none. The solutions stay the same,
//! and the relaxation gets tighter; this is what brings a big M down to size.

use crate::model::tolerance::FEASIBILITY;
use crate::presolve::workspace::{Rule, Workspace};

pub(in crate::presolve) fn apply(workspace: &mut Workspace, row: usize) {
    let state = &workspace.rows[row];
    let Some(side) = state.only_side() else {
        return;
    };
    let excess = state.excess_toward(side);
    if excess >= state.reach || excess <= FEASIBILITY + state.noise() {
        return;
    }
    let len = workspace.matrix.rows.len(row);
    workspace.effort.spend(len);
    let mut reach = 0.0f64;
    for position in 0..len {
        let (column, value) = workspace.matrix.rows.term(row, position);
        let gain = value.abs() - excess;
        if workspace.columns[column].integer && is_significant(workspace, row, gain, value) {
            shrink(workspace, row, position, excess);
            workspace.count(Rule::Coefficient);
        }
        let (_, value) = workspace.matrix.rows.term(row, position);
        reach = reach.max(workspace.columns[column].width(value));
    }
    workspace.rows[row].reach = reach;
}

/// Whether taking `gain` off this coefficient is more than rounding.
pub(super) fn is_significant(workspace: &Workspace, row: usize, gain: f64, value: f64) -> bool {
    let row = &workspace.rows[row];
    gain > if row.whole {
        0.0
    } else {
        FEASIBILITY * value.abs() + row.margin()
    }
}

/// Gives an entry of an inequality this magnitude, and moves the side so that
/// nothing changes where the column presses hardest on it.
pub(super) fn shrink(workspace: &mut Workspace, row: usize, position: usize, magnitude: f64) {
    let (column, old) = workspace.matrix.rows.term(row, position);
    let new = magnitude.copysign(old);
    let state = &mut workspace.rows[row];
    let side = if state.upper.is_finite() { 1.0 } else { -1.0 };
    let pressing = workspace.columns[column].bound_toward(side * old);
    state.move_to_sides(old * pressing);
    state.move_to_sides(-new * pressing);
    workspace.set_coefficient(row, position, new);
}
