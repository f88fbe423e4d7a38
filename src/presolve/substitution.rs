//! Solves an equation for a column whose bounds follow from the rows, and puts the result into the
//! column's other rows (Achterberg and others, 2020). As in a sparse factorisation, pivots are
//! taken in order of least fill, and only where they are large enough to be safe.

use super::Goal;
use super::activity::EXACT;
use super::postsolve::{Record, Saved, Trail, Vertex, status_toward};
use super::workspace::{Rule, Workspace};
use crate::model::BasisStatus;

/// A pivot must be this share of the largest entry in its row or in its column.
pub(super) const PIVOT_THRESHOLD: f64 = 0.01;

/// Rounding in a number of this size is about the feasibility tolerance.
const LARGEST_PRODUCT: f64 = 1e9;

/// One substitution may add this many more entries than it removes.
const MOST_LINEAR_GROWTH: usize = 10;

/// Fewer where cuts and propagation work on the rows as they are written.
const MOST_INTEGER_GROWTH: usize = 2;

/// Pivots that would touch more entries than this are not examined.
const MOST_UPDATES: usize = 4000;

#[derive(Debug)]
pub(super) struct Substitution {
    row: usize,
    column: usize,
    pivot: f64,
    side: f64,
    cost: f64,
    rest_of_row: Saved,
    rest_of_column: Saved,
}

#[derive(Clone, Copy)]
struct Pivot {
    row: usize,
    value: f64,
    updates: usize,
}

pub(super) fn run(workspace: &mut Workspace) {
    if !workspace
        .rows
        .iter()
        .any(|row| row.alive && row.is_equation())
    {
        return;
    }
    let mut candidates = Vec::new();
    for column in 0..workspace.columns.len() {
        if workspace.effort.is_exhausted() {
            return;
        }
        if let Some(pivot) = choose_pivot(workspace, column) {
            candidates.push((pivot.updates as u32, column as u32));
        }
    }
    candidates.sort_unstable();
    let mut in_pivot_row = vec![false; workspace.columns.len()];
    for (_, column) in candidates {
        let column = column as usize;
        if workspace.effort.is_exhausted() {
            break;
        }
        if let Some(pivot) = choose_pivot(workspace, column)
            && stays_sparse(workspace, column, pivot, &mut in_pivot_row)
            && stays_exact(workspace, pivot.row, column, pivot.value)
        {
            eliminate(workspace, pivot.row, column, pivot.value);
            workspace.count(Rule::Substitution);
        }
    }
}

/// The shortest equation that can safely eliminate `column`, if it is implied free.
fn choose_pivot(workspace: &mut Workspace, column: usize) -> Option<Pivot> {
    let others = workspace.matrix.columns.len(column).checked_sub(1)?;
    let state = workspace.columns[column];
    let updates = |workspace: &Workspace, row| others * (workspace.matrix.rows.len(row) - 1);
    let is_candidate = |workspace: &Workspace, (row, value): (usize, f64)| {
        let equation = &workspace.rows[row];
        equation.is_equation()
            && updates(workspace, row) <= MOST_UPDATES
            && (!state.integer || equation.whole && value.abs() == 1.0)
    };
    workspace.effort.spend(others);
    if !workspace
        .matrix
        .columns
        .terms(column)
        .any(|term| is_candidate(workspace, term))
        || !workspace.bound_is_implied(column, -1.0)
        || !workspace.bound_is_implied(column, 1.0)
    {
        return None;
    }
    let largest_in_column = workspace.matrix.columns.largest(column);
    let mut best: Option<Pivot> = None;
    for (row, value) in workspace.matrix.columns.terms(column) {
        let updates = updates(workspace, row);
        if !is_candidate(workspace, (row, value))
            || best.is_some_and(|best| best.updates <= updates)
        {
            continue;
        }
        workspace.effort.spend(workspace.matrix.rows.len(row));
        let in_row = value.abs() / workspace.matrix.rows.largest(row);
        let in_column = value.abs() / largest_in_column;
        if in_row.max(in_column) >= PIVOT_THRESHOLD && in_row >= PIVOT_THRESHOLD.powi(2) {
            best = Some(Pivot {
                row,
                value,
                updates,
            });
        }
    }
    best
}

