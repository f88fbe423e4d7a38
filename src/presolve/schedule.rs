//! The order of the reductions: the cheap ones run from their [`queues`](super::queues),
//! and those that sweep the whole matrix run in rounds while they pay.

use super::integer::{
    cliques, divisor, dominated_columns, gates, implied_integers, nested_rows, probing,
    replaceable_columns, sufficient_bounds,
};
use super::queues::drain_queues;
use super::workspace::{Stage, Workspace};
use super::{Goal, Outcome, parallel_columns, parallel_rows, substitution};
use crate::model::{Technique, Tuning};

/// Another round follows one that changed more than this share of the problem.
const LEAST_PROGRESS: f64 = 0.01;

pub(super) fn run(workspace: &mut Workspace) -> Outcome {
    drain_queues(workspace)?;
    if workspace.goal == Goal::Integer && !workspace.effort.is_exhausted() {
        // First, because a formula may be nearly all pairs.
        workspace.attempt(Technique::CliqueMerging, cliques::run);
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
    let rounds = workspace
        .effort
        .control
        .parameters()
        .get(Tuning::PresolveRounds);
    repeat(workspace, rounds as usize, deep_round)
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
        workspace.try_to(Technique::Divisor, divisor::run)?;
        workspace.attempt(Technique::SufficientBounds, sufficient_bounds::run);
        workspace.attempt(Technique::Gates, gates::run);
        drain_queues(workspace)?;
        workspace.attempt(Technique::ReplaceableColumns, replaceable_columns::run);
    }
    workspace.try_to(Technique::ParallelRows, parallel_rows::run)?;
    if workspace.effort.is_exhausted() {
        return Ok(());
    }
    workspace.attempt(Technique::ParallelColumns, parallel_columns::run);
    drain_queues(workspace)?;
    workspace.attempt(Technique::Substitution, substitution::run);
    drain_queues(workspace)?;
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
        let passes: [(_, fn(&mut Workspace)); 3] = [
            (Technique::ImpliedIntegers, implied_integers::run),
            (Technique::NestedRows, nested_rows::run),
            (Technique::DominatedColumns, dominated_columns::run),
        ];
        for (technique, pass) in passes {
            workspace.attempt(technique, pass);
            drain_queues(workspace)?;
            if workspace.effort.is_exhausted() {
                return Ok(());
            }
        }
        workspace.try_to(Technique::Probing, probing::run)
    };
    let before = workspace.changes();
    search_deeply(workspace)?;
    if workspace.changes() > before && !workspace.effort.is_exhausted() {
        workspace.attempt(Technique::CliqueMerging, cliques::run);
        drain_queues(workspace)?;
        repeat(workspace, usize::MAX, sweep)?;
    }
    Ok(())
}
