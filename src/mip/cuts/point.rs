//! The vertex to cut off, with all that separation needs to know of each variable.
//!
//! Variables are numbered as in the simplex: the columns, then the sum of each row. Their
//! bounds are the root's, wherever the vertex comes from.

use super::Cut;
use super::implications::Implications;
use crate::mip::domain::Domain;
use crate::model::{Problem, tolerance};

/// The size that an integer without bounds is taken to reach.
const FAR: f64 = 1e10;
/// A cut's coefficients span at most this ratio; the smaller ones are relaxed away.
const WIDEST_RATIO: f64 = 1e6;
/// Rounding errors are paid for up to a bound this far; past it, only near the vertex.
const FARTHEST: f64 = 1e6;
/// A cut may have this many terms, plus [`DENSEST`] of the variables.
const FREE_TERMS: f64 = 100.0;
const DENSEST: f64 = 0.15;
const MOST_TERMS: f64 = 1000.0;

/// The bound `constant + slope × binary` on a continuous variable.
#[derive(Clone, Copy, Debug)]
pub(super) struct VariableBound {
    pub binary: usize,
    pub slope: f64,
    pub constant: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    pub is_integer: bool,
}

impl Variable {
    #[inline]
    pub fn bound(&self, is_upper: bool) -> f64 {
        if is_upper { self.upper } else { self.lower }
    }

    /// The bound at which the term `a × variable` is least.
    #[inline]
    pub fn least_end(&self, a: f64) -> f64 {
        if a > 0.0 { self.lower } else { self.upper }
    }
}

pub(super) struct Point<'a> {
    pub rows: &'a Problem,
    pub variables: Vec<Variable>,
    /// For each variable, the size that rounding errors in its coefficient are multiplied
    /// by: for a row, that of all its terms.
    pub extents: Vec<f64>,
    /// For each column, the variable bounds below and above that are tightest here.
    pub variable_bounds: Vec<[Option<VariableBound>; 2]>,
}

impl<'a> Point<'a> {
    /// A cut must also hold near the points `elsewhere`, however rounding falls.
    pub fn new(
        rows: &'a Problem,
        vertex: &[f64],
        domain: &Domain,
        implications: &Implications,
        elsewhere: &[&[f64]],
    ) -> Self {
        let column = |j: usize| Variable {
            value: vertex[j],
            lower: domain.root_range(j).0,
            upper: domain.root_range(j).1,
            is_integer: rows.integer[j],
        };
        let sum = |i: usize| {
            let is_integer = (rows.rows.entries(i)).all(|(j, a)| rows.integer[j] && a == a.trunc());
            let (mut lower, mut upper) = (rows.row_lower[i], rows.row_upper[i]);
            if is_integer {
                lower = (lower - tolerance::FEASIBILITY).ceil();
                upper = (upper + tolerance::FEASIBILITY).floor();
            }
            Variable {
                value: rows.rows.dot(i, vertex),
                lower,
                upper,
                is_integer,
            }
        };
        let columns = (0..rows.column_count()).map(column);
        let extent = |j: usize| match domain.root_range(j) {
            (lower, upper) if upper.max(-lower) <= FARTHEST => upper.max(-lower),
            _ => (elsewhere.iter().chain([&vertex])).fold(1.0, |most, x| x[j].abs().max(most)),
        };
        let mut extents: Vec<f64> = (0..rows.column_count()).map(extent).collect();
        for i in 0..rows.row_count() {
            let terms = rows.rows.entries(i).map(|(j, a)| a.abs() * extents[j]);
            extents.push(terms.sum());
        }
        let mut point = Self {
            rows,
            extents,
            variables: columns.chain((0..rows.row_count()).map(sum)).collect(),
            variable_bounds: vec![[None; 2]; rows.column_count()],
        };
        (0..rows.row_count()).for_each(|i| point.read_variable_bounds(i));
        for (literal, implied) in implications.all() {
            let (j, binary) = (implied.column(), literal.column());
            let usual = point.variables[j].bound(implied.is_upper);
            let is_tighter = implied.violation(usual) > 0.0 && usual.is_finite();
            if !rows.integer[j] && is_tighter && point.is_binary(binary) {
                let ends = if literal.is_upper {
                    [implied.value, usual]
                } else {
                    [usual, implied.value]
                };
                let bound = VariableBound {
                    binary,
                    slope: ends[1] - ends[0],
                    constant: ends[0],
                };
                point.consider(j, implied.is_upper, bound);
            }
        }
        point
    }

    pub fn columns(&self) -> usize {
        self.rows.column_count()
    }

    fn is_binary(&self, j: usize) -> bool {
        let variable = &self.variables[j];
        variable.is_integer && variable.lower == 0.0 && variable.upper == 1.0
    }