fn stays_sparse(
    workspace: &mut Workspace,
    column: usize,
    pivot: Pivot,
    in_pivot_row: &mut [bool],
) -> bool {
    let (rows, columns) = (&workspace.matrix.rows, &workspace.matrix.columns);
    let growth = match workspace.goal {
        Goal::Linear => MOST_LINEAR_GROWTH,
        Goal::Integer => MOST_INTEGER_GROWTH,
    };
    let allowed = rows.len(pivot.row) + columns.len(column) - 1 + growth;
    if pivot.updates <= allowed {
        return true;
    }
    rows.terms(pivot.row)
        .for_each(|(other, _)| in_pivot_row[other] = true);
    let mut fill = 0;
    for (row, _) in columns.terms(column) {
        workspace.effort.spend(rows.len(row));
        fill += rows.len(pivot.row) - rows.terms(row).filter(|term| in_pivot_row[term.0]).count();
        if fill > allowed {
            break;
        }
    }
    rows.terms(pivot.row)
        .for_each(|(other, _)| in_pivot_row[other] = false);
    fill <= allowed
}

/// Whether eliminating `column` keeps every whole row whole and free of rounding, and makes
/// no number in an integer program so large that it buries the others.
pub(super) fn stays_exact(workspace: &Workspace, row: usize, column: usize, pivot: f64) -> bool {
    let (equation, matrix) = (&workspace.rows[row], &workspace.matrix);
    let price = (workspace.columns[column].cost / pivot).abs();
    if workspace.goal == Goal::Linear {
        return true;
    } else if price * equation.scale > workspace.largest_shift {
        return false;
    } else if !workspace.columns[column].integer {
        let growth = matrix.rows.largest(row).max(equation.scale) / pivot.abs();
        let fits = |(target, value): (usize, f64)| {
            target == row || value.abs() * growth <= LARGEST_PRODUCT
        };
        return matrix.columns.terms(column).all(fits);
    }
    let largest = matrix.rows.largest(row).max(equation.lower.abs());
    // Well short of the limit, which leaves room for the entries that these join.
    let fits = |(target, value): (usize, f64)| {
        let target = &workspace.rows[target];
        let is_small = |side: f64| side.is_infinite() || side.abs() < EXACT;
        largest * value.abs() < EXACT / 1024.0 && is_small(target.lower) && is_small(target.upper)
    };
    equation.whole
        && pivot.abs() == 1.0
        && largest * workspace.columns[column].cost.abs() < EXACT
        && matrix.columns.terms(column).all(fits)
}

/// Removes the equation `row` and `column`, whose bounds must be implied.
pub(super) fn eliminate(workspace: &mut Workspace, row: usize, column: usize, pivot: f64) {
    let side = workspace.rows[row].lower;
    let rest_of_row = workspace.save_rest(row, column);
    let terms = workspace.matrix.columns.terms(column);
    let rest_of_column = workspace.trail.save(terms.filter(|term| term.0 != row));
    workspace.trail.push(Record::Substitution(Substitution {
        row,
        column,
        pivot,
        side,
        cost: workspace.columns[column].cost,
        rest_of_row,
        rest_of_column,
    }));
    workspace.move_cost_onto_row(row, column, pivot);
    workspace.remove_row(row);
    workspace.remove_column(column, 0.0);
    let equation = workspace.rows[row];
    for down in 0..workspace.trail.terms(rest_of_column).len() {
        let (target, value) = workspace.trail.terms(rest_of_column)[down];
        let multiple = value / pivot;
        for across in 0..workspace.trail.terms(rest_of_row).len() {
            let (other, value) = workspace.trail.terms(rest_of_row)[across];
            workspace.add_to_coefficient(target, other, -multiple * value);
        }
        workspace.rows[target].subtract_side_of(&equation, multiple);
    }
}

impl Substitution {
    pub fn restore_value(&self, trail: &Trail, values: &mut [f64]) {
        values[self.column] = (self.side - trail.dot(self.rest_of_row, values)) / self.pivot + 0.0;
    }

    /// The column is basic, and the row takes the dual that makes it so.
    pub fn restore(&self, trail: &Trail, vertex: &mut Vertex) {
        self.restore_value(trail, &mut vertex.values);
        let dual = (self.cost - trail.dot(self.rest_of_column, &vertex.duals)) / self.pivot;
        vertex.duals[self.row] = dual;
        *vertex.row_status(self.row) = status_toward(-dual);
        vertex.statuses[self.column] = BasisStatus::Basic;
    }
}
