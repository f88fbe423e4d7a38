//! A column is not needed if, for each row that it helps, another column can satisfy that row
//! alone, harms no row, and all of these together cost no more (Beasley, 1987). In set covering
//! this removes most columns in one pass.

use crate::presolve::fixed_column;
use crate::presolve::workspace::{Rule, Workspace};

/// The direction in which a 0-1 column costs something and no row blocks it.
fn harmless_step(workspace: &Workspace, column: usize) -> Option<f64> {
    let state = &workspace.columns[column];
    let step = state.cost.signum();
    let is_harmless = |(row, value): (usize, f64)| !workspace.rows[row].blocks(step * value);
    (state.alive
        && state.is_binary()
        && state.cost != 0.0
        && workspace.matrix.columns.terms(column).all(is_harmless))
    .then_some(step)
}

pub(in crate::presolve) fn run(workspace: &mut Workspace) {
    // For each row, the cheapest column that satisfies it alone, with its cost.
    let mut cheapest = vec![(f64::INFINITY, usize::MAX); workspace.rows.len()];
    let mut any = false;
    for column in 0..workspace.columns.len() {
        let Some(step) = harmless_step(workspace, column) else {
            continue;
        };
        let cost = workspace.columns[column].cost.abs();
        for (row, value) in workspace.matrix.columns.terms(column) {
            if cost < cheapest[row].0
                && workspace.rows[row].excess_toward(-step * value) <= value.abs()
            {
                (cheapest[row], any) = ((cost, column), true);
            }
        }
    }
    if !any {
        return;
    }
    let mut must_stay = vec![false; workspace.columns.len()];
    for &(_, column) in cheapest.iter().filter(|best| best.0.is_finite()) {
        must_stay[column] = true;
    }
    for column in 0..workspace.columns.len() {
        let state = workspace.columns[column];
        if !state.alive || !state.integer || must_stay[column] || state.cost == 0.0 {
            continue;
        }
        let relief = -state.cost.signum();
        let mut saving = state.cost.abs();
        let pays = workspace.matrix.columns.terms(column).all(|(row, value)| {
            if workspace.rows[row].blocks(relief * value) {
                saving -= cheapest[row].0;
            }
            saving >= 0.0
        });
        if pays {
            fixed_column::apply(workspace, column, relief, Rule::ReplaceableColumn);
        }
    }
}
