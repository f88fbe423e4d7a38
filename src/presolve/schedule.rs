//! The order of the reductions: the cheap ones run from their [`queues`](super::queues),
//! and those that sweep the whole matrix run in rounds while they pay.

use super::integer::{
    cliques, divisor, dominated_columns, gates, implied_integers, nested_rows, probing,
    replaceable_columns, sufficient_bounds,
};
use super::queues::drain_queues;
use super::workspace::{Stage, Workspace};
use super::{
    Goal, Outcome, dual_bounds, implied_rows, parallel_columns, parallel_rows, substitution,
};

/// Another round follows one that changed more than this share of the problem.
const LEAST_PROGRESS: f64 = 0.01;

/// The most rounds of the dear integer reductions.
const MOST_DEEP_ROUNDS: usize = 6;

pub(super) fn run(workspace: &mut Workspace) -> Outcome {
    drain_queues(workspace)?;
    if workspace.goal == Goal::Integer && !workspace.effort.is_exhausted() {
        // First, because a formula may be nearly all pairs.
        cliques::run(workspace);
        drain_queues(workspace)?;
    }
    repeat(workspace, usize::MAX, sweep)?;
    workspace.stage = Stage::Slacks;
    if pays(workspace, revisit_singletons)? {
        repeat(workspace, usize::MAX, sweep)?;
    }
    if workspace.goal == Goal::Linear {
        return Ok(());
    }
    workspace.stage = Stage::Bounds;
    for row in (0..workspace.rows.len()).filter(|&row| !workspace.rows[row].whole) {
        workspace.row_queue.push(row);
    }
    drain_queues(workspace)?;
    repeat(workspace, MOST_DEEP_ROUNDS, deep_round)
}

/// Whether `step` changed enough to be worth following up.
fn pays(workspace: &mut Workspace, step: fn(&mut Workspace) -> Outcome) -> Outcome<bool> {
    if workspace.effort.is_exhausted() {
        return Ok(false);
    }
    let (size, before) = (workspace.remaining, workspace.changes());
    step(workspace)?;
    Ok((workspace.changes() - before) as f64 > LEAST_PROGRESS * size as f64)
}

fn repeat(workspace: &mut Workspace, most: usize, round: fn(&mut Workspace) -> Outcome) -> Outcome {
    for _ in 0..most {
        if !pays(workspace, round)? {
            break;
        }
    }
    Ok(())
}

fn sweep(workspace: &mut Workspace) -> Outcome {
    workspace.effort.spend(4 * workspace.size());
    if workspace.goal == Goal::Integer {
        divisor::run(workspace)?;
        sufficient_bounds::run(workspace);
        gates::run(workspace);
        drain_queues(workspace)?;
        replaceable_columns::run(workspace);
    }
    parallel_rows::run(workspace)?;
    if workspace.effort.is_exhausted() {
        return Ok(());
    }
    parallel_columns::run(workspace);
    drain_queues(workspace)?;
    substitution::run(workspace);
    drain_queues(workspace)?;
    if workspace.goal == Goal::Linear {
        implied_rows::run(workspace);
    }
    dual_bounds::run(workspace);
    // A change in a row's activity does not queue its columns.
    for column in 0..workspace.columns.len() {
        if workspace.columns[column].alive {
            workspace.column_queue.push(column);
        }
    }
    drain_queues(workspace)
}

fn revisit_singletons(workspace: &mut Workspace) -> Outcome {
    for column in 0..workspace.columns.len() {
        if workspace.matrix.columns.len(column) == 1 {
            workspace.column_queue.push(column);
        }
    }
    drain_queues(workspace)
}

fn deep_round(workspace: &mut Workspace) -> Outcome {
    let search_deeply = |workspace: &mut Workspace| {
        let passes = [
            implied_integers::run,
            nested_rows::run,
            dominated_columns::run,
        ];
        for pass in passes {
            pass(workspace);
            drain_queues(workspace)?;
            if workspace.effort.is_exhausted() {
                return Ok(());
            }
        }
        probing::run(workspace)
    };
    let before = workspace.changes();
    search_deeply(workspace)?;
    if workspace.changes() > before && !workspace.effort.is_exhausted() {
        cliques::run(workspace);
        drain_queues(workspace)?;
        repeat(workspace, usize::MAX, sweep)?;
    }
    Ok(())
}
