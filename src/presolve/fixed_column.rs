//! A column whose value is settled moves into the sides and the offset.

use super::Goal;
use super::activity::EXACT;
use super::postsolve::{Record, Saved, Trail, Vertex, status_toward};
use super::workspace::{Column, Rule, Workspace};
use crate::model::BasisStatus;

#[derive(Debug)]
pub(super) struct FixedColumn {
    column: usize,
    value: f64,
    cost: f64,
    /// `None` when the bounds coincide, so that the reduced cost decides.
    status: Option<BasisStatus>,
    terms: Saved,
}

/// Whether moving this value into the sides leaves them finite, and those of whole
/// rows exact.
pub(super) fn is_exact(workspace: &Workspace, column: usize, value: f64) -> bool {
    let fits = |(row, coefficient): (usize, f64)| {
        let (row, term) = (&workspace.rows[row], coefficient * value);
        let stays_exact = |side: f64| side.is_infinite() || (side - term).abs() < EXACT;
        let is_whole = workspace.goal == Goal::Integer && row.whole;
        term.abs() < EXACT && (!is_whole || stays_exact(row.lower) && stays_exact(row.upper))
    };
    value == 0.0 || value.is_finite() && workspace.matrix.columns.terms(column).all(fits)
}

/// Fixes `column` at its bound toward `step` and counts `rule`, unless that would
/// round. Returns whether it did.
pub(super) fn apply(workspace: &mut Workspace, column: usize, step: f64, rule: Rule) -> bool {
    let exact = is_exact(
        workspace,
        column,
        workspace.columns[column].bound_toward(step),
    );
    if exact {
        remove_at_bound(workspace, column, step);
        workspace.count(rule);
    }
    exact
}

/// Fixes `column` at its bound toward `step`, or at zero if it has none there.
pub(super) fn remove_at_bound(workspace: &mut Workspace, column: usize, step: f64) {
    let terms = workspace.matrix.columns.terms(column);
    let value = record(
        &mut workspace.trail,
        column,
        &workspace.columns[column],
        step,
        terms,
    );
    workspace.remove_column(column, value);
}

/// Records the postsolve of [`remove_at_bound`], and returns the column's value.
pub(super) fn record(
    trail: &mut Trail,
    column: usize,
    state: &Column,
    step: f64,
    terms: impl Iterator<Item = (usize, f64)>,
) -> f64 {
    let (value, status) = match state.bound_toward(step) {
        bound if bound.is_finite() => (bound, status_toward(step)),
        _ => (0.0, BasisStatus::Free),
    };
    let step = Record::FixedColumn(FixedColumn {
        column,
        value,
        cost: state.cost,
        status: (state.lower < state.upper).then_some(status),
        terms: trail.save_for_duals(terms),
    });
    // Values start from zero.
    if value == 0.0 {
        trail.push_for_duals(step);
    } else {
        trail.push(step);
    }
    value
}

impl FixedColumn {
    pub fn restore_value(&self, values: &mut [f64]) {
        values[self.column] = self.value;
    }

    pub fn restore(&self, trail: &Trail, vertex: &mut Vertex) {
        self.restore_value(&mut vertex.values);
        let reduced_cost = self.cost - trail.dot(self.terms, &vertex.duals);
        vertex.reduced_costs[self.column] = reduced_cost;
        vertex.statuses[self.column] = self.status.unwrap_or(status_toward(-reduced_cost));
    }
}
