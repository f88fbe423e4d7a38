//! Changing a model between solves.

use super::{Model, Variable, fault, push_name};
use crate::model::{Error, Names, Result, Sense, checked_bounds};

/// Changes. Where a model's file had whole numbers too long for a double, those that could
/// part them from their true values give [`Error::Unsupported`].
impl Model {
    /// Sets whether the objective is minimised or maximised.
    pub fn set_sense(&mut self, sense: Sense) {
        self.program.sense = sense;
    }

    /// Names the model.
    pub fn set_name(&mut self, name: &str) {
        name.clone_into(&mut self.program.name);
    }

    /// Gives variables new names.
    pub fn rename_variables<'a>(
        &mut self,
        names: impl IntoIterator<Item = (Variable, &'a str)>,
    ) -> Result<()> {
        let names = names
            .into_iter()
            .map(|(variable, name)| (variable.index(), name));
        rename(
            &mut self.program.column_names,
            self.program.cost.len(),
            ("variable", 'x'),
            names,
        )
    }

    /// Gives rows, by index, new names.
    pub fn rename_rows<'a>(
        &mut self,
        names: impl IntoIterator<Item = (usize, &'a str)>,
    ) -> Result<()> {
        rename(
            &mut self.program.row_names,
            self.program.row_lower.len(),
            ("row", 'c'),
            names,
        )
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
        if bounds.0 < 0.0 || bounds.1 > 1.0 {
            self.check_no_indicator(column)?;
        }
        let program = &mut self.program;
        (program.column_lower[column], program.column_upper[column]) = bounds;
        Ok(())
    }

    /// Sets whether a variable must be a whole number.
    pub fn set_integer(&mut self, variable: Variable, integer: bool) -> Result<()> {
        self.check_objective_not_rounded()?;
        self.check_not_rounded()?;
        let column = self.column(variable)?;
        if !integer {
            self.check_no_indicator(column)?;
        }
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
        retain_names(&mut program.row_names, 'c', &keep);
        let kept = (0..keep.len()).filter(|&row| keep[row]).enumerate();
        let conditions = &program.logic.conditions;
        program.logic.conditions = kept
            .filter_map(|(place, row)| Some((place, *conditions.get(&row)?)))
            .collect();
        program.rows.retain_outer(|row| keep[row]);
        retain(&mut program.row_lower, &keep);
        retain(&mut program.row_upper, &keep);
        if let Some(basis) = &mut self.basis {
            retain(&mut basis.rows, &keep);
        }
        Ok(())
    }

    pub(super) fn column(&self, variable: Variable) -> Result<usize> {
        in_range("variable", variable.index(), self.program.cost.len())
    }

    pub(super) fn check_row(&self, row: usize) -> Result<()> {
        self.check_not_rounded()?;
        in_range("row", row, self.program.row_lower.len()).map(drop)
    }

    /// A rounded row stands in for its exact form, which would not follow a change.
    pub(super) fn check_not_rounded(&self) -> Result<()> {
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

    pub(super) fn column_fault(&self, column: usize, cause: &str) -> Error {
        fault("variable", self.program.column_names.get(column), cause)
    }

    pub(super) fn row_fault(&self, row: usize, cause: &str) -> Error {
        fault("row", self.program.row_names.get(row), cause)
    }
}

pub(super) fn checked_offset(offset: f64) -> Result<f64> {
    let refuse = || Error::Invalid("the objective's constant is not a finite number".into());
    offset.is_finite().then_some(offset).ok_or_else(refuse)
}

pub(super) fn in_range(kind: &str, index: usize, count: usize) -> Result<usize> {
    let unknown = || Error::Invalid(format!("there is no {kind} {index}: the model has {count}"));
    (index < count).then_some(index).ok_or_else(unknown)
}

fn rename<'a>(
    names: &mut Names,
    count: usize,
    (kind, prefix): (&str, char),
    changes: impl IntoIterator<Item = (usize, &'a str)>,
) -> Result<()> {
    let mut all: Vec<&str> = (0..count).map(|k| names.get(k)).collect();
    for (index, name) in changes {
        all[in_range(kind, index, count)?] = name;
    }
    let mut renamed = Names::default();
    all.into_iter()
        .for_each(|name| push_name(&mut renamed, name, prefix));
    renamed.number_past_all(prefix);
    *names = renamed;
    Ok(())
}

pub(super) fn retain_names(names: &mut Names, prefix: char, keep: &[bool]) {
    let mut kept = Names::default();
    (0..keep.len())
        .filter(|&k| keep[k])
        .for_each(|k| kept.push(names.get(k)));
    kept.number_past_all(prefix);
    *names = kept;
}

pub(super) fn retain<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() == Some(&true));
}
