//! Bounds that do not rest on the simplex being right (Neumaier and Shcherbina, 2004).
//!
//! Any multipliers on the rows give a valid inequality. It is summed here from the rows themselves.
//! In an all-integer problem, only its word drops a node or fixes a variable.
//!
//! Each operation on doubles errs by at most half of `ε` times its result. The sizes of all results
//! are added up as they come, and a whole `ε` of that total is given up, so the bound is rigorous
//! however long the rows are. The one exception is a coefficient within the simplex's tolerance,
//! against a missing bound, or within rounding against a far one: it is taken as zero.

use std::cell::LazyCell;

use super::domain::{Bound, Domain};
use crate::model::{Problem, tolerance, two_sum};

/// Against a bound beyond this, the noise in a coefficient would swamp the proof: for
/// a continuous variable, and for an integer.
const FAR: [f64; 2] = [1e6, 1e10];

/// Up to this many steps, a quotient's rounding is far inside the tolerance.
const MOST_STEPS: f64 = 1e6;

/// Every solution has `constant + coefficients·x` at most its objective or, for a
/// proof of infeasibility, at most zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Proof {
    pub constant: f64,
    pub coefficients: Vec<f64>,
    /// The largest coefficient that is more than rounding and was taken as zero, as a share
    /// of its terms or of the least cost, whichever is larger.
    pub bluntness: f64,
    /// For each coefficient, the sum of the sizes of the results that went into it.
    sizes: Vec<f64>,
}

/// A sum of rounded products that keeps what its additions round away.
#[derive(Clone, Copy, Default)]
struct LowerSum {
    sum: f64,
    lost: f64,
    /// The sizes of the results that were rounded.
    size: f64,
}

impl LowerSum {
    #[inline]
    fn add(&mut self, term: f64) {
        let (next, error) = two_sum(self.sum, term);
        self.lost += error;
        self.sum = next;
        self.size += term.abs() + self.lost.abs();
    }

