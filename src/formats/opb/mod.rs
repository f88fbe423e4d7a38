//! OPB, the format of the pseudo-Boolean competitions: linear programs only.

mod read;
mod wide;
mod write;

pub(super) use read::read;
pub(super) use write::{obstacle, write};

/// A coefficient times a variable, or times one minus it.
#[derive(Clone, Copy, Debug)]
struct Term<'a> {
    coefficient: Whole<'a>,
    column: usize,
    negated: bool,
}

/// A whole number of any size.
#[derive(Clone, Copy, Debug)]
struct Whole<'a> {
    /// Without the sign, which `nearest` has.
    digits: &'a str,
    nearest: f64,
}

/// Which sides of a row its right-hand side gives.
#[derive(Clone, Copy, Debug)]
struct Relation {
    lower: bool,
    upper: bool,
}

impl Term<'_> {
    /// The column and its coefficient, once a negation's constant is moved away.
    fn entry(&self) -> (usize, f64) {
        let value = self.coefficient.nearest;
        (self.column, if self.negated { -value } else { value })
    }
}

impl Relation {
    fn sides(self, rhs: f64) -> (f64, f64) {
        let lower = if self.lower { rhs } else { f64::NEG_INFINITY };
        (lower, if self.upper { rhs } else { f64::INFINITY })
    }
}
