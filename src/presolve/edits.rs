//! The elementary changes to a workspace. Each keeps the activities right and
//! queues the rows and columns that it may have made reducible; none records a postsolve.

use super::postsolve::Tightened;
use super::workspace::{Column, Row, Workspace};
use super::{Outcome, Stop};
use crate::model::tolerance::CANCELLED;

/// `old + change`, or zero if they cancel. Whole numbers are never rounded. The operands
/// carry the errors of earlier reductions, so more counts as cancelled than in a model's own sums.
#[inline]
fn cancelling_sum(old: f64, change: f64) -> f64 {
    let sum = old + change;
    if sum.abs() <= CANCELLED * old.abs() && sum.abs() < 0.5 {
        0.0
    } else {
        sum
    }
}

impl Row {
    #[inline]
    fn add_term(&mut self, column: &Column, coefficient: f64) {
        self.activity.add(column.range(coefficient));
        self.reach = self.reach.max(column.width(coefficient));
        if !column.integer {
            self.leverage = self.leverage.max(coefficient.abs());
        }
    }

    /// Moves a constant term of the sum over to the sides.
    #[inline]
    pub fn move_to_sides(&mut self, term: f64) {
        self.move_range_to_sides((term, term));
    }

    /// The same for a term that may lie anywhere in a range.
    #[inline]
    pub fn move_range_to_sides(&mut self, (least, greatest): (f64, f64)) {
        self.lower = self.errors[0].subtract(self.lower, greatest);
        self.upper = self.errors[1].subtract(self.upper, least);
        for end in [least, greatest].into_iter().filter(|end| end.is_finite()) {
            self.scale = self.scale.max(end.abs());
        }
    }

    /// Takes a multiple of an equation's side from the sides, with the rounding that it carries.
    pub fn subtract_side_of(&mut self, equation: &Row, multiple: f64) {
        self.move_to_sides(multiple * equation.lower);
        self.scale = self.scale.max(multiple.abs() * equation.scale);
        for error in &mut self.errors {
            error.most += equation.errors[0].times(multiple).most;
        }
    }
}

impl Workspace<'_> {
    pub fn set_bounds(&mut self, column: usize, lower: f64, upper: f64) {
        let old = self.columns[column];
        let new = &mut self.columns[column];
        (new.lower, new.upper) = (lower, upper);
        for (row, value) in self.matrix.columns.terms(column) {
            self.rows[row].activity.remove(old.range(value));
            self.rows[row].add_term(new, value);
            self.row_queue.push(row);
        }
        self.column_queue.push(column);
        self.effort.spend(self.matrix.columns.len(column));
    }

    /// Opens the bound of `column` toward `step`, which the rows must imply.
    pub fn drop_bound(&mut self, column: usize, step: f64) {
        let state = self.columns[column];
        if state.bound_toward(step).is_infinite() {
            return;
        }
        if step > 0.0 {
            self.set_bounds(column, state.lower, f64::INFINITY);
        } else {
            self.set_bounds(column, f64::NEG_INFINITY, state.upper);
        }
    }

    pub fn set_sides(&mut self, row: usize, lower: f64, upper: f64) {
        let state = &mut self.rows[row];
        if lower == upper {
            // With one error, the sides stay equal. It is that of the side which has not moved.
            state.errors = [state.errors[usize::from(lower != state.lower)]; 2];
        }
        (state.lower, state.upper) = (lower, upper);
        self.row_queue.push(row);
        self.queue_columns_of(row);
    }

    fn queue_columns_of(&mut self, row: usize) {
        for (column, _) in self.matrix.rows.terms(row) {
            self.column_queue.push(column);
        }
        self.effort.spend(self.matrix.rows.len(row));
    }

    /// Adds a row that the others imply. No postsolve could give it a dual.
    pub fn add_row(&mut self, lower: f64, upper: f64, terms: impl Iterator<Item = (usize, f64)>) {
        let row = self.matrix.push_row(terms);
        self.rows.push(Row::new(
            lower,
            upper,
            self.matrix.rows.terms(row),
            &self.columns,
        ));
        self.row_queue.push_new();
        self.remaining += 1;
    }

    pub fn remove_row(&mut self, row: usize) {
        self.queue_columns_of(row);
        self.matrix.clear_row(row);
        self.rows[row].alive = false;
        self.remaining -= 1;
    }

    /// Takes `column` out of the problem as the constant `value`.
    pub fn remove_column(&mut self, column: usize, value: f64) {
        let state = self.columns[column];
        for (row, coefficient) in self.matrix.columns.terms(column) {
            self.rows[row].activity.remove(state.range(coefficient));
            if value != 0.0 {
                self.rows[row].move_to_sides(coefficient * value);
            }
            self.row_queue.push(row);
        }
        self.effort.spend(self.matrix.columns.len(column));
        self.offset += state.cost * value;
        self.matrix.clear_column(column);
        self.columns[column].alive = false;
        self.remaining -= 1;
    }

    /// Changes the entry at `position` of `row`; a zero removes it.
    pub fn set_coefficient(&mut self, row: usize, position: usize, value: f64) {
        let (column, old) = self.matrix.rows.term(row, position);
        let state = &self.columns[column];
        self.rows[row].activity.remove(state.range(old));
        if value != 0.0 {
            self.rows[row].add_term(state, value);
        }
        self.matrix.set(row, position, value);
        self.row_queue.push(row);
        self.column_queue.push(column);
    }

    pub fn add_to_coefficient(&mut self, row: usize, column: usize, change: f64) {
        let searched = self
            .matrix
            .rows
            .len(row)
            .min(self.matrix.columns.len(column));
        self.effort.spend(1 + searched / 4);
        if let Some(position) = self.matrix.find(row, column) {
            let (_, old) = self.matrix.rows.term(row, position);
            self.set_coefficient(row, position, cancelling_sum(old, change));
        } else {
            self.matrix.insert(row, column, change);
            self.rows[row].add_term(&self.columns[column], change);
            self.row_queue.push(row);
        }
    }

    /// Uses the equation `row` to rewrite the objective without `column`.
    pub fn move_cost_onto_row(&mut self, row: usize, column: usize, coefficient: f64) {
        let price = self.columns[column].cost / coefficient;
        if price == 0.0 {
            return;
        }
        for (other, value) in self.matrix.rows.terms(row) {
            let cost = &mut self.columns[other].cost;
            *cost = cancelling_sum(*cost, -price * value);
        }
        self.columns[column].cost = 0.0;
        self.offset += price * self.rows[row].lower;
    }
}

/// Intersects the bounds of `column` with limits from a row that is known to hold
/// within tolerance somewhere between those bounds.
pub(super) fn narrow(
    workspace: &mut Workspace,
    column: usize,
    lower: f64,
    upper: f64,
) -> Outcome<Tightened> {
    let old = workspace.columns[column];
    if old.integer && lower.max(old.lower) > upper.min(old.upper) {
        return Err(Stop::Infeasible);
    }
    let lower = lower.clamp(old.lower, old.upper);
    let upper = upper.clamp(lower, old.upper);
    let tightened = Tightened {
        lower: lower > old.lower,
        upper: upper < old.upper,
    };
    if tightened.lower || tightened.upper {
        workspace.set_bounds(column, lower, upper);
    }
    Ok(tightened)
}
