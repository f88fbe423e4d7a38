//! The order of the reductions: the cheap ones run from queues until none applies,
//! and those that sweep the whole matrix run in rounds while they pay.

use super::workspace::{Rule, Workspace};
use super::{
    Outcome, doubleton, dual_bounds, dual_fixing, fixed_column, forcing_row, parallel_columns,
    parallel_rows, redundant_row, singleton_row, slack_column, substitution,
};

/// Another round follows one that removed at least this share of the problem.
const LEAST_PROGRESS: f64 = 0.01;

pub(super) fn run(workspace: &mut Workspace) -> Outcome {
    drain_queues(workspace)?;
    while !workspace.effort.is_exhausted() {
        let before = workspace.remaining;
        sweep(workspace)?;
        if (before - workspace.remaining) as f64 <= LEAST_PROGRESS * before as f64 {
            break;
        }
    }
    Ok(())
}

fn sweep(workspace: &mut Workspace) -> Outcome {
    parallel_rows::run(workspace)?;
    parallel_columns::run(workspace);
    drain_queues(workspace)?;
    substitution::run(workspace)?;
    dual_bounds::run(workspace);
    // A change in a row's activity does not queue its columns.
    for column in 0..workspace.columns.len() {
        if workspace.columns[column].alive {
            workspace.column_queue.push(column);
        }
    }
    drain_queues(workspace)
}

pub(super) fn drain_queues(workspace: &mut Workspace) -> Outcome {
    while !(workspace.row_queue.is_empty() && workspace.column_queue.is_empty()) {
        while let Some(row) = workspace.row_queue.pop() {
            if workspace.effort.is_exhausted() {
                return Ok(());
            }
            visit_row(workspace, row)?;
        }
        while let Some(column) = workspace.column_queue.pop() {
            if workspace.effort.is_exhausted() {
                return Ok(());
            }
            visit_column(workspace, column)?;
        }
    }
    Ok(())
}

fn visit_row(workspace: &mut Workspace, row: usize) -> Outcome {
    workspace.effort.spend(1);
    if !workspace.rows[row].alive || !redundant_row::apply(workspace, row)? {
        return Ok(());
    }
    let len = workspace.matrix.rows.len(row);
    if len == 1 {
        return singleton_row::apply(workspace, row);
    }
    if forcing_row::apply(workspace, row) {
        return Ok(());
    }
    if len == 2 && workspace.rows[row].is_equation() {
        doubleton::apply(workspace, row)?;
    }
    Ok(())
}

fn visit_column(workspace: &mut Workspace, column: usize) -> Outcome {
    workspace.effort.spend(1);
    let state = workspace.columns[column];
    if !state.alive {
        return Ok(());
    }
    if state.lower == state.upper {
        fixed_column::apply(workspace, column, -1.0, Rule::FixedColumn);
        return Ok(());
    }
    dual_fixing::apply(workspace, column)?;
    if workspace.matrix.columns.len(column) == 1 {
        slack_column::apply(workspace, column);
    }
    Ok(())
}
