//! A column without cost that can move for ever, easing all its rows, takes those
//! rows with it: the postsolve moves it just far enough to satisfy them.

use super::postsolve::{Record, Saved, Trail, Vertex, status_toward};
use super::workspace::{Rule, Workspace};
use crate::model::BasisStatus;
use crate::model::tolerance::EQUAL;

#[derive(Debug)]
pub(super) struct EscapingColumn {
    column: usize,
    step: f64,
    /// The bound that it moves away from.
    start: f64,
    integer: bool,
    rows: Box<[EasedRow]>,
}

#[derive(Debug)]
struct EasedRow {
    row: usize,
    coefficient: f64,
    side: f64,
    rest: Saved,
}

pub(super) fn apply(workspace: &mut Workspace, column: usize, step: f64) {
    let mut rows = Vec::with_capacity(workspace.matrix.columns.len(column));
    while let Some(&entry) = workspace.matrix.columns.outer(column).last() {
        let (row, coefficient) = (entry.index(), entry.value);
        let side = workspace.rows[row].side_toward(-step * coefficient);
        if side.is_finite() {
            let rest = workspace.save_rest(row, column);
            rows.push(EasedRow {
                row,
                coefficient,
                side,
                rest,
            });
        }
        workspace.remove_row(row);
    }
    let state = workspace.columns[column];
    workspace.trail.push(Record::EscapingColumn(EscapingColumn {
        column,
        step,
        start: state.bound_toward(-step),
        integer: state.integer,
        rows: rows.into(),
    }));
    workspace.remove_column(column, 0.0);
    workspace.count(Rule::EscapingColumn);
}

impl EscapingColumn {
    /// Returns the position of the row that the column had to go furthest for.
    pub fn restore_value(&self, trail: &Trail, values: &mut [f64]) -> Option<usize> {
        let (mut distance, mut furthest) = (self.step * self.start, None);
        for (position, row) in self.rows.iter().enumerate() {
            let mut needed = self.step * (row.side - trail.dot(row.rest, values)) / row.coefficient;
            if self.integer {
                needed = (needed - EQUAL / row.coefficient.abs().max(1.0)).ceil();
            }
            if needed > distance {
                (distance, furthest) = (needed, Some(position));
            }
        }
        values[self.column] = if distance.is_finite() {
            self.step * distance + 0.0
        } else {
            0.0
        };
        furthest
    }

    pub fn restore(&self, trail: &Trail, vertex: &mut Vertex) {
        vertex.statuses[self.column] = match self.restore_value(trail, &mut vertex.values) {
            Some(position) => {
                let row = &self.rows[position];
                *vertex.row_status(row.row) = status_toward(-self.step * row.coefficient);
                BasisStatus::Basic
            }
            None if self.start.is_finite() => status_toward(-self.step),
            None => BasisStatus::Free,
        };
    }
}