    fn read_variable_bounds(&mut self, i: usize) {
        let (&[first, second], &[a, b]) = self.rows.rows.outer(i) else {
            return;
        };
        for (j, a, binary, b) in [(first, a, second, b), (second, b, first, a)] {
            let (j, binary) = (j as usize, binary as usize);
            if self.rows.integer[j] || !self.is_binary(binary) {
                continue;
            }
            for (side, is_upper) in [
                (self.rows.row_lower[i], a < 0.0),
                (self.rows.row_upper[i], a > 0.0),
            ] {
                let bound = VariableBound {
                    binary,
                    slope: -b / a,
                    constant: side / a,
                };
                if side.is_finite() {
                    self.consider(j, is_upper, bound);
                }
            }
        }
    }

    fn consider(&mut self, j: usize, is_upper: bool, bound: VariableBound) {
        // Of two that are as tight, the one on a fractional binary gives cuts.
        let merit = |bound: VariableBound| {
            let y = self.variables[bound.binary].value;
            self.distance_to(j, is_upper, bound) - tolerance::PRIMAL * y.min(1.0 - y)
        };
        let held = self.variable_bounds[j][usize::from(is_upper)];
        if held.is_none_or(|held| merit(bound) < merit(held)) {
            self.variable_bounds[j][usize::from(is_upper)] = Some(bound);
        }
    }

    pub fn distance_to(&self, j: usize, is_upper: bool, bound: VariableBound) -> f64 {
        let at = bound.constant + bound.slope * self.variables[bound.binary].value;
        let distance = at - self.variables[j].value;
        (if is_upper { distance } else { -distance }).max(0.0)
    }

    /// The nearest bound of a variable on one side: its distance, and the bound if
    /// it is a variable one.
    pub fn nearest(&self, v: usize, is_upper: bool) -> (f64, Option<VariableBound>) {
        let variable = &self.variables[v];
        let plain = if is_upper {
            variable.upper - variable.value
        } else {
            variable.value - variable.lower
        };
        let bound = self
            .variable_bounds
            .get(v)
            .and_then(|pair| pair[usize::from(is_upper)]);
        match bound.map(|bound| self.distance_to(v, is_upper, bound)) {
            Some(distance) if distance <= plain + tolerance::PRIMAL => (distance, bound),
            _ => (plain.max(0.0), None),
        }
    }

    /// How far a variable is from all its bounds.
    pub fn depth(&self, v: usize) -> f64 {
        self.nearest(v, false).0.min(self.nearest(v, true).0)
    }

    /// Makes a cut fit for the simplex, or gives it up: no fixed variables, no tiny
    /// or needlessly large coefficients, and not too many.
    pub fn tidy(&self, mut cut: Cut) -> Option<Cut> {
        let is_free = |j: usize| self.variables[j].lower < self.variables[j].upper;
        let largest = |cut: &Cut| {
            let free = cut.terms.iter().filter(|term| is_free(term.0));
            free.fold(0.0, |largest, term| term.1.abs().max(largest))
        };
        let end = |j: usize, a: f64| self.variables[j].least_end(a);
        let smallest = largest(&cut) / WIDEST_RATIO;
        cut.terms.retain(|&(j, a)| {
            let stays = a.abs() >= smallest && is_free(j);
            if !stays {
                cut.side -= a * end(j, a);
            }
            stays
        });
        let most_terms = (FREE_TERMS + DENSEST * self.columns() as f64).min(MOST_TERMS);
        if !cut.side.is_finite() || cut.terms.is_empty() || cut.terms.len() as f64 > most_terms {
            return None;
        }
        // No integer needs a coefficient above the most by which the cut can be violated.
        let excess = cut.terms.iter().map(|&(j, a)| a * end(j, -a)).sum::<f64>() - cut.side;
        if excess <= smallest {
            return None;
        }
        for (j, a) in &mut cut.terms {
            if self.variables[*j].is_integer && a.abs() > excess {
                let smaller = excess.copysign(*a);
                cut.side -= (*a - smaller) * end(*j, -*a);
                *a = smaller;
            }
        }
        let largest = largest(&cut);
        let is_whole = |&(j, a): &(usize, f64)| {
            self.variables[j].is_integer
                && (a - a.round()).abs() <= tolerance::ROUNDING
                && a.abs() > 0.5
        };
        if largest <= 1e3 && cut.terms.iter().all(is_whole) {
            for (j, a) in &mut cut.terms {
                let extent = self.variables[*j].upper.max(-self.variables[*j].lower);
                cut.side += (*a - a.round()).abs() * extent.min(FAR);
                *a = a.round();
            }
            cut.side = (cut.side + 10.0 * tolerance::FEASIBILITY).floor();
        } else {
            let scale = (-largest.log2().round()).exp2();
            cut.terms.iter_mut().for_each(|term| term.1 *= scale);
            cut.side *= scale;
        }
        cut.terms.sort_unstable_by_key(|term| term.0);
        Some(cut)
    }
}
