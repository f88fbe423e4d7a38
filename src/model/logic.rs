//! The constraints that are no plain rows: indicator constraints, special ordered sets (Beale and
//! Tomlin, 1970) and semi-continuous variables. Each offers a choice, which the search branches on.

use std::collections::{BTreeMap, BTreeSet};

use super::{Error, Program, Result, quoted};

/// What makes a row an indicator constraint: it need only hold while a 0-1 variable has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Condition {
    /// The variable's index.
    pub variable: usize,
    /// Whether the row must hold at 1, or else at 0.
    pub value: bool,
}

/// How many members of a special ordered set may differ from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SosKind {
    /// One.
    One,
    /// Two, which must be neighbours in the order of the weights.
    Two,
}

impl SosKind {
    pub(crate) fn width(self) -> usize {
        match self {
            Self::One => 1,
            Self::Two => 2,
        }
    }
}

/// A special ordered set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sos {
    /// Its name.
    pub name: String,
    /// How many members may differ from zero.
    pub kind: SosKind,
    /// Each variable's index and weight, by rising weight. Ties keep the order given.
    pub members: Vec<(usize, f64)>,
}

/// All such constraints of one program.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Logic {
    /// By row.
    pub conditions: BTreeMap<usize, Condition>,
    pub sets: Vec<Sos>,
    /// The variables that may be zero as well as within their bounds.
    pub semi_continuous: BTreeSet<usize>,
}

impl Logic {
    pub fn is_empty(&self) -> bool {
        self.first_kind().is_none()
    }

    /// The name of a kind that it has, for a refusal.
    pub fn first_kind(&self) -> Option<&'static str> {
        let kinds = [
            (self.conditions.is_empty(), "indicator constraints"),
            (self.sets.is_empty(), "special ordered sets"),
            (self.semi_continuous.is_empty(), "semi-continuous variables"),
        ];
        kinds.into_iter().find(|it| !it.0).map(|it| it.1)
    }
}

/// While the 0-1 variable `binary` is at `value`, `column` may not pass zero on one side. The
/// engine gets a [`Logic`] constraint in this form where no bound gives it a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Switch {
    pub binary: usize,
    pub value: f64,
    pub column: usize,
    /// Whether zero is then an upper bound, or else a lower one.
    pub is_upper: bool,
}

impl Switch {
    /// How far the column's value `x` is on the side that the switch closes.
    pub fn excess(self, x: f64) -> f64 {
        if self.is_upper { x } else { -x }
    }

    pub fn is_on(self, values: &[f64]) -> bool {
        values[self.binary].round() == self.value
    }

    /// The column's bounds once the switch is on.
    pub fn narrow(self, (lower, upper): (f64, f64)) -> (f64, f64) {
        match self.is_upper {
            true => (lower, upper.min(0.0)),
            false => (lower.max(0.0), upper),
        }
    }
}

impl Program {
    /// The special ordered sets, in order.
    pub fn special_ordered_sets(&self) -> &[Sos] {
        &self.logic.sets
    }

    /// Whether a variable is an integer that can only be 0 or 1.
    pub(crate) fn is_zero_or_one(&self, j: usize) -> bool {
        self.integer[j] && self.column_lower[j] >= 0.0 && self.column_upper[j] <= 1.0
    }

    /// Makes `row` hold only under `condition`. Both indices must be in range.
    pub(crate) fn set_condition(&mut self, row: usize, condition: Condition) -> Result<()> {
        if !self.is_zero_or_one(condition.variable) {
            return Err(Error::Invalid(format!(
                "{} is an indicator, so it must be a 0-1 variable",
                quoted(self.column_names.get(condition.variable))
            )));
        }
        self.logic.conditions.insert(row, condition);
        Ok(())
    }

    /// Adds a special ordered set, named by its position unless it has a `name`.
    pub(crate) fn push_set(
        &mut self,
        name: &str,
        kind: SosKind,
        mut members: Vec<(usize, f64)>,
    ) -> Result<usize> {
        let index = self.logic.sets.len();
        let name = match name {
            "" => format!("s{}", index + 1),
            _ => name.into(),
        };
        let refuse = |cause: &str| Err(Error::Invalid(format!("set {} {cause}", quoted(&name))));
        let mut seen = BTreeSet::new();
        for (j, weight) in &mut members {
            if *j >= self.cost.len() {
                return refuse("has an unknown variable");
            } else if !weight.is_finite() {
                return refuse("has a weight that is not finite");
            } else if !seen.insert(*j) {
                return refuse(&format!("has {} twice", quoted(self.column_names.get(*j))));
            }
            // Adding zero turns -0 into 0.
            *weight += 0.0;
        }
        members.sort_by(|a, b| a.1.total_cmp(&b.1));
        self.logic.sets.push(Sos {
            name,
            kind,
            members,
        });
        Ok(index)
    }

    /// Drops these constraints: a row with a condition loses its sides, and the bounds of a
    /// semi-continuous variable widen to zero.
    pub(crate) fn relax_logic(&mut self) {
        let logic = std::mem::take(&mut self.logic);
        for row in logic.conditions.into_keys() {
            (self.row_lower[row], self.row_upper[row]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        for j in logic.semi_continuous {
            let (lower, upper) = (&mut self.column_lower[j], &mut self.column_upper[j]);
            (*lower, *upper) = match *lower <= *upper {
                true => (lower.min(0.0), upper.max(0.0)),
                false => (0.0, 0.0),
            };
        }
        self.switches.clear();
    }

    /// Refuses a program with any such constraint, for a `task` that knows only rows and bounds.
    pub(crate) fn check_plain(&self, task: &str) -> Result<()> {
        let refuse = |kind| Err(Error::Unsupported(format!("{task} takes no {kind}")));
        self.logic.first_kind().map_or(Ok(()), refuse)
    }
}
