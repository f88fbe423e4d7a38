//! An equation in two columns (Andersen and Andersen, 1995) eliminates one of them, once its bounds
//! have been handed to the other.

use super::postsolve::{Record, Tightened, Vertex, status_toward};
use super::workspace::{Rule, Workspace};
use super::{Outcome, edits, substitution};
use crate::model::BasisStatus;

/// The eliminated column's coefficient may be this many times smaller than the other's.
const MOST_MAGNIFICATION: f64 = 1e3;

/// Coefficients further apart than this would leave entries that are mostly noise.
const MOST_SPREAD: f64 = 1e7;

#[derive(Debug)]
pub(super) struct BoundTransfer {
    row: usize,
    gone: (usize, f64),
    kept: (usize, f64),
    tightened: Tightened,
}

/// Returns whether the row is gone.
pub(super) fn apply(workspace: &mut Workspace, row: usize) -> Outcome<bool> {
    let mut pair = [0, 1].map(|position| workspace.matrix.rows.term(row, position));
    if workspace.matrix.columns.len(pair[0].0) > workspace.matrix.columns.len(pair[1].0) {
        pair.swap(0, 1);
    }
    let can_go = |&(gone, kept): &((usize, f64), (usize, f64))| {
        let ratio = (kept.1 / gone.1).abs();
        // An integer's value has no error to magnify.
        let most = if workspace.columns[kept.0].integer {
            MOST_SPREAD
        } else {
            MOST_MAGNIFICATION
        };
        (MOST_SPREAD.recip()..=most).contains(&ratio)
            && substitution::stays_exact(workspace, row, gone.0, gone.1)
    };
    let Some((gone, kept)) = [(pair[0], pair[1]), (pair[1], pair[0])]
        .into_iter()
        .find(can_go)
    else {
        return Ok(false);
    };
    // What rounding an integer adds to the row comes out of the other column's bounds.
    let mut state = workspace.rows[row];
    state.unit = state.unit.min(gone.1.abs());
    let (least, greatest) = workspace.columns[gone.0].range(gone.1);
    // Each end goes alone, or the rounding of a far one would loosen the other.
    let [one, other] = [(least, f64::INFINITY), (f64::NEG_INFINITY, greatest)].map(|end| {
        let mut state = state;
        state.move_range_to_sides(end);
        let left = state.safe_sides(workspace.goal, kept.1);
        state.bounds_for(&workspace.columns[kept.0], kept.1, left)
    });
    let (lower, upper) = (one.0.max(other.0), one.1.min(other.1));
    let tightened = edits::narrow(workspace, kept.0, lower, upper)?;
    workspace
        .trail
        .push_for_duals(Record::BoundTransfer(BoundTransfer {
            row,
            gone,
            kept,
            tightened,
        }));
    substitution::eliminate(workspace, row, gone.0, gone.1);
    workspace.count(Rule::Doubleton);
    Ok(true)
}

impl BoundTransfer {
    /// If the kept column rests on a bound that it was handed, the two swap roles.
    pub fn restore(&self, vertex: &mut Vertex) {
        let ((gone, gone_value), (kept, kept_value)) = (self.gone, self.kept);
        if let Some(step) = self.tightened.holding(vertex.statuses[kept]) {
            let shift = vertex.reduced_costs[kept] / kept_value;
            vertex.duals[self.row] += shift;
            *vertex.row_status(self.row) = status_toward(-vertex.duals[self.row]);
            vertex.reduced_costs[kept] = 0.0;
            vertex.statuses[kept] = BasisStatus::Basic;
            vertex.reduced_costs[gone] = -shift * gone_value;
            vertex.statuses[gone] = status_toward(-step * kept_value * gone_value);
        }
    }
}
