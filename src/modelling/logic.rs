//! Indicator constraints, special ordered sets and semi-continuous variables in a model.

use super::changes::{in_range, retain};
use super::{Constraint, Model, Variable};
use crate::model::{Condition, Result, SosKind};

/// Constraints that offer a choice. None needs a big M, or finite bounds.
///
/// ```
/// use perron::{Model, Options};
///
/// let mut model = Model::new();
/// let (is_open, output) = (model.add_binary("open"), model.add_continuous("output", 0.0, f64::INFINITY)?);
/// model.maximize(3 * output - 100 * is_open)?;
/// model.add_indicator("closed", is_open, false, output.at_most(0))?;
/// model.add_indicator("capacity", is_open, true, output.at_most(40))?;
/// assert_eq!(model.solve(&Options::default())?.objective, Some(20.0));
/// # Ok::<(), perron::Error>(())
/// ```
impl Model {
    /// Adds a row that need only hold while the 0-1 variable `indicator` has this `value`, and
    /// returns its index.
    pub fn add_indicator(
        &mut self,
        name: &str,
        indicator: Variable,
        value: bool,
        constraint: Constraint,
    ) -> Result<usize> {
        self.check_not_rounded()?;
        let row = self.add_constraint(name, constraint)?;
        let outcome = self.set_indicator(row, Some((indicator, value)));
        if outcome.is_err() {
            self.remove_rows(&[row])?;
        }
        outcome.map(|()| row)
    }

    /// Makes a row hold only while a 0-1 variable has a value or, with `None`, always.
    pub fn set_indicator(&mut self, row: usize, condition: Option<(Variable, bool)>) -> Result<()> {
        self.check_row(row)?;
        let Some((indicator, value)) = condition else {
            self.program.logic.conditions.remove(&row);
            return Ok(());
        };
        let variable = self.column(indicator)?;
        self.program
            .set_condition(row, Condition { variable, value })
    }

    /// Adds a special ordered set of variables, each with the weight that gives its place, and
    /// returns its index. An empty name becomes `s1`, `s2`, ... by position.
    pub fn add_sos(
        &mut self,
        name: &str,
        kind: SosKind,
        members: impl IntoIterator<Item = (Variable, f64)>,
    ) -> Result<usize> {
        let members = members.into_iter().map(|(x, weight)| (x.index(), weight));
        self.program.push_set(name, kind, members.collect())
    }

    /// Removes special ordered sets. Later ones get lower indices.
    pub fn remove_sos(&mut self, sets: &[usize]) -> Result<()> {
        let mut keep = vec![true; self.program.logic.sets.len()];
        for &set in sets {
            let set = in_range("set", set, keep.len())?;
            keep[set] = false;
        }
        retain(&mut self.program.logic.sets, &keep);
        Ok(())
    }

    /// Sets whether a variable may be zero as well as within its bounds. An integer one is then
    /// called semi-integer.
    pub fn set_semi_continuous(
        &mut self,
        variable: Variable,
        is_semi_continuous: bool,
    ) -> Result<()> {
        let column = self.column(variable)?;
        let all = &mut self.program.logic.semi_continuous;
        match is_semi_continuous {
            true => all.insert(column),
            false => all.remove(&column),
        };
        Ok(())
    }

    /// Refuses a change that would leave an indicator no 0-1 variable.
    pub(super) fn check_no_indicator(&self, column: usize) -> Result<()> {
        let mut conditions = self.program.logic.conditions.values();
        match self.program.is_zero_or_one(column) && conditions.any(|it| it.variable == column) {
            true => Err(self.column_fault(
                column,
                "indicator constraints, so it must stay a 0-1 variable",
            )),
            false => Ok(()),
        }
    }
}
