//! Inequalities over literals in the checker's normal form, and exact sums of them.

use std::cmp::Reverse;

use crate::graph::Literal;

/// The number by which the checker knows an inequality.
pub(super) type Id = u64;

/// Sums are planned to stay below this, which leaves room in 128 bits.
pub(super) const LARGEST_SUM: f64 = 1e34;

pub(super) type Term = crate::sat::Term<i128>;

/// `Σ weight × literal ≥ degree`, with positive weights in falling order.
#[derive(Clone, Debug, Default)]
pub(super) struct Inequality {
    /// Zero until it is logged.
    pub id: Id,
    pub terms: Vec<Term>,
    pub degree: i128,
}

impl Inequality {
    pub fn total(&self) -> i128 {
        self.terms.iter().map(|term| term.weight).sum()
    }

    pub fn largest_weight(&self) -> i128 {
        self.terms.first().map_or(0, |term| term.weight)
    }

    /// A bound on any number that it adds to a sum.
    pub fn size(&self) -> f64 {
        (self.total() + self.degree.abs()) as f64
    }

    pub fn is_clause(&self) -> bool {
        self.degree == 1
    }

    pub fn holds(&self, values: &[bool]) -> bool {
        self.sum(values) >= self.degree
    }

    pub fn sum(&self, values: &[bool]) -> i128 {
        let is_true = |term: &&Term| values[term.literal.variable()] == term.literal.is_positive();
        self.terms.iter().filter(is_true).map(|it| it.weight).sum()
    }

    /// How far a fractional point falls short of the degree.
    pub fn shortfall(&self, point: &[f64]) -> f64 {
        let share = |term: &Term| term.weight as f64 * term.literal.at(point);
        self.degree as f64 - self.terms.iter().map(share).sum::<f64>()
    }

    /// Its coefficients on variables rather than literals.
    pub fn coefficients(&self) -> impl Iterator<Item = (usize, i128)> {
        (self.terms.iter()).map(|it| (it.literal.variable(), it.literal.signed(it.weight)))
    }

    /// The right-hand side that goes with [`Self::coefficients`].
    pub fn side(&self) -> i128 {
        self.degree + self.coefficients().map(|(_, a)| a.min(0)).sum::<i128>()
    }
}

/// `Σ coefficient × variable ≥ side`, as it is gathered.
pub(super) struct Sum {
    coefficient: Vec<i128>,
    /// May hold a variable twice.
    touched: Vec<u32>,
    pub side: i128,
}

impl Sum {
    pub fn new(variable_count: usize) -> Self {
        Self {
            coefficient: vec![0; variable_count],
            touched: Vec::new(),
            side: 0,
        }
    }

    pub fn add(&mut self, inequality: &Inequality, factor: i128) {
        self.side += factor * inequality.degree;
        for term in &inequality.terms {
            self.add_literal(term.literal, factor * term.weight);
        }
    }

    /// Adds `factor × literal` on the left.
    #[inline]
    pub fn add_literal(&mut self, literal: Literal, factor: i128) {
        let coefficient = &mut self.coefficient[literal.variable()];
        if *coefficient == 0 {
            self.touched.push(literal.variable() as u32);
        }
        if literal.is_positive() {
            *coefficient += factor;
        } else {
            *coefficient -= factor;
            self.side -= factor;
        }
    }

    /// Empties the sum into an inequality.
    pub fn take(&mut self) -> Inequality {
        let mut inequality = self.take_unsorted();
        sort(&mut inequality.terms);
        inequality
    }

    /// For a caller that drops most terms, and sorts the rest.
    pub fn take_unsorted(&mut self) -> Inequality {
        let mut degree = std::mem::take(&mut self.side);
        let mut terms = Vec::with_capacity(self.touched.len());
        for variable in self.touched.drain(..) {
            let coefficient = std::mem::take(&mut self.coefficient[variable as usize]);
            if coefficient != 0 {
                degree -= coefficient.min(0);
                terms.push(Term {
                    weight: coefficient.abs(),
                    literal: Literal::new(variable as usize, coefficient > 0),
                });
            }
        }
        Inequality {
            id: 0,
            terms,
            degree,
        }
    }
}

pub(super) fn sort(terms: &mut [Term]) {
    terms.sort_unstable_by_key(|term| (Reverse(term.weight), term.literal));
}
