//! A 0-1 gate either lifts a row or holds its other columns at a bound. A column that
//! only this row stops from going the cheap way goes there whenever the gate is open, so
//! it is a function of the gate (Achterberg and others, 2020, section 4.4).

use crate::presolve::workspace::{Rule, Workspace};

/// A column is not made a function of its gate by a larger factor, or a smaller than its inverse.
const LARGEST_SLOPE: f64 = 1e6;

pub(in crate::presolve) fn run(workspace: &mut Workspace) {
    for row in 0..workspace.rows.len() {
        let state = workspace.rows[row];
        if workspace.effort.is_exhausted() {
            return;
        }
        if let Some(side) = state.only_side().filter(|_| state.alive)
            && state.excess_toward(side) <= state.reach + state.resolution()
        {
            apply(workspace, row, side);
        }
    }
}

fn apply(workspace: &mut Workspace, row: usize, side: f64) {
    let state = workspace.rows[row];
    workspace.effort.spend(workspace.matrix.rows.len(row));
    let terms = workspace.matrix.rows.terms(row);
    let binaries = terms.filter(|term| workspace.columns[term.0].is_binary());
    let Some((gate, weight)) = binaries.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) else {
        return;
    };
    if state.excess_toward(side) > weight.abs() + state.resolution() {
        return;
    }
    let room_when_shut = state.room_above().min(state.room_below()) - weight.abs();
    for position in 0..workspace.matrix.rows.len(row) {
        let (column, value) = workspace.matrix.rows.term(row, position);
        let (own, step) = (workspace.columns[column], (side * value).signum());
        let is_held = match own.integer {
            true => value.abs() > room_when_shut + state.allowance(),
            false => room_when_shut <= 0.0,
        };
        let is_blocker = |&(other, a): &(usize, f64)| workspace.rows[other].blocks(a * step);
        let blockers = || workspace.matrix.columns.terms(column).filter(is_blocker);
        if column == gate
            || !is_held
            || own.cost * step > 0.0
            || !(LARGEST_SLOPE.recip()..=LARGEST_SLOPE).contains(&(own.upper - own.lower))
            || blockers().nth(1).is_some()
        {
            continue;
        }
        // The gate is shut at the value that presses on the side.
        let [at_zero, at_one] =
            [-1.0, 1.0].map(|end: f64| own.bound_toward(-end * step * side * weight));
        // The reduction of equations in two columns takes it from here.
        let terms = [(column, 1.0), (gate, at_zero - at_one)];
        workspace.add_row(at_zero, at_zero, terms.into_iter());
        workspace.count(Rule::Gate);
    }
}
