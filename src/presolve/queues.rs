//! The cheap reductions, which look at one row or column. An edit queues what it touches,
//! so these run until none applies without sweeping the matrix.

use super::integer::{bounds, coefficients, divisor};
use super::workspace::{Rule, Workspace};
use super::{
    Goal, Outcome, doubleton, dual_fixing, fixed_column, forcing_row, redundant_row, singleton_row,
    slack_column,
};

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
    if forcing_row::apply(workspace, row)
        || len == 2 && workspace.rows[row].is_equation() && doubleton::apply(workspace, row)?
    {
        return Ok(());
    }
    if workspace.goal == Goal::Integer {
        divisor::apply(workspace, row)?;
        bounds::apply(workspace, row)?;
        coefficients::apply(workspace, row);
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
