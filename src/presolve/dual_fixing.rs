//! Dual fixing (Achterberg and others, 2020): a column that can move one way at no cost goes as far
//! as it can: to its bound if no row blocks it, or until it meets the one row that does.

use super::workspace::{Rule, Workspace};
use super::{Outcome, Stop, fixed_column, tight_row};
use crate::model::Technique;
use crate::model::tolerance::DUAL;

/// The rows that block a column's move.
enum Blockers {
    None,
    One { row: usize, coefficient: f64 },
    Many,
}

fn blockers(workspace: &mut Workspace, column: usize, step: f64) -> Blockers {
    let mut found = Blockers::None;
    for (row, coefficient) in workspace.matrix.columns.terms(column) {
        workspace.effort.spend(1);
        if workspace.rows[row].blocks(coefficient * step) {
            match found {
                Blockers::None => found = Blockers::One { row, coefficient },
                _ => return Blockers::Many,
            }
        }
    }
    found
}

pub(super) fn apply(workspace: &mut Workspace, column: usize) -> Outcome {
    let state = workspace.columns[column];
    if state.cost == 0.0 && workspace.matrix.columns.len(column) == 0 {
        let nearest = if state.upper.abs() < state.lower.abs() {
            1.0
        } else {
            -1.0
        };
        fixed_column::remove_at_bound(workspace, column, nearest);
        workspace.count(Rule::DualFixing);
        return Ok(());
    }
    let mut only_blocker = [None; 2];
    for (slot, step) in [-1.0, 1.0].into_iter().enumerate() {
        if state.cost * step > 0.0 {
            continue;
        }
        match blockers(workspace, column, step) {
            Blockers::None => return release(workspace, column, step),
            Blockers::One { row, coefficient } => {
                only_blocker[slot] = Some((row, coefficient, step))
            }
            Blockers::Many => {}
        }
    }
    for (row, coefficient, step) in only_blocker.into_iter().flatten() {
        let tighten = |it: &mut Workspace| tight_row::apply(it, row, column, coefficient, step);
        if workspace.attempt(Technique::TightRow, tighten) == Some(true) {
            break;
        }
    }
    Ok(())
}

/// Moves a column that nothing blocks toward `step`.
fn release(workspace: &mut Workspace, column: usize, step: f64) -> Outcome {
    let state = workspace.columns[column];
    if state.bound_toward(step).is_finite() {
        fixed_column::apply(workspace, column, step, Rule::DualFixing);
    } else if state.cost.abs() > DUAL {
        // A smaller cost may be what rounding left of a zero.
        return Err(Stop::InfeasibleOrUnbounded);
    }
    Ok(())
}
