//! If one row is all that stops a column from moving at no cost, some optimum has
//! that row at its side. As an equation, the row can then eliminate the column.

use super::Goal;
use super::postsolve::{Record, Vertex, status_toward};
use super::workspace::{Row, Rule, Workspace};
use crate::model::BasisStatus;

#[derive(Debug)]
pub(super) struct TightRow {
    row: usize,
    status: BasisStatus,
}

/// `row` must be the only one to block `column` toward `step`. Returns whether it
/// became an equation.
pub(super) fn apply(
    workspace: &mut Workspace,
    row: usize,
    column: usize,
    coefficient: f64,
    step: f64,
) -> bool {
    let (state, mover) = (workspace.rows[row], workspace.columns[column]);
    if state.is_equation() || !workspace.row_implies_bound(&state, column, coefficient, step) {
        return false;
    }
    let is_singleton = workspace.matrix.columns.len(column) == 1;
    // An integer must land on the side exactly. One that only pays for a shortfall
    // in its row stays, since the search knows that shape.
    if mover.integer && (is_singleton || !state.whole || coefficient.abs() != 1.0) {
        return false;
    }
    let side = state.side_toward(coefficient * step);
    let equation = Row {
        lower: side,
        upper: side,
        ..state
    };
    let leads_on = (is_singleton && mover.cost != 0.0)
        || workspace.matrix.rows.len(row) == 2
        || workspace.row_implies_bound(&equation, column, coefficient, -step)
        || workspace.bound_is_implied(column, -step);
    if !leads_on {
        return false;
    }
    if workspace.goal == Goal::Linear {
        // Without this bound, the column's reduced cost gives the row's dual its sign.
        workspace.drop_bound(column, step);
    }
    workspace.set_sides(row, side, side);
    let status = status_toward(coefficient * step);
    workspace
        .trail
        .push_for_duals(Record::TightRow(TightRow { row, status }));
    workspace.count(Rule::TightRow);
    true
}

impl TightRow {
    pub fn restore(&self, vertex: &mut Vertex) {
        let status = vertex.row_status(self.row);
        if *status != BasisStatus::Basic {
            *status = self.status;
        }
    }
}
