//! Bounds the duals, and fixes the columns whose reduced cost then has one sign (Andersen and
//! Andersen, 1995).
//!
//! A continuous column without an upper bound has a reduced cost of at least zero, which limits the
//! duals of its rows just as a row limits its columns. Columns that supplied a limit stay, so that
//! the limits still hold afterwards.

use super::activity::{Activity, scaled};
use super::fixed_column;
use super::workspace::{Rule, Workspace};
use crate::model::tolerance::{NOISE, NOTABLE};

/// Sweeps over the columns that supply limits.
const SWEEPS: usize = 2;

/// A limit on a dual beyond this is too inexact to use.
const LARGEST_DUAL: f64 = 1e9;

/// The limits on one row's dual.
type Limits = (f64, f64);

/// The range of `Aᵀy` for one column.
fn priced(workspace: &mut Workspace, column: usize, limits: &[Limits]) -> Option<Activity> {
    let mut activity = Activity::default();
    for (row, value) in workspace.matrix.columns.terms(column) {
        workspace.effort.spend(1);
        activity.add(scaled(value, limits[row].0, limits[row].1));
        if activity.least.infinite_terms() > 1 && activity.greatest.infinite_terms() > 1 {
            return None;
        }
    }
    Some(activity)
}

/// Narrows the limits by what `column` says; returns whether any moved.
fn supply(workspace: &mut Workspace, column: usize, limits: &mut [Limits]) -> bool {
    let state = workspace.columns[column];
    let Some(activity) = priced(workspace, column, limits) else {
        return false;
    };
    let least = if state.lower.is_infinite() {
        state.cost
    } else {
        f64::NEG_INFINITY
    };
    let greatest = if state.upper.is_infinite() {
        state.cost
    } else {
        f64::INFINITY
    };
    let mut moved = false;
    for (row, value) in workspace.matrix.columns.terms(column) {
        let old = &mut limits[row];
        let left = activity.range_left_to(scaled(value, old.0, old.1), least, greatest);
        let (lower, upper) = scaled(value.recip(), left.0, left.1);
        if lower.abs() < LARGEST_DUAL && lower - NOTABLE * lower.abs() > old.0 && lower <= old.1 {
            (old.0, moved) = (lower, true);
        }
        if upper.abs() < LARGEST_DUAL && upper + NOTABLE * upper.abs() < old.1 && upper >= old.0 {
            (old.1, moved) = (upper, true);
        }
    }
    moved
}

pub(super) fn run(workspace: &mut Workspace) {
    let mut sources: Vec<usize> = (0..workspace.columns.len())
        .filter(|&column| {
            let state = &workspace.columns[column];
            state.alive
                && !state.integer
                && (state.lower.is_infinite() || state.upper.is_infinite())
        })
        .collect();
    if sources.is_empty() {
        return;
    }
    // Singletons give the plainest limits, and spare longer columns from being kept.
    sources.sort_by_key(|&column| workspace.matrix.columns.len(column) > 1);
    let signs = workspace.rows.iter().map(|row| {
        let lower = if row.upper.is_finite() {
            f64::NEG_INFINITY
        } else {
            0.0
        };
        (
            lower,
            if row.lower.is_finite() {
                f64::INFINITY
            } else {
                0.0
            },
        )
    });
    let mut limits: Vec<Limits> = signs.collect();
    let mut is_source = vec![false; workspace.columns.len()];
    for sweep in 0..SWEEPS {
        let mut moved = false;
        for &column in &sources {
            if workspace.effort.is_exhausted() {
                return;
            }
            if supply(workspace, column, &mut limits) {
                (is_source[column], moved) = (true, true);
            }
        }
        match (moved, sweep) {
            (false, 0) => return,
            (false, _) => break,
            (true, _) => {}
        }
    }
    for column in 0..workspace.columns.len() {
        let state = workspace.columns[column];
        if !state.alive || is_source[column] || workspace.effort.is_exhausted() {
            continue;
        }
        let Some(activity) = priced(workspace, column, &limits) else {
            continue;
        };
        let noise = NOISE * state.cost.abs();
        if activity
            .greatest
            .distance_to(state.cost)
            .is_some_and(|least| least >= -noise)
        {
            fixed_column::apply(workspace, column, -1.0, Rule::DualBounds);
        } else if activity
            .least
            .distance_to(state.cost)
            .is_some_and(|most| most <= noise)
        {
            fixed_column::apply(workspace, column, 1.0, Rule::DualBounds);
        }
    }
}
