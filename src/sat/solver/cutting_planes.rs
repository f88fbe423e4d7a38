//! Learning by cutting planes (Elffers and Nordström, 2018): the violated row is added to the
//! reasons of its literals, so what is learned is a row, and can count where a clause cannot.
//!
//! The sum must stay violated. Where a reason has too much slack for that, it is first divided by
//! the weight of the literal that it implied, which leaves it none. Every step (adding, weakening,
//! dividing and rounding up, saturating) is exact.

use super::Solver;
use super::arena::Label;
use super::reduce::credit_for;
use super::trail::{Conflict, FALSE, OPEN, Reason, Trail};
use crate::graph::Literal;
use crate::sat::row::{LARGEST_TOTAL, Row, Term};

/// Weights may grow to this, or as far as the given rows need, before they are divided.
const USUAL_TOTAL: i64 = 1 << 40;
/// A division makes room for this much growth.
const HEADROOM: i128 = 1 << 16;

/// A row being summed, with room for the product of two weights.
pub(super) struct Sum {
    /// By variable; negative for a negated literal.
    weights: Vec<i128>,
    variables: Vec<u32>,
    is_listed: Vec<bool>,
    degree: i128,
    largest_total: i128,
    addend: Row,
}

impl Sum {
    pub fn new(variables: usize, rows: &[Row]) -> Self {
        let total = |row: &Row| row.terms.iter().map(|term| term.weight).sum::<i64>();
        let needed = rows.iter().map(total).max().unwrap_or(0).saturating_mul(16);
        Self {
            weights: vec![0; variables],
            variables: Vec::new(),
            is_listed: vec![false; variables],
            degree: 0,
            largest_total: needed.clamp(USUAL_TOTAL, LARGEST_TOTAL - 1).into(),
            addend: Row::default(),
        }
    }

    fn clear(&mut self) {
        for variable in self.variables.drain(..) {
            self.weights[variable as usize] = 0;
            self.is_listed[variable as usize] = false;
        }
        self.degree = 0;
    }

    fn terms(&self) -> impl Iterator<Item = (Literal, i128)> {
        let weights = (self.variables.iter()).map(|&j| (j as usize, self.weights[j as usize]));
        let weights = weights.filter(|&(_, weight)| weight != 0);
        weights.map(|(variable, weight)| (Literal::new(variable, weight > 0), weight.abs()))
    }

    fn weight_of(&self, literal: Literal) -> i128 {
        literal.signed(self.weights[literal.variable()]).max(0)
    }

    /// Adds `factor` times the addend. A literal and its negation sum to one.
    fn add(&mut self, factor: i128) {
        self.degree += factor * i128::from(self.addend.degree);
        for &Term { weight, literal } in &self.addend.terms {
            let (variable, weight) = (literal.variable(), factor * i128::from(weight));
            self.degree -= weight.min(self.weight_of(!literal));
            self.weights[variable] += literal.signed(weight);
            if !std::mem::replace(&mut self.is_listed[variable], true) {
                self.variables.push(variable as u32);
            }
        }
    }

    /// Saturates the sum, which the first `end` steps violate, and keeps it small.
    fn tidy(&mut self, trail: &Trail, end: usize) {
        let mut total = 0;
        for &variable in &self.variables {
            let weight = &mut self.weights[variable as usize];
            *weight = (*weight).clamp(-self.degree, self.degree);
            total += weight.abs();
        }
        let size = total.max(self.degree);
        if size <= self.largest_total {
            return;
        }
        let divisor = size / (self.largest_total / HEADROOM);
        for &variable in &self.variables {
            let weight = &mut self.weights[variable as usize];
            let (mut quotient, remainder) = (weight.abs() / divisor, weight.abs() % divisor);
            match trail.is_false_before(Literal::new(variable as usize, *weight > 0), end) {
                true => quotient += i128::from(remainder > 0),
                false => self.degree -= remainder,
            }
            *weight = weight.signum() * quotient;
        }
        self.degree = (self.degree - 1) / divisor + 1;
    }

    /// The slack under the first `end` steps, and under the first `start`; and the
    /// heaviest literal that is open after `start` steps and false after `end`.
    fn measure(&self, trail: &Trail, start: usize, end: usize) -> (i128, i128, i128) {
        let (mut slack, mut lost, mut heaviest) = (-self.degree, 0, 0);
        for (literal, weight) in self.terms() {
            if !trail.is_false_before(literal, end) {
                slack += weight;
            } else if !trail.is_false_before(literal, start) {
                lost += weight;
                heaviest = heaviest.max(weight);
            }
        }
        (slack, slack + lost, heaviest)
    }

