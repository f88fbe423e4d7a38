//! A mixed-integer linear program as its author wrote it.
//!
//! A [`Program`] is always well formed: its builder refuses what is not a
//! number, sums duplicate entries and drops zeros.

use num_bigint::BigInt;

use super::{Condition, Logic, Names, Result, SparseMatrix, Switch};

/// Whether the objective is to be made small or large.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    /// Smaller is better.
    #[default]
    Minimize,
    /// Larger is better.
    Maximize,
}

impl Sense {
    /// The factor that turns this sense into minimising, and back.
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }
}

/// One variable of a program.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column<'a> {
    /// Its name.
    pub name: &'a str,
    /// Its coefficient in the objective.
    pub cost: f64,
    /// Its least value, or minus infinity.
    pub lower: f64,
    /// Its greatest value, or infinity.
    pub upper: f64,
    /// Whether it must be a whole number.
    pub integer: bool,
    /// Whether it may also be zero, outside its bounds.
    pub semi_continuous: bool,
}

/// One constraint of a program, without its coefficients.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row<'a> {
    /// Its name.
    pub name: &'a str,
    /// The least value of its sum, or minus infinity.
    pub lower: f64,
    /// The greatest value of its sum, or infinity.
    pub upper: f64,
    /// For an indicator constraint, when it must hold.
    pub condition: Option<Condition>,
}

/// A row of whole numbers over integer variables, as the source has it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ExactRow {
    /// The row of the program that stands in for it.
    pub row: usize,
    pub terms: Vec<(usize, BigInt)>,
    pub lower: Option<BigInt>,
    pub upper: Option<BigInt>,
}

/// An objective of whole numbers over integer variables, as the source has it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ExactObjective {
    pub terms: Vec<(usize, BigInt)>,
    /// The whole part of the program's constant.
    pub constant: BigInt,
}

/// A linear objective over bounded variables, some of them whole, under ranged
/// linear rows.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub(crate) name: String,
    pub(crate) sense: Sense,
    pub(crate) offset: f64,
    pub(crate) cost: Vec<f64>,
    pub(crate) column_lower: Vec<f64>,
    pub(crate) column_upper: Vec<f64>,
    pub(crate) integer: Vec<bool>,
    pub(crate) column_names: Names,
    pub(crate) row_lower: Vec<f64>,
    pub(crate) row_upper: Vec<f64>,
    pub(crate) row_names: Names,
    /// One outer vector a row, sorted by column, with no duplicates and no zeros.
    pub(crate) rows: SparseMatrix,
    pub(crate) logic: Logic,
    /// Only in a program that the engine has made from another's `logic`.
    pub(crate) switches: Vec<Switch>,
    /// Set when a whole number of the source did not fit a double; says which.
    pub(crate) rounded_input: Option<String>,
    /// The true form of each row that doubles cannot hold, in rising order of row.
    /// A solution is checked against these, not against their stand-ins.
    pub(crate) exact_rows: Vec<ExactRow>,
    /// The true objective, if doubles cannot hold it.
    pub(crate) exact_objective: Option<ExactObjective>,
}

impl Program {
    /// The model's name, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The constant term of the objective.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// The variables, in order.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = Column<'_>> {
        (0..self.cost.len()).map(|j| self.column_at(j))
    }

    /// The variable at `index`, if there is one.
    pub fn column(&self, index: usize) -> Option<Column<'_>> {
        (index < self.cost.len()).then(|| self.column_at(index))
    }

    fn column_at(&self, j: usize) -> Column<'_> {
        Column {
            name: self.column_names.get(j),
            cost: self.cost[j],
            lower: self.column_lower[j],
            upper: self.column_upper[j],
            integer: self.integer[j],
            semi_continuous: self.logic.semi_continuous.contains(&j),
        }
    }

    /// The constraints, in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.row_lower.len()).map(|i| self.row_at(i))
    }

    /// The constraint at `index`, if there is one.
    pub fn row(&self, index: usize) -> Option<Row<'_>> {
        (index < self.row_lower.len()).then(|| self.row_at(index))
    }

    fn row_at(&self, i: usize) -> Row<'_> {
        Row {
            name: self.row_names.get(i),
            lower: self.row_lower[i],
            upper: self.row_upper[i],
            condition: self.logic.conditions.get(&i).copied(),
        }
    }

    /// Each row's sum at `values`; `None` unless there is one value a variable.
    pub fn activities(&self, values: &[f64]) -> Option<Vec<f64>> {
        let sums = (0..self.row_lower.len()).map(|i| self.rows.dot(i, values) + 0.0);
        (values.len() == self.cost.len()).then(|| sums.collect())
    }

    /// A copy of the coefficients, by row.
    pub fn matrix(&self) -> sprs::CsMat<f64> {
        let shape = (self.row_lower.len(), self.cost.len());
        let widened = |indices: &[u32]| indices.iter().map(|&it| it as usize).collect();
        let (start, index) = (widened(&self.rows.start), widened(&self.rows.index));
        sprs::CsMat::new(shape, start, index, self.rows.value.clone())
    }

    /// Refuses a size that, with `more` rows, columns or entries, the engine cannot index.
    pub(crate) fn check_size(&self, more: usize) -> Result<()> {
        let size = self.cost.len() + self.row_lower.len() + self.rows.entry_count();
        SparseMatrix::check_size(size.saturating_add(more))
    }

    /// Whether every variable is an integer from 0 to 1.
    pub(crate) fn is_binary(&self) -> bool {
        self.columns()
            .all(|column| column.integer && (column.lower, column.upper) == (0.0, 1.0))
    }

    /// The same program with every variable continuous, and with no indicator constraints or
    /// special ordered sets. The bounds of a semi-continuous variable widen to zero.
    #[must_use]
    pub fn into_relaxation(mut self) -> Self {
        self.relax_logic();
        self.integer.fill(false);
        self.exact_rows.clear();
        self.exact_objective = None;
        self
    }
}
