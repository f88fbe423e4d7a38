//! Literals, and rows over them in whole numbers.

use crate::model::common_divisor;

use std::ops::Not;

/// The coefficients of a row sum to less than this, so no slack overflows.
pub(crate) const LARGEST_TOTAL: i64 = 1 << 61;

/// A variable or its negation: twice the variable, plus one if negated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Literal(pub u32);

impl Literal {
    /// The literal that is true when `variable` has `value`.
    #[inline]
    pub fn new(variable: usize, value: bool) -> Self {
        Self((variable as u32) << 1 | u32::from(!value))
    }

    #[inline]
    pub fn variable(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term {
    /// Positive.
    pub weight: i64,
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

/// Clauses, end to end.
#[derive(Clone, Debug, Default)]
pub(crate) struct ClauseList {
    literals: Vec<Literal>,
    ends: Vec<u32>,
}

impl ClauseList {
    pub fn push(&mut self, clause: impl IntoIterator<Item = Literal>) {
        self.literals.extend(clause);
        self.ends.push(self.literals.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn literal_count(&self) -> usize {
        self.literals.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[Literal] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.literals[start as usize..self.ends[index] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Literal]> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }
}

/// For each literal, a list of numbers, all in one array.
#[derive(Clone, Debug)]
pub(crate) struct ByLiteral {
    starts: Vec<u32>,
    entries: Vec<u32>,
}

impl ByLiteral {
    pub fn new(variables: usize, pairs: impl Iterator<Item = (Literal, u32)> + Clone) -> Self {
        // Counts sit two places up, so that filling leaves each start in place.
        let mut starts = vec![0; 2 * variables + 2];
        (pairs.clone()).for_each(|(literal, _)| starts[literal.index() + 2] += 1);
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut entries = vec![0; starts[starts.len() - 1] as usize];
        pairs.for_each(|(literal, entry)| {
            let slot = &mut starts[literal.index() + 1];
            entries[*slot as usize] = entry;
            *slot += 1;
        });
        Self { starts, entries }
    }

    #[inline]
    pub fn range(&self, literal: Literal) -> std::ops::Range<usize> {
        self.starts[literal.index()] as usize..self.starts[literal.index() + 1] as usize
    }

    #[inline]
    pub fn of(&self, literal: Literal) -> &[u32] {
        &self.entries[self.range(literal)]
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }
}
