//! Probing (Savelsbergh, 1994): tries both values of a 0-1 column and follows each through the
//! rows. A value that fails is ruled out, what both imply is true, a column that both settle is a
//! function of this one, and a row that one makes slack gets a smaller coefficient.

use std::cmp::Reverse;

use super::coefficients;
use super::propagation::{Narrowed, Trial};
use crate::presolve::effort::Effort;
use crate::presolve::workspace::{Rule, Workspace};
use crate::presolve::{Outcome, edits, queues};

/// Ticks for each entry of the matrix; each success buys so many more probes of the
/// average cost, up to a limit in all.
const TICKS_PER_ENTRY: usize = 15;
const PROBES_PER_SUCCESS: usize = 30;
pub(in crate::presolve) const MOST_REWARDS: usize = 30_000_000;
/// A success settles about one column, and buys at most these ticks for each entry of an
/// average one. In a wide model a probe costs far more than that.
const WORTH_PER_ENTRY: usize = 2000;

/// A column is not made a function of the probed one by a larger factor, or a
/// smaller than its inverse.
const LARGEST_SLOPE: f64 = 1e6;

pub(in crate::presolve) fn run(workspace: &mut Workspace) -> Outcome {
    let mut effort = workspace.allowance(TICKS_PER_ENTRY);
    let mut trials = [Trial::default(), Trial::default()];
    let columns = workspace.columns.iter().filter(|it| it.alive).count();
    let worth = WORTH_PER_ENTRY * workspace.size() / columns.max(1);
    for (done, column) in candidates(workspace).into_iter().enumerate() {
        if effort.is_exhausted() || workspace.effort.is_exhausted() {
            break;
        }
        let state = &workspace.columns[column];
        if state.alive && state.is_binary() && probe(workspace, column, &mut trials, &mut effort)? {
            queues::drain_queues(workspace)?;
            let reward = (PROBES_PER_SUCCESS * effort.spent() / (done + 1))
                .min(worth)
                .min(workspace.probing_rewards);
            workspace.probing_rewards -= reward;
            effort.grant(reward);
        }
    }
    Ok(())
}

/// The 0-1 columns that can set off some row, those with most such rows first.
fn candidates(workspace: &Workspace) -> Vec<usize> {
    let mut triggers = vec![0u32; workspace.columns.len()];
    for (row, state) in workspace.rows.iter().enumerate() {
        let room = state.room_above().min(state.room_below());
        if state.alive && room < 2.0 * state.reach {
            for (column, value) in workspace.matrix.rows.terms(row) {
                triggers[column] += u32::from(room - value.abs() < state.reach);
            }
        }
    }
    let is_candidate =
        |&column: &usize| triggers[column] > 0 && workspace.columns[column].is_binary();
    let mut candidates: Vec<usize> = (0..triggers.len()).filter(is_candidate).collect();
    candidates.sort_by_key(|&column| Reverse(triggers[column]));
    candidates
}

/// Returns whether anything was learned.
fn probe(
    workspace: &mut Workspace,
    column: usize,
    trials: &mut [Trial; 2],
    effort: &mut Effort,
) -> Outcome<bool> {
    for (value, trial) in [0.0, 1.0].into_iter().zip(trials.iter_mut()) {
        if !trial.assume(workspace, column, value, effort) {
            workspace.set_bounds(column, 1.0 - value, 1.0 - value);
            workspace.count(Rule::FailedProbe);
            return Ok(true);
        }
    }
    let mut learned = false;
    for &at_zero in &trials[0].narrowed[1..] {
        if let Some(at_one) = trials[1].bounds_of(at_zero.column) {
            learned |= combine(workspace, column, at_zero, at_one)?;
        }
    }

    Ok(learned || tighten_coefficients(workspace, column, trials, effort))
}

/// Uses the bounds that one column has under each value of `probed`.
fn combine(
    workspace: &mut Workspace,
    probed: usize,
    at_zero: Narrowed,
    at_one: Narrowed,
) -> Outcome<bool> {
    let column = at_zero.column;
    let state = workspace.columns[column];
    let slope = at_one.lower - at_zero.lower;
    let is_settled = at_zero.lower == at_zero.upper && at_one.lower == at_one.upper;
    if is_settled && (LARGEST_SLOPE.recip()..=LARGEST_SLOPE).contains(&slope.abs()) {
        // The reduction of equations in two columns takes it from here.
        workspace.add_row(
            at_zero.lower,
            at_zero.lower,
            [(column, 1.0), (probed, -slope)].into_iter(),
        );
        workspace.count(Rule::Equivalence);
        return Ok(true);
    }
    let (lower, upper) = (
        at_zero.lower.min(at_one.lower),
        at_zero.upper.max(at_one.upper),
    );
    if !(state.integer || lower == upper) || (lower, upper) == (state.lower, state.upper) {
        return Ok(false);
    }
    edits::narrow(workspace, column, lower, upper)?;
    workspace.count(Rule::ProbedBound);
    Ok(true)
}

/// Shrinks the coefficient of `column` in each inequality that has room to spare
/// once the column eases it.
fn tighten_coefficients(
    workspace: &mut Workspace,
    column: usize,
    trials: &[Trial; 2],
    effort: &mut Effort,
) -> bool {
    let mut learned = false;
    for place in (0..workspace.matrix.columns.len(column)).rev() {
        let (row, value) = workspace.matrix.columns.term(column, place);
        let Some(side) = workspace.rows[row].only_side() else {
            continue;
        };
        let eased = &trials[usize::from(side * value < 0.0)];
        if eased.narrowed.len() == 1 {
            continue;
        }
        effort.spend(workspace.matrix.rows.len(row) / 2);
        let spare = -eased.excess(workspace, row, side);
        let magnitude = (value.abs() - spare).max(0.0);
        if coefficients::is_significant(workspace, row, spare, value)
            && (magnitude == 0.0 || coefficients::is_significant(workspace, row, magnitude, value))
        {
            let position = workspace.matrix.position_in_row(column, place);
            coefficients::shrink(workspace, row, position, magnitude);
            workspace.count(Rule::ProbedCoefficient);
            learned = true;
        }
    }
    learned
}
