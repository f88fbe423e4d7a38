//! The engine's form of a program: nameless, always minimised, and stored both
//! by row and by column.

use super::tolerance::FEASIBILITY;
use super::{Program, SparseMatrix, Switch};

/// The row `terms ≤ side`, from one of the caller's callbacks.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Inequality {
    pub terms: Vec<(usize, f64)>,
    pub side: f64,
    /// The same for one row, whichever thread or derived problem gets it.
    pub id: usize,
}

/// `min cost·x + offset` with `row_lower ≤ A x ≤ row_upper` and
/// `column_lower ≤ x ≤ column_upper`. A missing bound is infinite.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Problem {
    pub offset: f64,
    pub cost: Vec<f64>,
    pub column_lower: Vec<f64>,
    pub column_upper: Vec<f64>,
    pub integer: Vec<bool>,
    pub row_lower: Vec<f64>,
    pub row_upper: Vec<f64>,
    /// `A`, one outer vector a row, with no duplicates and no zeros.
    pub rows: SparseMatrix,
    /// `A`, one outer vector a column. [`Self::index_columns`] derives it from `rows`.
    pub columns: SparseMatrix,
    /// Only the tree and the techniques that keep every solution may see a problem with any.
    pub switches: Vec<Switch>,
}

impl Problem {
    /// Bounds of integer variables, and sides of whole rows, become the whole numbers
    /// that the check admits, so that later rounding leaves them as they are.
    pub fn from_program(program: &Program) -> Self {
        debug_assert!(program.logic.is_empty(), "it must be lowered first");
        let sign = program.sense.sign();
        let mut problem = Self {
            offset: sign * program.offset,
            cost: program.cost.iter().map(|cost| sign * cost).collect(),
            column_lower: program.column_lower.clone(),
            column_upper: program.column_upper.clone(),
            integer: program.integer.clone(),
            row_lower: program.row_lower.clone(),
            row_upper: program.row_upper.clone(),
            rows: program.rows.clone(),
            columns: program.rows.transposed(program.cost.len()),
            switches: program.switches.clone(),
        };
        for j in (0..program.cost.len()).filter(|&j| program.integer[j]) {
            round_inward(&mut problem.column_lower[j], &mut problem.column_upper[j]);
        }
        (0..problem.row_count()).for_each(|i| problem.round_sides_if_whole(i));
        problem
    }

    /// Whether a row with a continuous variable has integer terms so large that their
    /// rounding is worth more than its tolerance. Presolve and cuts are then unsafe.
    pub fn has_huge_mixed_row(&self) -> bool {
        const HUGE: f64 = 1e12;
        (0..self.row_count()).any(|i| {
            let mut entries = self.rows.entries(i);
            (entries.clone()).any(|(j, a)| a.abs() >= HUGE && self.integer[j])
                && entries.any(|(j, _)| !self.integer[j])
        })
    }

    pub fn round_sides_if_whole(&mut self, row: usize) {
        let sides = [self.row_lower[row], self.row_upper[row]];
        let has_terms = !self.rows.range(row).is_empty();
        if sides.into_iter().any(has_fraction) && has_terms && self.is_whole_row(row) {
            round_inward(&mut self.row_lower[row], &mut self.row_upper[row]);
        }
    }

    /// Whether `row` has only whole coefficients on integer variables.
    pub fn is_whole_row(&self, row: usize) -> bool {
        (self.rows.entries(row)).all(|(j, a)| self.integer[j] && !has_fraction(a))
    }

    pub fn column_count(&self) -> usize {
        self.cost.len()
    }

    /// For a log.
    pub fn size(&self) -> String {
        size_in_words(self.row_count(), &self.integer, self.rows.entry_count())
    }

    pub fn row_count(&self) -> usize {
        self.row_lower.len()
    }

    pub fn push_column(&mut self, cost: f64, lower: f64, upper: f64, integer: bool) -> usize {
        self.cost.push(cost);
        self.column_lower.push(lower);
        self.column_upper.push(upper);
        self.integer.push(integer);
        self.cost.len() - 1
    }

    pub fn push_row(
        &mut self,
        lower: f64,
        upper: f64,
        terms: impl IntoIterator<Item = (usize, f64)>,
    ) {
        self.rows.push_outer(terms);
        self.row_lower.push(lower);
        self.row_upper.push(upper);
    }

    /// The bounds of each column under the switches that are on.
    pub fn bounds_under(&self, is_on: impl Fn(Switch) -> bool) -> Vec<(f64, f64)> {
        let ends = self.column_lower.iter().zip(&self.column_upper);
        let mut bounds: Vec<_> = ends.map(|(&lower, &upper)| (lower, upper)).collect();
        for switch in self.switches.iter().filter(|&&it| is_on(it)) {
            bounds[switch.column] = switch.narrow(bounds[switch.column]);
        }
        bounds
    }

    /// Brings `columns` up to date. Call it after the last push.
    pub fn index_columns(&mut self) {
        self.rows.transpose_into(self.cost.len(), &mut self.columns);
    }

    /// The objective at `values`, its constant included.
    pub fn objective(&self, values: &[f64]) -> f64 {
        self.offset
            + self
                .cost
                .iter()
                .zip(values)
                .map(|(c, x)| c * x)
                .sum::<f64>()
    }
}

#[inline]
fn has_fraction(value: f64) -> bool {
    value as i64 as f64 != value && value.abs() < (1u64 << 52) as f64
}

fn round_inward(lower: &mut f64, upper: &mut f64) {
    let up = |limit: f64| match has_fraction(limit) {
        true if limit - limit.floor() <= FEASIBILITY => limit.floor(),
        true => limit.ceil(),
        false => limit,
    };
    // Adding zero turns −0 into 0.
    (*lower, *upper) = (up(*lower) + 0.0, 0.0 - up(-*upper));
}

pub(crate) fn size_in_words(rows: usize, integer: &[bool], entries: usize) -> String {
    let (columns, integers) = (integer.len(), integer.iter().filter(|&&it| it).count());
    format!("{rows} rows, {columns} columns ({integers} integer) and {entries} nonzeros")
}