    /// Cancels the negation of `implied`, step `end` of the trail, with the addend, its
    /// reason. `slack` is the sum's own, counting that step.
    fn cancel(&mut self, implied: Literal, slack: i128, trail: &Trail, end: usize) {
        let wanted = self.weight_of(!implied);
        let Row { terms, degree } = &mut self.addend;
        let (mut pivot, mut own_slack) = (1, -*degree);
        for term in terms.iter() {
            pivot = if term.literal == implied {
                term.weight
            } else {
                pivot
            };
            own_slack += term.weight * i64::from(!trail.is_false_before(term.literal, end));
        }
        let factor = wanted / i128::from(pivot);
        if wanted % i128::from(pivot) == 0 && slack + factor * i128::from(own_slack) < 0 {
            return self.add(factor);
        }
        for term in terms.iter_mut() {
            let remainder = term.weight % pivot;
            term.weight /= pivot;
            match trail.is_false_before(term.literal, end) {
                true => term.weight += i64::from(remainder > 0),
                false => *degree -= remainder,
            }
        }
        *degree = (*degree - 1) / pivot + 1;
        self.add(wanted);
    }
}

impl Solver<'_> {
    /// Learns a row from a conflict above the root, jumps back and asserts it. Returns
    /// its glue, or `None` if the sum is violated at the root.
    pub(super) fn learn_row(&mut self, conflict: Conflict, sum: &mut Sum) -> Option<u32> {
        sum.clear();
        self.load(conflict, &mut sum.addend);
        sum.add(1);
        let mut end = self.trail.literals.len();
        loop {
            if self.is_overdue() {
                self.backtrack(0);
                return Some(0);
            }
            sum.tidy(&self.trail, end);
            self.work += 3 * sum.variables.len() as u64;
            let mut latest_first = self.trail.literals[self.trail.end_of(0)..end].iter().rev();
            let &implied = latest_first.find(|&&literal| sum.weight_of(!literal) > 0)?;
            let step = self.trail.assignments[implied.variable()];
            let start = self.trail.end_of(step.level - 1);
            end = step.position as usize;
            let (slack, slack_before, heaviest) = sum.measure(&self.trail, start, end + 1);
            debug_assert!(slack < 0);
            if slack_before < 0 {
                end = start;
                continue;
            }
            if slack_before < heaviest {
                return Some(self.assert_sum(sum, end + 1));
            }
            let reason = match step.reason {
                Reason::Pair(other) => Conflict::Pair(implied, other),
                Reason::Clause(id) => Conflict::Clause(id),
                Reason::Row(index) => Conflict::Row(index),
                Reason::None | Reason::Lemma(_) => {
                    unreachable!("with only its decision left, a level asserts")
                }
            };
            self.order.bump(implied.variable());
            self.load(reason, &mut sum.addend);
            sum.cancel(implied, slack, &self.trail, end);
        }
    }

    /// Writes a constraint as a row, without what is fixed at the root.
    fn load(&mut self, constraint: Conflict, row: &mut Row) {
        let unit = |&literal: &Literal| Term { weight: 1, literal };
        row.terms.clear();
        row.degree = 1;
        match constraint {
            Conflict::Pair(first, second) => row.terms.extend([first, second].iter().map(unit)),
            Conflict::Clause(id) => {
                self.note_use(id);
                row.terms.extend(self.arena.literals(id).iter().map(unit));
            }
            Conflict::Row(index) => {
                let stored = &mut self.rows.stored[index as usize];
                stored.label.credit = credit_for(stored.label.glue);
                row.terms.extend_from_slice(&stored.row.terms);
                row.degree = stored.row.degree;
            }
        }
        self.work += 4 * row.terms.len() as u64;
        self.drop_fixed(row);
    }

    /// Jumps to the lowest level on which the sum implies something, and stores it.
    /// The first `end` steps violate it.
    fn assert_sum(&mut self, sum: &Sum, end: usize) -> u32 {
        let term = |(literal, weight)| Term {
            weight: weight as i64,
            literal,
        };
        let mut row = Row {
            terms: sum.terms().map(term).collect(),
            degree: sum.degree as i64,
        };
        row.simplify();
        let trail = &self.trail;
        let level = |term: &Term| match trail.value(term.literal) {
            OPEN => u32::MAX,
            _ => trail.level_of(term.literal),
        };
        row.terms.sort_by_key(level);
        let mut heaviest_from = vec![0; row.terms.len() + 1];
        for (place, term) in row.terms.iter().enumerate().rev() {
            heaviest_from[place] = term.weight.max(heaviest_from[place + 1]);
        }
        let mut slack = row.terms.iter().map(|term| term.weight).sum::<i64>() - row.degree;
        let (mut target, mut place, mut glue) = (0, 0, 0);
        for group in row.terms.chunk_by(|a, b| level(a) == level(b)) {
            if slack < heaviest_from[place] {
                break;
            }
            let lost = group.iter().filter(|t| trail.value(t.literal) == FALSE);
            let lost: i64 = lost.map(|term| term.weight).sum();
            (target, place) = (level(&group[0]), place + group.len());
            slack -= lost;
            glue += u32::from(lost > 0);
        }
        for literal in row.literals() {
            if self.trail.is_false_before(literal, end) {
                self.order.bump(literal.variable());
            }
        }
        self.work += 10 * row.terms.len() as u64;
        self.backtrack(target);
        if row.is_clause() {
            let mut clause: Vec<Literal> = row.literals().collect();
            clause.reverse();
            self.assert_clause(&mut clause, glue);
        } else {
            let added = self.rows.add(row, Label::learned(glue), &mut self.trail);
            debug_assert!(added.is_ok());
        }
        glue
    }
}
