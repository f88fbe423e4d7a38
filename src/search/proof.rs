//! Bounds that do not rest on the simplex being right.
//!
//! Any multipliers on the rows give a valid inequality. It is summed here from the
//! rows themselves, with an allowance for rounding, and a node is dropped or a
//! variable fixed only on its word.

use super::dichotomy::Bound;
use super::domain::Domain;
use crate::model::{Problem, tolerance};

/// Over a wider range than this, the noise in a coefficient would swamp the bound.
const WIDE_RANGE: f64 = 1e6;

/// Every solution has `constant + coefficients·x` at most its objective or, for a
/// proof of infeasibility, at most zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Proof {
    pub constant: f64,
    pub coefficients: Vec<f64>,
    /// For each coefficient, the sum of the sizes of its terms.
    sizes: Vec<f64>,
}

impl Proof {
    /// Combines the rows and `weight` times the objective: 1 for a bound, 0 for a
    /// proof of infeasibility. Returns the work done.
    pub fn combine(
        &mut self,
        rows: &Problem,
        multipliers: &[f64],
        weight: f64,
        domain: &Domain,
    ) -> u64 {
        self.coefficients.clear();
        (self.coefficients).extend(rows.cost.iter().map(|cost| weight * cost));
        self.sizes.clear();
        self.sizes.extend(self.coefficients.iter().map(|c| c.abs()));
        self.constant = weight * rows.offset;
        let (mut size, mut work) = (self.constant.abs(), 2 * rows.column_count());
        let mut largest = 0.0_f64;
        for (i, &y) in multipliers.iter().enumerate() {
            let side = if y > 0.0 {
                rows.row_lower[i]
            } else {
                rows.row_upper[i]
            };
            if y == 0.0 || side.is_infinite() {
                continue;
            }
            self.constant += y * side;
            size += (y * side).abs();
            largest = largest.max(y.abs());
            work += rows.rows.range(i).len();
            for (j, a) in rows.rows.entries(i) {
                self.coefficients[j] -= y * a;
                self.sizes[j] += (y * a).abs();
            }
        }
        for (j, coefficient) in self.coefficients.iter_mut().enumerate() {
            let (lower, upper) = domain.root_range(j);
            let extent = lower.abs().max(upper.abs());
            if extent <= WIDE_RANGE {
                size += self.sizes[j] * extent;
                continue;
            }
            // Here, and only here, a coefficient within the simplex's tolerance is
            // taken as zero: no bound could otherwise be given for a free variable.
            let end = if *coefficient > 0.0 { lower } else { upper };
            let noise = tolerance::DUAL * self.sizes[j] + 1e-2 * tolerance::EQUAL * largest;
            if end.abs() > WIDE_RANGE && coefficient.abs() <= noise {
                self.constant += *coefficient * domain.clamp(j, 0.0);
                *coefficient = 0.0;
            } else if end.is_finite() {
                size += self.sizes[j] * end.abs();
            }
        }
        self.constant -= tolerance::SUM_ERROR * size;
        work as u64
    }

    /// The least value of `constant + coefficients·x` over the domain.
    pub fn least(&self, domain: &Domain) -> f64 {
        let mut sum = self.constant;
        for (j, &d) in self.coefficients.iter().enumerate() {
            if d != 0.0 {
                sum += d * if d > 0.0 {
                    domain.lower(j)
                } else {
                    domain.upper(j)
                };
            }
        }
        if sum.is_nan() { f64::NEG_INFINITY } else { sum }
    }

    /// Reduced-cost fixing: the bounds on `integers` that keep the proof's value
    /// within `room` of its least.
    pub fn fixings(&self, room: f64, integers: &[u32], domain: &Domain, found: &mut Vec<Bound>) {
        found.clear();
        for j in integers.iter().map(|&j| j as usize) {
            let (d, lower, upper) = (self.coefficients[j], domain.lower(j), domain.upper(j));
            if d.abs() * (upper - lower) > room {
                let steps = (room / d.abs() + tolerance::INTEGRALITY).floor();
                if steps < (upper - lower).min(WIDE_RANGE) {
                    found.push(match d > 0.0 {
                        true => Bound::at_most(j, lower + steps),
                        false => Bound::at_least(j, upper - steps),
                    });
                }
            }
        }
    }
}
