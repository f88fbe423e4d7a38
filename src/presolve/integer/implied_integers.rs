//! A continuous column is whole in some optimum if an equation makes it so, or if
//! every limit that it could rest on is whole once the integers are.

use super::divisor::is_nearly_whole;
use crate::presolve::state::rounded_inward;
use crate::presolve::workspace::{Rule, Workspace};

pub(in crate::presolve) fn run(workspace: &mut Workspace) {
    let is_continuous = |workspace: &Workspace, column: usize| !workspace.columns[column].integer;
    let mut continuous = vec![0u32; workspace.rows.len()];
    for column in (0..workspace.columns.len()).filter(|&column| is_continuous(workspace, column)) {
        workspace
            .matrix
            .columns
            .terms(column)
            .for_each(|(row, _)| continuous[row] += 1);
    }
    for column in 0..workspace.columns.len() {
        let state = workspace.columns[column];
        if !state.alive || state.integer {
            continue;
        }
        let is_whole_limit = |limit: f64| limit.is_infinite() || is_nearly_whole(limit);
        let gives_whole_limits = |(row, value): (usize, f64)| {
            let sides = [workspace.rows[row].lower, workspace.rows[row].upper];
            continuous[row] == 1
                && sides.iter().all(|side| is_whole_limit(side / value))
                && workspace
                    .matrix
                    .rows
                    .terms(row)
                    .all(|term| is_nearly_whole(term.1 / value))
        };
        let terms = workspace.matrix.columns.terms(column);
        let is_implied = terms
            .clone()
            .any(|term| workspace.rows[term.0].is_equation() && gives_whole_limits(term))
            || is_whole_limit(state.lower)
                && is_whole_limit(state.upper)
                && terms.clone().all(gives_whole_limits);
        let (lower, upper) = rounded_inward(state.lower, state.upper);
        if is_implied && lower <= upper {
            terms.for_each(|(row, _)| continuous[row] -= 1);
            workspace.columns[column].integer = true;
            workspace.set_bounds(column, lower, upper);
            workspace.count(Rule::ImpliedInteger);
        }
    }
}
