//! Where one row's terms all appear in another, the inner row bounds that part of
//! the outer. An inner equation is subtracted outright; an inner inequality may
//! make the outer row redundant, as a clause subsumes a longer one.

use super::signature_bit;
use crate::presolve::activity::{EXACT, scaled};
use crate::presolve::effort::Effort;
use crate::presolve::workspace::{Rule, Workspace};

/// Ticks for each entry of the matrix, and more for each success.
const TICKS_PER_ENTRY: usize = 6;
const TICKS_PER_SUCCESS: usize = 1000;

fn signature(workspace: &Workspace, row: usize) -> u64 {
    workspace
        .matrix
        .rows
        .terms(row)
        .fold(0, |bits, term| bits | signature_bit(term.0))
}

pub(in crate::presolve) fn run(workspace: &mut Workspace) {
    let mut effort = workspace.allowance(TICKS_PER_ENTRY);
    let mut signatures: Vec<u64> = (0..workspace.rows.len())
        .map(|row| signature(workspace, row))
        .collect();
    let mut inner_values = vec![0.0; workspace.columns.len()];
    let mut candidates = Vec::new();
    for inner in 0..workspace.rows.len() {
        let (rows, columns) = (&workspace.matrix.rows, &workspace.matrix.columns);
        let Some((rarest, value)) = rows.terms(inner).min_by_key(|term| columns.len(term.0)) else {
            continue;
        };
        effort.spend(columns.len(rarest));
        if effort.is_exhausted() {
            return;
        }
        candidates.clear();
        candidates.extend(columns.terms(rarest).filter(|&(outer, other)| {
            signatures[inner] & !signatures[outer] == 0
                && other.abs() == value.abs()
                && rows.len(outer) > rows.len(inner)
        }));
        if candidates.is_empty() {
            continue;
        }
        rows.scatter(inner, &mut inner_values);
        for &(outer, other) in &candidates {
            let sign = other / value;
            if contains(workspace, outer, inner, sign, &inner_values, &mut effort)
                && simplify(workspace, outer, inner, sign, &inner_values)
            {
                signatures[outer] = signature(workspace, outer);
                workspace.count(Rule::NestedRow);
                effort.grant(TICKS_PER_SUCCESS);
            }
        }
        workspace.matrix.rows.unscatter(inner, &mut inner_values);
    }
}

fn contains(
    workspace: &Workspace,
    outer: usize,
    inner: usize,
    sign: f64,
    inner_values: &[f64],
    effort: &mut Effort,
) -> bool {
    let rows = &workspace.matrix.rows;
    let spare = rows.len(outer) - rows.len(inner);
    let mut strangers = rows.terms(outer).filter(|&(column, value)| {
        effort.spend(1);
        value != sign * inner_values[column]
    });
    strangers.nth(spare).is_none()
}

fn simplify(
    workspace: &mut Workspace,
    outer: usize,
    inner: usize,
    sign: f64,
    inner_values: &[f64],
) -> bool {
    let (mut part, whole) = (workspace.rows[inner], workspace.rows[outer]);
    // The outer row may be held to less than the rounding of the inner one's sides.
    part.give_way(workspace.goal, part.unit);
    if whole.whole && !part.whole || whole.scale + part.scale >= EXACT {
        return false;
    }
    let sides = scaled(sign, part.lower, part.upper);
    if part.is_equation() {
        for position in (0..workspace.matrix.rows.len(outer)).rev() {
            if inner_values[workspace.matrix.rows.term(outer, position).0] != 0.0 {
                workspace.set_coefficient(outer, position, 0.0);
            }
        }
        workspace.rows[outer].subtract_side_of(&part, sign);
        return true;
    }
    let mut implied = whole;
    for (column, value) in workspace.matrix.rows.terms(inner) {
        implied
            .activity
            .remove(workspace.columns[column].range(sign * value));
    }
    implied.activity.add(sides);
    let is_redundant = !implied.needs_side(-1.0) && !implied.needs_side(1.0);
    if is_redundant {
        workspace.remove_row(outer);
    }
    is_redundant
}
