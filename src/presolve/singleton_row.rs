//! A row with one entry is a pair of bounds on its column.

use super::Outcome;
use super::edits::narrow;
use super::postsolve::{Record, Tightened, Vertex, status_toward};
use super::workspace::{Rule, Workspace};
use crate::model::BasisStatus;
use crate::model::tolerance::INFINITE;

#[derive(Debug)]
pub(super) struct SingletonRow {
    row: usize,
    column: usize,
    coefficient: f64,
    tightened: Tightened,
}

pub(super) fn apply(workspace: &mut Workspace, row: usize) -> Outcome {
    let (column, coefficient) = workspace.matrix.rows.term(row, 0);
    let state = &workspace.rows[row];
    let sides = state.safe_sides(workspace.goal, coefficient);
    let (lower, upper) = state.bounds_for(&workspace.columns[column], coefficient, sides);
    if lower >= INFINITE || upper <= -INFINITE {
        return Ok(());
    }
    let tightened = narrow(workspace, column, lower, upper)?;
    workspace.remove_row(row);
    workspace
        .trail
        .push_for_duals(Record::SingletonRow(SingletonRow {
            row,
            column,
            coefficient,
            tightened,
        }));
    workspace.count(Rule::SingletonRow);
    Ok(())
}

impl SingletonRow {
    /// If the column rests on a bound that came from the row, the row takes its dual.
    pub fn restore(&self, vertex: &mut Vertex) {
        if let Some(step) = self.tightened.holding(vertex.statuses[self.column]) {
            vertex.duals[self.row] = vertex.reduced_costs[self.column] / self.coefficient;
            *vertex.row_status(self.row) = status_toward(step * self.coefficient);
            vertex.reduced_costs[self.column] = 0.0;
            vertex.statuses[self.column] = BasisStatus::Basic;
        }
    }
}
