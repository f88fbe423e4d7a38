//! Building a [`Program`] by index, and the rules that make its numbers well formed.

use super::{Error, Program, Result, Sense, quoted, tolerance};

impl Program {
    /// Starts an empty program.
    pub fn builder(sense: Sense) -> ProgramBuilder {
        ProgramBuilder {
            program: Self {
                sense,
                ..Self::default()
            },
            entries: Vec::new(),
        }
    }
}

/// Collects variables and rows by index, then checks them all in [`Self::build`].
/// [`Model`](crate::Model) adds expressions, matrices and changes between solves.
#[derive(Clone, Debug)]
pub struct ProgramBuilder {
    /// Readers fill and amend this directly; `build` validates it.
    pub(crate) program: Program,
    entries: Vec<(usize, f64)>,
}

impl ProgramBuilder {
    /// Names the model.
    pub fn set_name(&mut self, name: &str) {
        name.clone_into(&mut self.program.name);
    }

    /// Sets the constant term of the objective.
    pub fn set_offset(&mut self, offset: f64) {
        self.program.offset = offset;
    }

    /// Adds a continuous variable and returns its index.
    pub fn add_continuous(&mut self, name: &str, cost: f64, lower: f64, upper: f64) -> usize {
        let program = &mut self.program;
        program.column_names.push(name);
        program.cost.push(cost);
        program.column_lower.push(lower);
        program.column_upper.push(upper);
        program.integer.push(false);
        program.cost.len() - 1
    }

    /// Adds a whole-number variable and returns its index.
    pub fn add_integer(&mut self, name: &str, cost: f64, lower: f64, upper: f64) -> usize {
        let column = self.add_continuous(name, cost, lower, upper);
        self.program.integer[column] = true;
        column
    }

    /// Adds a 0-1 variable and returns its index.
    pub fn add_binary(&mut self, name: &str, cost: f64) -> usize {
        self.add_integer(name, cost, 0.0, 1.0)
    }

    /// Adds the row `lower ≤ Σ coefficient × variable ≤ upper` and returns its
    /// index. Terms are `(variable, coefficient)`; those of one variable are summed.
    pub fn add_row(
        &mut self,
        name: &str,
        lower: f64,
        upper: f64,
        terms: impl IntoIterator<Item = (usize, f64)>,
    ) -> usize {
        self.program.row_names.push(name);
        self.add_row_without_name(lower, upper, terms)
    }

    /// Adds 0-1 variables without cost, named `x1`, `x2` and so on by position.
    pub(crate) fn add_numbered_binaries(&mut self, count: usize) {
        let program = &mut self.program;
        let total = program.cost.len() + count;
        program.column_names.push_numbered('x', count);
        program.cost.resize(total, 0.0);
        program.column_lower.resize(total, 0.0);
        program.column_upper.resize(total, 1.0);
        program.integer.resize(total, true);
    }

    /// [`Self::add_row`] with the name `c1`, `c2` and so on by position.
    pub(crate) fn add_numbered_row(
        &mut self,
        lower: f64,
        upper: f64,
        terms: impl IntoIterator<Item = (usize, f64)>,
    ) -> usize {
        self.program.row_names.push_numbered('c', 1);
        self.add_row_without_name(lower, upper, terms)
    }

    /// The caller must add the row's name.
    pub(crate) fn add_row_without_name(
        &mut self,
        lower: f64,
        upper: f64,
        terms: impl IntoIterator<Item = (usize, f64)>,
    ) -> usize {
        self.entries.clear();
        self.entries.extend(terms);
        merge_terms(&mut self.entries);
        // An index past 32 bits stays out of range, for `build` to refuse.
        let narrow = |&(column, value): &(usize, f64)| (column.min(u32::MAX as usize), value);
        let program = &mut self.program;
        program.rows.push_outer(self.entries.iter().map(narrow));
        program.row_lower.push(lower);
        program.row_upper.push(upper);
        program.row_lower.len() - 1
    }

