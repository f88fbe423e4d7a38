//! A column with one entry is its row's slack (Andersen and Andersen, 1995): it goes, and its range
//! widens the sides. In an equation its cost first moves onto the other columns. If the row implies
//! the column's bounds, the wider row is redundant and goes next.

use super::Goal;
use super::activity::{EXACT, scaled};
use super::postsolve::{Record, Saved, Trail, Vertex, direction_of, status_toward};
use super::split::{Rest, split};
use super::substitution::{self, PIVOT_THRESHOLD};
use super::workspace::{Rule, Stage, Workspace};
use crate::model::BasisStatus;

/// A bound this large would cost the row's sides their accuracy.
const LARGEST_RANGE: f64 = 1e9;

/// A moved cost may be this many times the cost that it joins: in a linear program,
/// and in an integer one, whose nodes have no clean-up on the original model.
const LARGEST_LINEAR_RATIO: f64 = 1e6;
const LARGEST_INTEGER_RATIO: f64 = 1e3;

#[derive(Debug)]
pub(super) struct SlackColumn {
    row: usize,
    column: usize,
    coefficient: f64,
    cost: f64,
    bounds: (f64, f64),
    sides: (f64, f64),
    rest: Saved,
}

pub(super) fn apply(workspace: &mut Workspace, column: usize) {
    let (row, coefficient) = workspace.matrix.columns.term(column, 0);
    let (state, slack) = (&workspace.rows[row], workspace.columns[column]);
    if slack.cost != 0.0 && !state.is_equation()
        || slack.integer && !(state.whole && coefficient.abs() == 1.0 && state.scale < EXACT / 2.0)
    {
        return;
    }
    let (least, greatest) = slack.range(coefficient);
    if [least, greatest]
        .iter()
        .any(|end| end.is_finite() && end.abs() > LARGEST_RANGE)
    {
        return;
    }
    let is_free = [-1.0, 1.0]
        .iter()
        .all(|&step| workspace.row_implies_bound(state, column, coefficient, step));
    if !is_free && slack.cost != 0.0 && workspace.stage == Stage::Early {
        return;
    }
    workspace.effort.spend(workspace.matrix.rows.len(row));
    if !is_free && spoils_slack_basis(workspace, row, slack.cost / coefficient) {
        return;
    }
    if slack.cost != 0.0
        && coefficient.abs() < PIVOT_THRESHOLD.powi(2) * workspace.matrix.rows.largest(row)
    {
        return;
    }
    if slack.cost != 0.0 && !substitution::stays_exact(workspace, row, column, coefficient) {
        return;
    }
    if swamps_costs(workspace, row, slack.cost / coefficient) {
        return;
    }
    let sides = (state.lower, state.upper);
    let rest = workspace.save_rest(row, column);
    workspace
        .trail
        .push(Record::SlackColumn(Box::new(SlackColumn {
            row,
            column,
            coefficient,
            cost: slack.cost,
            bounds: (slack.lower, slack.upper),
            sides,
            rest,
        })));
    workspace.move_cost_onto_row(row, column, coefficient);
    workspace.remove_column(column, 0.0);
    let state = &mut workspace.rows[row];
    state.move_range_to_sides((least, greatest));
    let (lower, upper) = (state.lower, state.upper);
    workspace.set_sides(row, lower, upper);
    workspace.count(Rule::SlackColumn);
}

/// Whether moving this price onto `row` leaves more costs pointing at a missing
/// bound, which the dual simplex must first work off.
fn spoils_slack_basis(workspace: &Workspace, row: usize, price: f64) -> bool {
    let change = |(column, value): (usize, f64)| {
        let column = &workspace.columns[column];
        let is_unbounded = |cost: f64| cost != 0.0 && column.bound_toward(-cost).is_infinite();
        i32::from(is_unbounded(column.cost - price * value)) - i32::from(is_unbounded(column.cost))
    };
    price != 0.0 && workspace.matrix.rows.terms(row).map(change).sum::<i32>() > 0
}

/// Whether moving this price onto `row` would bury some cost under it. A penalty that
/// is spread so makes the tolerances worth more than the costs it compares.
fn swamps_costs(workspace: &Workspace, row: usize, price: f64) -> bool {
    let ratio = match workspace.goal {
        Goal::Linear => LARGEST_LINEAR_RATIO,
        Goal::Integer => LARGEST_INTEGER_RATIO,
    };
    workspace.matrix.rows.terms(row).any(|(column, value)| {
        let cost = workspace.columns[column].cost;
        cost != 0.0 && (price * value).abs() > ratio * cost.abs()
    })
}

impl SlackColumn {
    pub fn restore_value(&self, trail: &Trail, values: &mut [f64]) -> Rest {
        let rest = trail.dot(self.rest, values);
        let window = scaled(
            self.coefficient.recip(),
            self.sides.0 - rest,
            self.sides.1 - rest,
        );
        let (value, resting) = split(self.bounds, window);
        values[self.column] = value.clamp(self.bounds.0, self.bounds.1) + 0.0;
        resting
    }

    pub fn restore(&self, trail: &Trail, vertex: &mut Vertex) {
        let resting = self.restore_value(trail, &mut vertex.values);
        let is_equation = self.sides.0 == self.sides.1;
        let row_status = *vertex.row_status(self.row);
        vertex.reduced_costs[self.column] = -self.coefficient * vertex.duals[self.row];
        vertex.duals[self.row] += self.cost / self.coefficient;
        vertex.statuses[self.column] = match (direction_of(row_status), resting) {
            (Some(side), _) => {
                let step = -side * self.coefficient;
                vertex.values[self.column] = if step > 0.0 {
                    self.bounds.1
                } else {
                    self.bounds.0
                };
                status_toward(step)
            }
            _ if is_equation => row_status,
            (None, Rest::Own(step)) => status_toward(step),
            (None, Rest::Window(step)) => {
                *vertex.row_status(self.row) = status_toward(step * self.coefficient);
                row_status
            }
            (None, Rest::Nowhere) => BasisStatus::Free,
        };
        if is_equation {
            *vertex.row_status(self.row) = status_toward(-vertex.duals[self.row]);
        }
    }
}
