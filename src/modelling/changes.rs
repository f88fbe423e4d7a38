//! Changing a model between solves.

use super::{Model, Variable, fault};
use crate::model::{Error, Names, Result, Sense, checked_bounds};

/// Changes. Where a model's file had whole numbers too long for a double, those that could
/// part them from their true values give [`Error::Unsupported`].
impl Model {
    /// Sets whether the objective is minimised or maximised.
    pub fn set_sense(&mut self, sense: Sense) {
        self.program.sense = sense;
    }

    /// Sets the constant term of the objective.
    pub fn set_offset(&mut self, offset: f64) -> Result<()> {
        self.check_objective_not_rounded()?;
        self.program.offset = checked_offset(offset)?;
        Ok(())
    }

    /// Sets a variable's coefficient in the objective.
    pub fn set_cost(&mut self, variable: Variable, cost: f64) -> Result<()> {
        self.check_objective_not_rounded()?;
        let column = self.column(variable)?;
        if !cost.is_finite() {
            return Err(self.column_fault(column, "a cost that is not finite"));
        }
        self.program.cost[column] = cost;
        Ok(())
    }

    /// Sets a variable's least and greatest value.
    pub fn set_bounds(&mut self, variable: Variable, lower: f64, upper: f64) -> Result<()> {
        self.check_not_rounded()?;
        let column = self.column(variable)?;
        let bounds = checked_bounds(lower, upper).map_err(|it| self.column_fault(column, it))?;
        let program = &mut self.program;
        (program.column_lower[column], program.column_upper[column]) = bounds;
        Ok(())
    }

    /// Sets whether a variable must be a whole number.
    pub fn set_integer(&mut self, variable: Variable, integer: bool) -> Result<()> {
        self.check_objective_not_rounded()?;
        self.check_not_rounded()?;
        let column = self.column(variable)?;
        self.program.integer[column] = integer;
        Ok(())
    }

    /// Sets the least and greatest value of a row's sum of terms.
    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) -> Result<()> {
        self.check_row(row)?;
        let bounds = checked_bounds(lower, upper).map_err(|it| self.row_fault(row, it))?;
        (self.program.row_lower[row], self.program.row_upper[row]) = bounds;
        Ok(())
    }

    /// Sets a variable's coefficient in a row. Adding or removing an entry moves those
    /// of all later rows.
    pub fn set_coefficient(&mut self, row: usize, variable: Variable, value: f64) -> Result<()> {
        self.check_row(row)?;
        let column = self.column(variable)? as u32;
        if !value.is_finite() {
            return Err(self.row_fault(row, "a coefficient that is not finite"));
        }
        self.program.check_size(1)?;
        let rows = &mut self.program.rows;
        let found = rows.outer(row).0.binary_search(&column);
        let (Ok(place) | Err(place)) = found;
        let place = rows.range(row).start + place;
        let (old, new) = (usize::from(found.is_ok()), usize::from(value != 0.0));
        rows.index
            .splice(place..place + old, (0..new).map(|_| column));
        rows.value
            .splice(place..place + old, (0..new).map(|_| value));
        if old != new {
            for start in &mut rows.start[row + 1..] {
                *start = *start + new as u32 - old as u32;
            }
        }
        Ok(())
    }

    /// Removes rows. The others keep their order and names, so later ones get lower
    /// indices.
    pub fn remove_rows(&mut self, rows: &[usize]) -> Result<()> {
        let mut keep = vec![true; self.program.row_lower.len()];
        for &row in rows {
            self.check_row(row)?;
            keep[row] = false;
        }
        let program = &mut self.program;
        let mut names = Names::default();
        for row in (0..keep.len()).filter(|&row| keep[row]) {
            names.push(program.row_names.get(row));
        }
        program.row_names = names;
        program.rows.retain_outer(|row| keep[row]);
        retain(&mut program.row_lower, &keep);
        retain(&mut program.row_upper, &keep);
        if let Some(basis) = &mut self.basis {
            retain(&mut basis.rows, &keep);
        }
        Ok(())
    }

    fn column(&self, variable: Variable) -> Result<usize> {
        in_range("variable", variable.index(), self.program.cost.len())
    }

    fn check_row(&self, row: usize) -> Result<()> {
        self.check_not_rounded()?;
        in_range("row", row, self.program.row_lower.len()).map(drop)
    }

    /// A rounded row stands in for its exact form, which would not follow a change.
    fn check_not_rounded(&self) -> Result<()> {
        if self.program.exact_rows.is_empty() {
            return Ok(());
        }
        let cause = "a model with whole numbers too long for a double can only be added to";
        Err(Error::Unsupported(cause.into()))
    }

    pub(super) fn check_objective_not_rounded(&self) -> Result<()> {
        if self.program.exact_objective.is_none() {
            return Ok(());
        }
        let cause = "an objective with whole numbers too long for a double can only be replaced";
        Err(Error::Unsupported(cause.into()))
    }

    fn column_fault(&self, column: usize, cause: &str) -> Error {
        fault("variable", self.program.column_names.get(column), cause)
    }

    fn row_fault(&self, row: usize, cause: &str) -> Error {
        fault("row", self.program.row_names.get(row), cause)
    }
}

pub(super) fn checked_offset(offset: f64) -> Result<f64> {
    let refuse = || Error::Invalid("the objective's constant is not a finite number".into());
    offset.is_finite().then_some(offset).ok_or_else(refuse)
}

fn in_range(kind: &str, index: usize, count: usize) -> Result<usize> {
    let unknown = || Error::Invalid(format!("there is no {kind} {index}: the model has {count}"));
    (index < count).then_some(index).ok_or_else(unknown)
}

fn retain<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() == Some(&true));
}
