//! Adding a variable with its entries, as column generation does, and removing variables.

use super::changes::{retain, retain_names};
use super::{Model, Variable, fault};
use crate::model::{Result, SparseMatrix, checked_bounds, merge_terms};

/// Each of these passes over the whole matrix.
impl Model {
    /// Adds a continuous variable with its cost, and with its coefficients in existing rows, each
    /// given with the row's index.
    pub fn add_column(
        &mut self,
        name: &str,
        cost: f64,
        lower: f64,
        upper: f64,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<Variable> {
        self.check_objective_not_rounded()?;
        let bounds = checked_bounds(lower, upper).map_err(|it| fault("variable", name, it))?;
        if !cost.is_finite() {
            return Err(fault("variable", name, "a cost that is not finite"));
        }
        let column = self.program.cost.len();
        let entries = entries.into_iter().map(|(row, value)| (row, column, value));
        self.program.rows = self.matrix_plus(entries.collect())?;
        let variable = self.push_variable(name, bounds, false);
        self.program.cost[column] = cost;
        Ok(variable)
    }

    /// Adds each value to the coefficient of its variable in its row.
    pub fn add_entries(
        &mut self,
        entries: impl IntoIterator<Item = (usize, Variable, f64)>,
    ) -> Result<()> {
        let checked = entries
            .into_iter()
            .map(|(row, x, value)| Ok((row, self.column(x)?, value)));
        self.program.rows = self.matrix_plus(checked.collect::<Result<_>>()?)?;
        Ok(())
    }

    fn matrix_plus(&self, mut entries: Vec<(usize, usize, f64)>) -> Result<SparseMatrix> {
        entries
            .iter()
            .try_for_each(|entry| self.check_row(entry.0))?;
        self.program.check_size(entries.len() + 1)?;
        entries.sort_by_key(|entry| entry.0);
        let (old, mut entries) = (&self.program.rows, entries.into_iter().peekable());
        let (mut rows, mut terms) = (SparseMatrix::default(), Vec::new());
        for row in 0..old.outer_count() {
            terms.extend(old.entries(row));
            while let Some((_, column, value)) = entries.next_if(|entry| entry.0 == row) {
                terms.push((column, value));
            }
            merge_terms(&mut terms);
            if !terms.iter().all(|term| term.1.is_finite()) {
                return Err(self.row_fault(row, "a coefficient that is not finite"));
            }
            rows.push_outer(terms.drain(..));
        }
        Ok(rows)
    }

    /// Removes variables from the objective, the rows and the special ordered sets. The others keep
    /// their order and names, so later ones get lower indices: an earlier [`Variable`] for one of
    /// those then means another. An indicator can go only after its rows. In a set of kind 2, the members
    /// on either side of one that goes become neighbours.
    pub fn remove_variables(&mut self, variables: &[Variable]) -> Result<()> {
        self.check_objective_not_rounded()?;
        self.check_not_rounded()?;
        let mut keep = vec![true; self.program.cost.len()];
        for &variable in variables {
            keep[self.column(variable)?] = false;
        }
        let mut indicators = self.program.logic.conditions.values().map(|it| it.variable);
        indicators
            .find(|&j| !keep[j])
            .map_or(Ok(()), |j| self.check_no_indicator(j))?;
        let mut kept = 0..;
        let places: Vec<Option<usize>> = (keep.iter())
            .map(|&stays| if stays { kept.next() } else { None })
            .collect();
        let moved = |(j, value): (usize, f64)| Some((places[j]?, value));

        let (program, mut rows) = (&mut self.program, SparseMatrix::default());
        for row in 0..program.row_lower.len() {
            rows.push_outer(program.rows.entries(row).filter_map(moved));
        }
        program.rows = rows;
        retain_names(&mut program.column_names, 'x', &keep);
        retain(&mut program.cost, &keep);
        retain(&mut program.column_lower, &keep);
        retain(&mut program.column_upper, &keep);
        retain(&mut program.integer, &keep);
        let logic = &mut program.logic;
        logic.semi_continuous = logic
            .semi_continuous
            .iter()
            .filter_map(|&j| places[j])
            .collect();
        for condition in logic.conditions.values_mut() {
            condition.variable = places[condition.variable].unwrap_or_default();
        }
        for set in &mut logic.sets {
            set.members = set.members.iter().copied().filter_map(moved).collect();
        }
        if let Some(basis) = &mut self.basis {
            retain(&mut basis.columns, &keep);
        }
        if let Some(values) = &mut self.values {
            retain(values, &keep);
        }
        Ok(())
    }
}
