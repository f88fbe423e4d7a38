//! A continuous column is whole in some optimum if an equation makes it so, or if every limit that
//! it could rest on is whole once the integers are (Achterberg and others, 2020).
//!
//! One with a cost that is so only in halves, thirds or the like is counted in those parts. The
//! objective then has a step, to which bounds are rounded.

use super::divisor::is_nearly_whole;
use crate::presolve::postsolve::Record;
use crate::presolve::state::rounded_inward;
use crate::presolve::workspace::{Rule, Workspace};

/// Finer parts would give the objective too small a step to matter.
const MOST_PARTS: u32 = 10;

/// A column that counts so many parts to its former unit.
#[derive(Debug)]
pub(in crate::presolve) struct ScaledColumn {
    column: usize,
    parts: f64,
}

impl ScaledColumn {
    pub fn restore_value(&self, values: &mut [f64]) {
        values[self.column] /= self.parts;
    }
}

pub(in crate::presolve) fn run(workspace: &mut Workspace) {
    let mut continuous = vec![0u32; workspace.rows.len()];
    for column in (0..workspace.columns.len()).filter(|&it| !workspace.columns[it].integer) {
        let terms = workspace.matrix.columns.terms(column);
        terms.for_each(|(row, _)| continuous[row] += 1);
    }
    for column in 0..workspace.columns.len() {
        let state = workspace.columns[column];
        if !state.alive || state.integer {
            continue;
        }
        let most = if state.cost == 0.0 { 1 } else { MOST_PARTS };
        let mut candidates = (1..=most).map(f64::from);
        let Some(parts) = candidates.find(|&it| is_whole_in(workspace, column, it, &continuous))
        else {
            continue;
        };
        let (lower, upper) = rounded_inward(parts * state.lower, parts * state.upper);
        if lower <= upper {
            let terms = workspace.matrix.columns.terms(column);
            terms.for_each(|(row, _)| continuous[row] -= 1);
            workspace.columns[column].integer = true;
            if parts > 1.0 {
                scale(workspace, column, parts);
            }
            workspace.set_bounds(column, lower, upper);
            workspace.count(Rule::ImpliedInteger);
        }
    }
}

/// Whether `parts` times the column is whole in some optimum. `continuous` counts by row.
fn is_whole_in(workspace: &Workspace, column: usize, parts: f64, continuous: &[u32]) -> bool {
    let is_whole_limit = |limit: f64| limit.is_infinite() || is_nearly_whole(parts * limit);
    let gives_whole_limits = |(row, value): (usize, f64)| {
        let sides = [workspace.rows[row].lower, workspace.rows[row].upper];
        let mut terms = workspace.matrix.rows.terms(row);
        continuous[row] == 1
            && sides.iter().all(|side| is_whole_limit(side / value))
            && terms.all(|term| is_nearly_whole(parts * (term.1 / value)))
    };
    let (state, mut terms) = (
        &workspace.columns[column],
        workspace.matrix.columns.terms(column),
    );
    (terms.clone()).any(|term| workspace.rows[term.0].is_equation() && gives_whole_limits(term))
        || is_whole_limit(state.lower)
            && is_whole_limit(state.upper)
            && terms.all(gives_whole_limits)
}

/// Divides the column's cost and entries. Its bounds are the caller's to set.
fn scale(workspace: &mut Workspace, column: usize, parts: f64) {
    workspace.columns[column].cost /= parts;
    for place in 0..workspace.matrix.columns.len(column) {
        let (row, value) = workspace.matrix.columns.term(column, place);
        let position = workspace.matrix.position_in_row(column, place);
        workspace.set_coefficient(row, position, value / parts);
    }
    (workspace.trail).push(Record::ScaledColumn(ScaledColumn { column, parts }));
    workspace.count(Rule::ScaledColumn);
}
