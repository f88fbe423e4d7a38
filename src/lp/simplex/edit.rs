//! Setting a program up and changing it: bounds, costs, rows and the basis.
//!
//! Each change only records what it spoils; the next solve repairs that much.

use std::cmp::Ordering;

use super::{Limits, Simplex};
use crate::model::{BasisStatus, ColumnIndex, Problem, RowIndex, SparseMatrix};

impl Simplex {
    pub(super) fn with_scales(problem: &Problem, scale: Vec<f64>) -> Self {
        let mut simplex = Self::default();
        let (columns, rows) = (problem.column_count(), problem.row_count());
        let lp = &mut simplex.lp;
        let scaled = |of_columns: &[f64], of_rows: &[f64]| -> Vec<f64> {
            of_columns
                .iter()
                .chain(of_rows)
                .zip(&scale)
                .map(|(bound, s)| bound / s)
                .collect()
        };
        lp.lower = scaled(&problem.column_lower, &problem.row_lower);
        lp.upper = scaled(&problem.column_upper, &problem.row_upper);
        lp.rows = problem.rows.clone();
        (lp.column_count, lp.offset, lp.scale) = (columns, problem.offset, scale);
        lp.set_costs(&problem.cost);

        simplex.variables.status = vec![BasisStatus::AtLower; columns];
        simplex.adopt_rows(0..rows);
        simplex
    }

    /// Scales these last rows of the matrix and makes their sums basic.
    fn adopt_rows(&mut self, rows: std::ops::Range<usize>) {
        let lp = &mut self.lp;
        for row in rows {
            let factor = lp.scale[lp.column_count + row].recip();
            let range = lp.rows.range(row);
            for (&column, value) in lp.rows.index[range.clone()]
                .iter()
                .zip(&mut lp.rows.value[range])
            {
                *value *= factor * lp.scale[column as usize];
            }
            self.variables.status.push(BasisStatus::Basic);
            self.basics.variable.push((lp.column_count + row) as u32);
            self.basics.weight.push(1.0);
        }
        self.reshape();
    }

    /// Brings all that derives from the rows and the basis to their new size.
    fn reshape(&mut self) {
        let (lp, rows) = (&mut self.lp, self.basics.variable.len());
        lp.rows.transpose_into(lp.column_count, &mut lp.columns);
        (0..rows).for_each(|row| lp.columns.push_outer([(row, -1.0)]));
        let count = lp.scale.len();
        lp.cost.resize(count, 0.0);
        let (variables, basics) = (&mut self.variables, &mut self.basics);
        variables.cost.clone_from(&lp.cost);
        variables.lower.clone_from(&lp.lower);
        variables.upper.clone_from(&lp.upper);
        for vector in [
            &mut variables.direction,
            &mut variables.value,
            &mut variables.reduced_cost,
        ] {
            vector.resize(count, 0.0);
        }
        for vector in [
            &mut basics.value,
            &mut basics.floor,
            &mut basics.ceiling,
            &mut basics.merit,
        ] {
            vector.resize(rows, 0.0);
        }
        self.by_row.resize(rows, 0.0);
        self.by_variable.resize(count, 0.0);
        self.pivot_row.resize(count);
        self.unfixed.forget();
        (self.flags.costs_shifted, self.flags.bounds_shifted) = (false, false);
        self.spoil_basis();
    }

    fn spoil_basis(&mut self) {
        (self.flags.factored, self.flags.reduced_costs_hold) = (false, false);
        self.checkpoint.forget();
    }

    pub fn column_bounds(&self, ColumnIndex(column): ColumnIndex) -> (f64, f64) {
        let scale = self.lp.scale[column];
        (self.lp.lower[column] * scale, self.lp.upper[column] * scale)
    }

    #[inline]
    pub fn set_column_bounds(&mut self, ColumnIndex(column): ColumnIndex, lower: f64, upper: f64) {
        self.set_bounds(column, lower, upper);
        self.checkpoint.forget();
    }

    pub fn set_row_bounds(&mut self, RowIndex(row): RowIndex, lower: f64, upper: f64) {
        self.set_bounds(self.lp.column_count + row, lower, upper);
        self.checkpoint.forget();
    }

    #[inline]
    pub(super) fn set_bounds(&mut self, variable: usize, lower: f64, upper: f64) {
        let factor = self.lp.scale[variable].recip();
        (self.lp.lower[variable], self.lp.upper[variable]) = (lower * factor, upper * factor);
        self.variables.lower[variable] = lower * factor;
        self.variables.upper[variable] = upper * factor;
    }

    /// Replaces the costs of the columns.
    pub fn set_costs(&mut self, costs: &[f64]) {
        self.lp.set_costs(costs);
        self.adopt_costs();
    }