    /// Checks the program. An upper bound or side of 1e20 or more becomes infinite, as does a
    /// lower one of -1e20 or less, unless the two are equal.
    ///
    /// # Errors
    /// [`Error::Invalid`] names the first variable or row with a value that is not
    /// a number, an infinite coefficient, or an unknown variable.
    pub fn build(self) -> Result<Program> {
        let mut program = self.program;
        let invalid = |cause: String| Err(Error::Invalid(cause));
        program.check_size(0)?;
        if !program.offset.is_finite() {
            return invalid("the objective's constant is not a finite number".into());
        }
        for j in 0..program.cost.len() {
            let name = || program.column_names.get(j);
            if !program.cost[j].is_finite() {
                return invalid(format!("the cost of {} is not finite", quoted(name())));
            }
            match checked_bounds(program.column_lower[j], program.column_upper[j]) {
                Ok(bounds) => (program.column_lower[j], program.column_upper[j]) = bounds,
                Err(cause) => return invalid(format!("variable {} has {cause}", quoted(name()))),
            }
        }
        for i in 0..program.row_lower.len() {
            let name = || program.row_names.get(i);
            match checked_bounds(program.row_lower[i], program.row_upper[i]) {
                Ok(bounds) => (program.row_lower[i], program.row_upper[i]) = bounds,
                Err(cause) => return invalid(format!("row {} has {cause}", quoted(name()))),
            }
            for (column, value) in program.rows.entries(i) {
                if column >= program.cost.len() {
                    return invalid(format!("row {} uses an unknown variable", quoted(name())));
                }
                if !value.is_finite() {
                    return invalid(format!(
                        "a coefficient of row {} is not finite",
                        quoted(name())
                    ));
                }
            }
        }
        Ok(program)
    }
}

/// The bounds, with those of 1e20 or more made infinite unless equal, or what is wrong with them.
/// Crossed finite bounds are no fault: they make the program infeasible.
pub(crate) fn checked_bounds(
    lower: f64,
    upper: f64,
) -> std::result::Result<(f64, f64), &'static str> {
    if lower.is_nan() || upper.is_nan() {
        Err("a bound that is not a number")
    } else if lower == f64::INFINITY {
        Err("a lower bound of plus infinity")
    } else if upper == f64::NEG_INFINITY {
        Err("an upper bound of minus infinity")
    } else if lower == upper {
        Ok((lower, upper))
    } else {
        let opened = |side: f64| match side {
            tolerance::INFINITE.. => f64::INFINITY,
            _ => side,
        };
        Ok((-opened(-lower), opened(upper)))
    }
}

/// The sum of two coefficients of one variable. What rounding leaves of `0.1 + 0.2 − 0.3` is
/// dropped: alone in a row or in the objective, it would be taken at its word.
pub(crate) fn sum_of_terms(a: f64, b: f64) -> f64 {
    let is_residue = (a + b).abs() < 8.0 * f64::EPSILON * a.abs() && (a + b).abs() < 0.5;
    if is_residue { 0.0 } else { a + b }
}

/// Sorts terms by variable, sums those of one variable and drops zeros.
pub(crate) fn merge_terms(terms: &mut Vec<(usize, f64)>) {
    if !terms.is_sorted_by(|a, b| a.0 < b.0) {
        terms.sort_by_key(|&(column, _)| column);
        terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 = sum_of_terms(kept.1, next.1);
            }
            next.0 == kept.0
        });
    }
    terms.retain(|&(_, value)| value != 0.0);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn duplicate_terms_are_summed_and_zeros_dropped() {
        let mut builder = Program::builder(Sense::Minimize);
        let x = builder.add_binary("x", 1.0);
        let y = builder.add_continuous("y", 0.0, -1e30, 4.0);
        builder.add_row("r", 1.0, 1e20, [(y, 1.0), (x, 2.0), (y, 0.5), (x, -2.0)]);
        let program = builder.build().unwrap();
        assert_eq!(program.rows.outer(0), (&[1][..], &[1.5][..]));
        assert_eq!(program.matrix().get(0, 1), Some(&1.5));
        assert_eq!(program.row_upper, [f64::INFINITY]);
        assert_eq!(program.column_lower, [0.0, f64::NEG_INFINITY]);
    }

    #[test]
    fn faults_name_their_row() {
        let mut builder = Program::builder(Sense::Minimize);
        builder.add_row("supply", 0.0, 1.0, [(3, 1.0)]);
        let message = builder.build().unwrap_err().to_string();
        assert_eq!(message, "row `supply` uses an unknown variable");
    }
}
