//! The cheap reductions, which look at one row or column. An edit queues what it touches,
//! so these run until none applies without sweeping the matrix.

use super::integer::{bounds, coefficients, divisor};
use super::workspace::{Rule, Workspace};
use super::{
    Goal, Outcome, doubleton, dual_fixing, fixed_column, forcing_row, redundant_row, singleton_row,
    slack_column,
};
use crate::model::Technique;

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
        return workspace.try_to(Technique::SingletonRow, |it| singleton_row::apply(it, row));
    }
    if workspace.attempt(Technique::ForcingRow, |it| forcing_row::apply(it, row)) == Some(true) {
        return Ok(());
    }
    let is_doubleton = len == 2 && workspace.rows[row].is_equation();
    if is_doubleton && workspace.try_to(Technique::Doubleton, |it| doubleton::apply(it, row))? {
        return Ok(());
    }
    if workspace.goal == Goal::Integer {
        workspace.try_to(Technique::Divisor, |it| divisor::apply(it, row))?;
        workspace.try_to(Technique::BoundTightening, |it| bounds::apply(it, row))?;
        workspace.attempt(Technique::CoefficientTightening, |it| {
            coefficients::apply(it, row)
        });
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
        workspace.attempt(Technique::FixedColumn, |it| {
            fixed_column::apply(it, column, -1.0, Rule::FixedColumn)
        });
        return Ok(());
    }
    workspace.try_to(Technique::DualFixing, |it| dual_fixing::apply(it, column))?;
    if workspace.matrix.columns.len(column) == 1 {
        workspace.attempt(Technique::SlackColumn, |it| slack_column::apply(it, column));
    }
    Ok(())
}