    /// Makes the dual tolerance a million times finer, as far as rounding allows. Returns
    /// the limits for the next solve: pivots enough to start all over.
    pub fn magnify_costs(&mut self) -> Limits {
        const FACTOR: f64 = (1 << 20) as f64;
        self.lp.cost.iter_mut().for_each(|cost| *cost *= FACTOR);
        self.lp.cost_scale *= FACTOR;
        self.adopt_costs();
        Limits {
            iterations: 100 + 5 * self.variable_count() as u64,
            ..Limits::NONE
        }
    }

    pub(super) fn adopt_costs(&mut self) {
        self.variables.cost.clone_from(&self.lp.cost);
        (self.flags.new_costs, self.flags.costs_shifted) = (true, false);
        self.flags.reduced_costs_hold = false;
        self.checkpoint.forget();
    }

    /// Appends rows, with their sums basic.
    pub fn add_rows(&mut self, rows: &SparseMatrix, lower: &[f64], upper: &[f64]) {
        let (lp, first) = (&mut self.lp, self.basics.variable.len());
        for row in 0..rows.outer_count() {
            let scale = lp.scale_for_row(rows, row);
            lp.rows.push_outer(rows.entries(row));
            lp.scale.push(scale);
            lp.lower.push(lower[row] / scale);
            lp.upper.push(upper[row] / scale);
        }
        self.adopt_rows(first..first + rows.outer_count());
    }

    /// Removes the rows whose `keep` is false. The basis survives when their sums
    /// are basic, and is repaired otherwise.
    pub fn delete_rows(&mut self, keep: &[bool]) {
        let columns = self.lp.column_count;
        let is_kept = |variable: usize| variable < columns || keep[variable - columns];
        let renumbered = &mut self.by_variable;
        let mut count = 0;
        for variable in 0..self.lp.scale.len() {
            renumbered[variable] = count as f64;
            for vector in [&mut self.lp.scale, &mut self.lp.lower, &mut self.lp.upper] {
                vector[count] = vector[variable];
            }
            self.variables.status[count] = self.variables.status[variable];
            count += usize::from(is_kept(variable));
        }
        for vector in [&mut self.lp.scale, &mut self.lp.lower, &mut self.lp.upper] {
            vector.truncate(count);
        }
        self.variables.status.truncate(count);
        self.lp.rows.retain_outer(|row| keep[row]);

        let basics = &mut self.basics;
        let mut len = 0;
        for position in 0..basics.variable.len() {
            let variable = basics.variable[position] as usize;
            basics.variable[len] = renumbered[variable] as u32;
            basics.weight[len] = basics.weight[position];
            len += usize::from(is_kept(variable));
        }
        let rows = count - columns;
        for &surplus in &basics.variable[rows..len] {
            self.variables.status[surplus as usize] = BasisStatus::AtLower;
        }
        basics.variable.truncate(rows);
        basics.weight.truncate(rows);
        self.reshape();
    }

    /// The basis: columns, then rows.
    pub fn statuses(&self) -> &[BasisStatus] {
        &self.variables.status
    }

    /// The basic variable at each position.
    pub fn basic_variables(&self) -> &[u32] {
        &self.basics.variable
    }

    /// Starts the next solve from this basis. Missing rows become basic, and a
    /// basis that is singular or of the wrong size is repaired.
    pub fn load_statuses(&mut self, statuses: &[BasisStatus]) {
        let (own, basics) = (&mut self.variables.status, &mut self.basics);
        let given = statuses.len().min(own.len());
        own[..given].copy_from_slice(&statuses[..given]);
        own[given..].fill(BasisStatus::Basic);
        self.flags.warm = true;
        self.checkpoint.forget();

        let rows = basics.variable.len();
        let mut basic_count = own
            .iter()
            .filter(|&&status| status == BasisStatus::Basic)
            .count();
        for status in own.iter_mut().rev() {
            match (basic_count.cmp(&rows), *status == BasisStatus::Basic) {
                (Ordering::Equal, _) => break,
                (Ordering::Less, false) => {
                    (*status, basic_count) = (BasisStatus::Basic, basic_count + 1)
                }
                (Ordering::Greater, true) => {
                    (*status, basic_count) = (BasisStatus::AtLower, basic_count - 1)
                }
                _ => {}
            }
        }

        // Variables that stay basic keep their positions, and so their weights.
        let placed = &mut self.by_variable;
        placed.fill(0.0);
        basics
            .variable
            .iter()
            .for_each(|&variable| placed[variable as usize] = 1.0);
        let mut entering =
            (0..own.len()).filter(|&v| own[v] == BasisStatus::Basic && placed[v] == 0.0);
        let mut changed = false;
        for (variable, weight) in basics.variable.iter_mut().zip(&mut basics.weight) {
            if own[*variable as usize] != BasisStatus::Basic
                && let Some(next) = entering.next()
            {
                (*variable, *weight, changed) = (next as u32, 1.0, true);
            }
        }
        if changed {
            self.spoil_basis();
        }
    }
}