    /// At most the true sum.
    fn value(self) -> f64 {
        let value = self.sum + self.lost;
        let lower = value - f64::EPSILON * (self.size + value.abs());
        if lower.is_nan() {
            f64::NEG_INFINITY
        } else {
            lower
        }
    }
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
        self.sizes.resize(rows.column_count(), 0.0);
        let mut constant = LowerSum::default();
        constant.add(weight * rows.offset);
        let (mut largest, mut work) = (0.0_f64, 2 * rows.column_count());
        for (i, &y) in multipliers.iter().enumerate() {
            let side = if y > 0.0 {
                rows.row_lower[i]
            } else {
                rows.row_upper[i]
            };
            if y == 0.0 || side.is_infinite() {
                continue;
            }
            constant.add(y * side);
            largest = largest.max(y.abs());
            work += rows.rows.range(i).len();
            for (j, a) in rows.rows.entries(i) {
                let coefficient = self.coefficients[j] - y * a;
                self.coefficients[j] = coefficient;
                self.sizes[j] += (y * a).abs() + coefficient.abs();
            }
        }
        let costs = rows.cost.iter().filter(|&&cost| cost != 0.0);
        let least_cost = LazyCell::new(|| costs.fold(f64::INFINITY, |least, c| c.abs().min(least)));
        self.bluntness = 0.0;
        for (j, (coefficient, &size)) in self.coefficients.iter_mut().zip(&self.sizes).enumerate() {
            let (lower, upper) = domain.root_range(j);
            let error = f64::EPSILON * size;
            if lower == 0.0 && *coefficient > error {
                *coefficient -= error;
                continue;
            }
            let (far, extent) = (FAR[usize::from(rows.integer[j])], upper.max(-lower));
            if extent <= far {
                constant.size += size * extent;
                continue;
            }
            // Here, and only here, a coefficient within the simplex's tolerance is
            // taken as zero: no bound could otherwise be given for a free variable.
            let end = if *coefficient > 0.0 { lower } else { upper };
            let noise = tolerance::DUAL * size + tolerance::PROOF_NOISE * largest;
            // A bound from branching may hold an integer, whose coefficient is then real.
            let own_end = match (rows.integer[j], *coefficient > 0.0) {
                (false, _) => end,
                (true, true) => domain.lower(j),
                (true, false) => domain.upper(j),
            };
            // However far a bound is, the variable may rest on it; only rounding is ignored.
            let is_rounding = coefficient.abs() <= tolerance::PRICE_ROUNDING * size;
            let is_unlimited = own_end.is_infinite() || own_end.abs() > far && is_rounding;
            if (is_unlimited || coefficient.abs() <= error) && coefficient.abs() <= noise {
                if !is_rounding {
                    let share = coefficient.abs() / size.max(*least_cost);
                    self.bluntness = self.bluntness.max(share);
                }
                constant.add(*coefficient * domain.clamp(j, 0.0));
                *coefficient = 0.0;
            } else if end.is_finite() {
                // Measured from that end, the variable has one sign.
                *coefficient -= error.copysign(*coefficient);
                constant.size += 2.0 * size * end.abs();
            }
        }
        self.constant = constant.value();
        work as u64
    }

    /// At most the least value of `constant + coefficients·x` over the domain.
    pub fn least(&self, domain: &Domain) -> f64 {
        let mut sum = LowerSum::default();
        sum.add(self.constant);
        for (j, &d) in self.coefficients.iter().enumerate() {
            let end = if d > 0.0 {
                domain.lower(j)
            } else {
                domain.upper(j)
            };
            if end != 0.0 && d != 0.0 {
                sum.add(d * end);
            }
        }
        sum.value()
    }

    /// Reduced-cost fixing: the bounds on `integers` that keep the proof's value
    /// within `room` of its least.
    pub fn fixings(&self, room: f64, integers: &[u32], domain: &Domain, found: &mut Vec<Bound>) {
        found.clear();
        for j in integers.iter().map(|&j| j as usize) {
            let (d, lower, upper) = (self.coefficients[j], domain.lower(j), domain.upper(j));
            if d.abs() * (upper - lower) > room {
                let steps = (room / d.abs() + tolerance::INTEGRALITY).floor();
                if steps < (upper - lower).min(MOST_STEPS) {
                    found.push(match d > 0.0 {
                        true => Bound::at_most(j, lower + steps),
                        false => Bound::at_least(j, upper - steps),
                    });
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Multipliers and data are whole, so `i128` holds the true bound, but the products
    /// have up to 100 bits and nearly cancel.
    #[test]
    fn the_bound_is_never_above_the_exact_one_and_never_far_below() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..300 {
            let (n, m) = (random.usize(1..6), random.usize(1..1500));
            let mut problem = Problem::default();
            for _ in 0..n {
                let lower = f64::from(random.i32(-1..=1) * random.i32(0..100));
                problem.push_column(0.0, lower, lower + f64::from(random.u32(..3)), true);
            }
            let mut large = || random.i64(1 << 44..1 << 45) as f64;
            let multipliers: Vec<f64> = (0..m).map(|_| large()).collect();
            let (mut exact, mut slopes, mut size) = (0, vec![0; n], 0.0);
            for &y in &multipliers {
                let (side, row) = (large(), (0..n).map(|_| large()).collect::<Vec<_>>());
                exact += y as i128 * side as i128;
                size += y * (side + 102.0 * row.iter().sum::<f64>());
                (0..n).for_each(|j| slopes[j] -= y as i128 * row[j] as i128);
                problem.push_row(side, f64::INFINITY, row.into_iter().enumerate());
            }
            for j in 0..n {
                problem.cost[j] = -slopes[j] as f64 * [1.0, 1.0, 2.0, 0.5][random.usize(..4)];
                let slope = slopes[j] + problem.cost[j] as i128;
                let ends = [problem.column_lower[j], problem.column_upper[j]];
                exact += (slope * ends[0] as i128).min(slope * ends[1] as i128);
            }
            let (domain, mut proof) = (Domain::new(&problem), Proof::default());
            proof.combine(&problem, &multipliers, 1.0, &domain);
            let loss = exact - proof.least(&domain) as i128;
            assert!(loss >= 0 && (loss as f64) < 1e-12 * size, "{loss}");
        }
    }
}
