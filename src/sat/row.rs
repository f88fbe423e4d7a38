//! Pseudo-Boolean rows: sums of literals, in whole numbers.

use crate::graph::Literal;
use crate::model::common_divisor;

/// The coefficients of a row sum to less than this, so no slack overflows.
pub(crate) const LARGEST_TOTAL: i64 = 1 << 61;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term<Weight = i64> {
    /// Positive.
    pub weight: Weight,
    pub literal: Literal,
}

/// The weights of the true literals must sum to at least `degree`. No variable occurs twice.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Row {
    pub terms: Vec<Term>,
    pub degree: i64,
}

impl Row {
    /// Cuts weights down to the degree, which must be positive, and divides by their
    /// common factor. The row keeps its solutions.
    pub fn simplify(&mut self) {
        let mut divisor = 0;
        for term in &mut self.terms {
            term.weight = term.weight.min(self.degree);
            divisor = common_divisor(divisor, term.weight);
        }
        if divisor > 1 {
            for term in &mut self.terms {
                term.weight /= divisor;
            }
            self.degree = (self.degree - 1) / divisor + 1;
        }
    }

    /// For a simplified row: whether any one literal is enough.
    pub fn is_clause(&self) -> bool {
        self.degree == 1
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> {
        self.terms.iter().map(|term| term.literal)
    }
}
