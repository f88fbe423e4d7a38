//! Exact cuts, each with the steps that prove it.

use super::inequality::{Inequality, Sum, Term};
use super::log::{Log, Operation};
use crate::graph::Literal;

/// A whole quantity that is never negative.
#[derive(Clone, Copy)]
pub(super) enum Atom<'a> {
    Literal(Literal),
    /// By how much an inequality's sum passes its degree.
    Slack(&'a Inequality),
}

/// `Σ coefficient × atom = side`, true of every point by the slacks' definition.
pub(super) struct Identity<'a> {
    pub terms: Vec<(i128, Atom<'a>)>,
    side: i128,
}

pub(super) struct Cut {
    pub inequality: Inequality,
    steps: Vec<Operation>,
}

impl Cut {
    pub fn logged(mut self, log: &mut Log<'_>) -> Inequality {
        self.inequality.id = match self.steps[0] {
            Operation::Assumption => log.by_contradiction(&self.inequality, &self.steps),
            _ => log.derive(&self.steps),
        };
        self.inequality
    }
}

impl<'a> Identity<'a> {
    /// Sums rows by factors of either sign. Each literal is turned to be small at `point`.
    pub fn new(rows: &[(&'a Inequality, i128)], point: &[f64], sum: &mut Sum) -> Self {
        rows.iter().for_each(|&(row, factor)| sum.add(row, factor));
        let Inequality { terms, degree, .. } = sum.take_unsorted();
        let literals = terms
            .iter()
            .map(|it| (it.weight, Atom::Literal(it.literal)));
        let slacks = rows
            .iter()
            .map(|&(row, factor)| (-factor, Atom::Slack(row)));
        let mut identity = Self {
            terms: literals.chain(slacks).collect(),
            side: degree,
        };
        for (position, term) in terms.iter().enumerate() {
            if term.literal.at(point) > 0.5 {
                identity.complement(position);
            }
        }
        identity
    }

    pub fn complement(&mut self, position: usize) {
        if let (coefficient, Atom::Literal(literal)) = self.terms[position] {
            self.terms[position] = (-coefficient, Atom::Literal(!literal));
            self.side -= coefficient;
        }
    }

    /// The mixed-integer rounding cut for divisor `d`.
    ///
    /// Let `r` be the side's remainder and `B` its quotient rounded up. Rounding up each
    /// coefficient whose remainder is `r` or more gives `d Z + S ≥ side`, with `Z` whole
    /// and `S` the other remainders. The cut is `r Z + S ≥ r B`. Its negation and
    /// `S ≥ 0` give `Z ≤ B − 1`; `d − r` times that and the negation contradict the first.
    pub fn rounded(&self, d: i128, sum: &mut Sum) -> Option<Cut> {
        let r = Some(self.side.rem_euclid(d)).filter(|&r| r > 0)?;
        let (mut steps, mut closing) = (vec![Operation::Assumption], Vec::new());
        for &(coefficient, atom) in &self.terms {
            let quotient = coefficient.div_euclid(d);
            let remainder = coefficient - quotient * d;
            let factor = r * quotient + remainder.min(r);
            match atom {
                Atom::Literal(literal) => sum.add_literal(literal, factor),
                Atom::Slack(row) => sum.add(row, factor),
            }
            let never_negative = |factor| match atom {
                Atom::Literal(literal) => Operation::Axiom(literal, factor),
                Atom::Slack(row) => Operation::Add(row.id, factor),
            };
            if remainder >= r {
                closing.push(never_negative(d - remainder));
            } else if remainder > 0 {
                steps.push(never_negative(remainder));
            }
        }
        sum.side += r * (self.side.div_euclid(d) + 1);
        steps.extend([
            Operation::Divide(r),
            Operation::Multiply(d - r),
            Operation::Assumption,
        ]);
        steps.append(&mut closing);
        let inequality = sum.take();
        Some(Cut { inequality, steps })
    }
}

/// "At least k of the literals hold", where the k − 1 heaviest fall short.
pub(super) fn counted(row: &Inequality) -> Option<Cut> {
    let mut reached = 0;
    let last = row.terms.iter().position(|term| {
        reached += term.weight;
        reached >= row.degree
    })?;
    let divisor = row.terms[last].weight;
    let heavier = row.terms.iter().take_while(|term| term.weight > divisor);
    let mut steps = vec![Operation::Add(row.id, 1)];
    steps.extend(heavier.map(|term| Operation::Axiom(!term.literal, term.weight - divisor)));
    steps.push(Operation::Divide(divisor));
    let terms = row.terms.iter().map(|&term| Term { weight: 1, ..term });
    let inequality = Inequality {
        id: 0,
        terms: terms.collect(),
        degree: last as i128 + 1,
    };
    Some(Cut { inequality, steps })
}
