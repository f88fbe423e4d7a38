//! A row whose side can only just be reached forces every column to a bound (Andersen and Andersen,
//! 1995).

use super::fixed_column;
use super::postsolve::{Record, Saved, Trail, Vertex, status_toward};
use super::workspace::{Rule, Workspace};
use crate::model::BasisStatus;
use crate::model::tolerance::EQUAL;

#[derive(Debug)]
pub(super) struct ForcingRow {
    row: usize,
    /// Positive if the upper side is the one reached.
    side: f64,
    terms: Saved,
}

/// Returns whether the row is gone.
pub(super) fn apply(workspace: &mut Workspace, row: usize) -> bool {
    let state = &workspace.rows[row];
    let (above, below) = (state.room_above(), state.room_below());
    let (side, room) = if above <= below {
        (1.0, above)
    } else {
        (-1.0, below)
    };
    if room > state.resolution() {
        return false;
    }
    // What little room there is must not let a column with a tiny coefficient move.
    workspace.effort.spend(workspace.matrix.rows.len(row));
    let is_forced = |(column, value): (usize, f64)| {
        let bound = workspace.columns[column].bound_toward(-side * value);
        room <= EQUAL * value.abs() && fixed_column::is_exact(workspace, column, bound)
    };
    if !workspace.matrix.rows.terms(row).all(is_forced) {
        return false;
    }
    let terms = workspace
        .trail
        .save_for_duals(workspace.matrix.rows.terms(row));
    workspace
        .trail
        .push_for_duals(Record::ForcingRow(ForcingRow { row, side, terms }));
    while let Some(&entry) = workspace.matrix.rows.outer(row).last() {
        fixed_column::remove_at_bound(workspace, entry.index(), -side * entry.value);
    }
    workspace.remove_row(row);
    workspace.count(Rule::ForcingRow);
    true
}

impl ForcingRow {
    /// The row takes the smallest dual that gives every column the right sign, and
    /// the column that needed most of it enters the basis.
    pub fn restore(&self, trail: &Trail, vertex: &mut Vertex) {
        let (mut dual, mut entering) = (0.0, None);
        for &(column, value) in trail.terms(self.terms) {
            let needed = vertex.reduced_costs[column] / value;
            if self.side * needed < self.side * dual {
                (dual, entering) = (needed, Some(column));
            }
        }
        for &(column, value) in trail.terms(self.terms) {
            vertex.reduced_costs[column] -= dual * value;
            vertex.statuses[column] = status_toward(-self.side * value);
        }
        if let Some(column) = entering {
            vertex.reduced_costs[column] = 0.0;
            vertex.statuses[column] = BasisStatus::Basic;
            vertex.duals[self.row] = dual;
            *vertex.row_status(self.row) = status_toward(self.side);
        }
    }
}
