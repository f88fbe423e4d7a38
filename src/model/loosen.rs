//! A program with its limits moved out by the check's tolerance.
//!
//! `infeasible` must mean that the check accepts no point, so it is claimed only of the loosened
//! program. The tolerance grows with a row's continuous terms; here it is what the row's side and
//! the variables' bounds earn.

use super::Program;
use super::tolerance::{FEASIBILITY, SMALL_ROW};

/// The shares of the tolerance that are tried in turn, so that an answer uses no more than it
/// needs. The third leaves room for the simplex's own.
pub(crate) const SHARES: [f64; 4] = [1e-6, 1e-3, 0.8, 0.99];
/// Any share comes with this much of the side, for the rounding of its numbers.
const ROUNDINGS: f64 = 8.0 * f64::EPSILON;

/// Which way to err where the size of a row's terms is not known.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Loosening {
    /// This share of the tolerance that every point gets.
    Share(f64),
    /// All that a point gets unless its terms cancel.
    Whole,
}

impl Program {
    /// The tolerances of a row's lower and upper side.
    pub(crate) fn row_tolerances(&self, row: usize, loosening: Loosening) -> [f64; 2] {
        // Of continuous variables and of integers: the largest coefficient, and the least.
        let (mut largest, mut least) = ([0.0_f64; 2], f64::INFINITY);
        let (mut certain, mut count, mut of_integers, mut is_whole) = (0.0_f64, 0.0, 0.0, true);
        for (j, a) in self.rows.entries(row) {
            let (lower, upper, size) = (self.column_lower[j], self.column_upper[j], a.abs());
            let kind = usize::from(self.integer[j]);
            (largest[kind], least) = (largest[kind].max(size), least.min(size));
            is_whole &= self.integer[j] && a.fract() == 0.0;
            match self.integer[j] {
                true => of_integers += size * upper.max(-lower),
                false => (certain, count) = (certain.max(size * lower.max(-upper)), count + 1.0),
            }
        }
        let unit = match count > 0.0 {
            true => largest[0],
            false if largest[1] >= SMALL_ROW || least.is_infinite() => SMALL_ROW,
            false => least,
        };
        let unit = (unit / SMALL_ROW).min(1.0);
        [self.row_lower[row], self.row_upper[row]].map(|side| {
            let carried = if count > 0.0 {
                side.abs() - of_integers
            } else {
                0.0
            };
            let sure = FEASIBILITY * unit.max(certain).max(carried / count);
            match loosening {
                _ if side.is_infinite() || is_whole && least.is_finite() => 0.0,
                Loosening::Share(share) => {
                    (share * sure + ROUNDINGS * side.abs()).min(SHARES[SHARES.len() - 1] * sure)
                }
                Loosening::Whole => sure.max(FEASIBILITY * carried),
            }
        })
    }

    /// Whether the check allows any row or bound to be missed.
    pub(crate) fn has_tolerance(&self) -> bool {
        self.integer.contains(&false) || self.rows.value.iter().any(|a| a.fract() != 0.0)
    }

    /// The tolerance of one of a column's bounds.
    pub(crate) fn bound_tolerance(&self, column: usize, bound: f64, loosening: Loosening) -> f64 {
        match loosening {
            _ if self.integer[column] || bound.is_infinite() => 0.0,
            Loosening::Share(share) => share * FEASIBILITY * bound.abs().max(1.0),
            Loosening::Whole => FEASIBILITY * bound.abs().max(1.0),
        }
    }

    pub(crate) fn loosened(&self, loosening: Loosening) -> Self {
        let mut loose = self.clone();
        for row in 0..self.row_lower.len() {
            let [below, above] = self.row_tolerances(row, loosening);
            loose.row_lower[row] -= below;
            loose.row_upper[row] += above;
        }
        for j in 0..self.cost.len() {
            loose.column_lower[j] -= self.bound_tolerance(j, self.column_lower[j], loosening);
            loose.column_upper[j] += self.bound_tolerance(j, self.column_upper[j], loosening);
        }
        loose
    }
}
