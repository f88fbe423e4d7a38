//! A row with one entry is a pair of bounds on its column.

use super::undo::{Step, Tightened, Vertex, status_toward};
use super::workspace::{Rule, Workspace};
use super::{Outcome, Verdict};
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
    let sides = (state.lower, state.upper);
    let (lower, upper) = state.bounds_for(&workspace.columns[column], coefficient, sides);
    if lower >= INFINITE || upper <= -INFINITE {
        return Ok(());
    }
    let tightened = narrow(workspace, column, lower, upper)?;
    workspace.remove_row(row);
    workspace
        .trail
        .push_for_duals(Step::SingletonRow(SingletonRow {
            row,
            column,
            coefficient,
            tightened,
        }));
    workspace.count(Rule::SingletonRow);
    Ok(())
}

/// Intersects the bounds of `column` with limits from a row that is known to hold
/// within tolerance somewhere between those bounds.
pub(super) fn narrow(
    workspace: &mut Workspace,
    column: usize,
    lower: f64,
    upper: f64,
) -> Outcome<Tightened> {
    let old = workspace.columns[column];
    if old.integer && lower.max(old.lower) > upper.min(old.upper) {
        return Err(Verdict::Infeasible);
    }
    let lower = lower.clamp(old.lower, old.upper);
    let upper = upper.clamp(lower, old.upper);
    let tightened = Tightened {
        lower: lower > old.lower,
        upper: upper < old.upper,
    };
    if tightened.lower || tightened.upper {
        workspace.set_bounds(column, lower, upper);
    }
    Ok(tightened)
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
