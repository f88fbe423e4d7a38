//! Checks the rays that prove a linear program infeasible or unbounded.
//!
//! Sums are taken in twice the precision, and a ray must win by more than the rounding
//! of the model's own numbers. But a ray in doubles is never exact: sums that should be
//! zero come out as noise, and against an infinite bound any noise would void the proof.
//! A sum counts as zero only when its own terms cancel to [`RAY_ROUNDING`] of their
//! size, so a ray that passes is exact for a matrix that differs from the given one by
//! that share of each entry. A small sum of small terms never passes. Entries of the ray
//! that are noise themselves are dropped instead: any vector may be tried as a ray.

use super::sum::Sum;
use crate::model::Program;
use crate::model::tolerance::RAY_ROUNDING;

/// Entries below each of these shares of the largest are dropped in turn.
const NOISE_FLOORS: [f64; 7] = [0.0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-8, 1e-7];

/// Whether `multipliers`, one a row, show that no point within the bounds meets the
/// rows. A positive one takes its row's lower side, a negative one its upper.
pub(crate) fn proves_infeasible(program: &Program, multipliers: &[f64]) -> bool {
    let crossed = |lower: &[f64], upper: &[f64]| lower.iter().zip(upper).any(|(l, u)| l > u);
    if crossed(&program.column_lower, &program.column_upper)
        || crossed(&program.row_lower, &program.row_upper)
    {
        return true;
    }
    let side = |row: usize, y: f64| {
        if y > 0.0 {
            program.row_lower[row]
        } else {
            program.row_upper[row]
        }
    };
    let usable = |row, y| side(row, y).is_finite();
    any_cleaning_passes(
        multipliers,
        program.row_lower.len(),
        usable,
        |multipliers| {
            let mut combined = vec![Sum::default(); program.cost.len()];
            let mut shortfall = Sum::default();
            for (row, &y) in multipliers.iter().enumerate().filter(|&(_, &y)| y != 0.0) {
                shortfall.add_product(y, side(row, y));
                for (j, coefficient) in program.rows.entries(row) {
                    combined[j].add_product(y, coefficient);
                }
            }
            let mut error = 0.0;
            for (j, sum) in combined.into_iter().enumerate() {
                let slope = sum.value();
                let bound = if slope > 0.0 {
                    program.column_upper[j]
                } else {
                    program.column_lower[j]
                };
                if bound.is_finite() {
                    shortfall.add_product(-slope, bound);
                    error += sum.uncertainty() * bound.abs();
                } else if !cancels(sum) {
                    return false;
                }
            }
            shortfall.value() > error + shortfall.uncertainty()
        },
    )
}

/// Whether `direction`, one step a variable, improves the objective without end:
/// no row and no bound stops it. That some feasible point exists is not checked.
pub(crate) fn proves_unbounded(program: &Program, direction: &[f64]) -> bool {
    let usable =
        |j: usize, step: f64| is_open(step, program.column_lower[j], program.column_upper[j]);
    any_cleaning_passes(direction, program.cost.len(), usable, |direction| {
        let change: Sum = program
            .cost
            .iter()
            .zip(direction)
            .map(|(&cost, &step)| (cost, step))
            .collect();
        let row_allows = |row: usize| {
            let sum: Sum = program
                .rows
                .entries(row)
                .map(|(j, a)| (a, direction[j]))
                .collect();
            cancels(sum) || is_open(sum.value(), program.row_lower[row], program.row_upper[row])
        };
        program.sense.sign() * change.value() < 0.0
            && !cancels(change)
            && (0..program.row_lower.len()).all(row_allows)
    })
}

fn cancels(sum: Sum) -> bool {
    sum.value().abs() <= RAY_ROUNDING * sum.magnitude
}

/// Whether a quantity may move by any multiple of `step`.
fn is_open(step: f64, lower: f64, upper: f64) -> bool {
    step > 0.0 && upper == f64::INFINITY || step < 0.0 && lower == f64::NEG_INFINITY
}

/// Tries the ray without its unusable entries, then without more and more small ones.
fn any_cleaning_passes(
    ray: &[f64],
    length: usize,
    usable: impl Fn(usize, f64) -> bool,
    passes: impl Fn(&[f64]) -> bool,
) -> bool {
    if ray.len() != length || !ray.iter().all(|entry| entry.is_finite()) {
        return false;
    }
    let keep = |(index, &entry): (usize, &f64)| if usable(index, entry) { entry } else { 0.0 };
    let mut ray: Vec<f64> = ray.iter().enumerate().map(keep).collect();
    let largest = ray
        .iter()
        .fold(0.0, |largest, entry| entry.abs().max(largest));
    NOISE_FLOORS.into_iter().any(|floor| {
        let mut changed = floor == 0.0;
        for entry in ray
            .iter_mut()
            .filter(|entry| **entry != 0.0 && entry.abs() < floor * largest)
        {
            *entry = 0.0;
            changed = true;
        }
        changed && passes(&ray)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Sense;

    const INFINITY: f64 = f64::INFINITY;

    /// Minimises `−x_0` over `x ≥ 0` under rows `terms · x ≥ side`.
    fn program(rows: &[(&[f64], f64)]) -> Program {
        let mut builder = Program::builder(Sense::Minimize);
        for j in 0..rows[0].0.len() {
            builder.add_continuous("x", if j == 0 { -1.0 } else { 0.0 }, 0.0, INFINITY);
        }
        for &(terms, side) in rows {
            builder.add_row("r", side, INFINITY, terms.iter().copied().enumerate());
        }
        builder.build().unwrap()
    }

    #[test]
    fn a_noisy_farkas_ray_passes_and_a_wrong_one_fails() {
        let infeasible = program(&[
            (&[0.1, -0.1, 0.0], 1.0),
            (&[-0.3, 0.3, 0.0], 0.0),
            (&[0.0, 0.0, 1.0], 0.0),
        ]);
        for noise in [0.0, 1e-14, -1e-14] {
            assert!(proves_infeasible(&infeasible, &[3.0 + noise, 1.0, noise]));
        }
        for wrong in [
            &[1.0, 1.0, 0.0][..],
            &[-3.0, -1.0, 0.0],
            &[0.0; 3],
            &[3.0, 1.0],
            &[3.0, 1.0, f64::NAN],
        ] {
            assert!(!proves_infeasible(&infeasible, wrong), "{wrong:?}");
        }
    }

    #[test]
    fn a_small_coefficient_is_not_noise() {
        // Feasible at x = (1, 1e13).
        let feasible = program(&[(&[1.0, 0.0], 1.0), (&[-1.0, 1e-13], 0.0)]);
        assert!(!proves_infeasible(&feasible, &[1.0, 1.0]));
        // Bounded by x ≤ 1e13.
        assert!(!proves_unbounded(&program(&[(&[-1e-13], -1.0)]), &[1.0]));
    }

    #[test]
    fn nearly_parallel_rows_still_meet() {
        // Feasible at x = (1e11 + 1, 1e11).
        let feasible = program(&[(&[1.0, -1.0], 1.0), (&[-1e11, 1e11 + 1.0], 0.0)]);
        assert!(!proves_infeasible(&feasible, &[1e11, 1.0]));
        // Bounded by x ≤ 1e11.
        let bounded = program(&[(&[1.0, -1.0], 0.0), (&[-1e11 - 1.0, 1e11], -1e11)]);
        assert!(!proves_unbounded(&bounded, &[1.0, 1.0]));
    }

    #[test]
    fn a_shortfall_of_rounding_proves_nothing() {
        let feasible = program(&[(&[1.0], 0.1 + 0.2), (&[-1.0], -0.3)]);
        assert!(!proves_infeasible(&feasible, &[1.0, 1.0]));
    }

    #[test]
    fn a_direction_must_improve_and_stay_feasible() {
        let mut unbounded = program(&[(&[-0.1, 0.3, 0.0], 0.0), (&[0.0, 0.0, -1.0], -1.0)]);
        assert!(proves_unbounded(&unbounded, &[3.0 + 1e-14, 1.0, 1e-14]));
        for wrong in [
            [4.0, 1.0, 0.0],
            [0.0, 1.0, 0.0],
            [3.0, 1.0, 1.0],
            [-3.0, -1.0, 0.0],
        ] {
            assert!(!proves_unbounded(&unbounded, &wrong), "{wrong:?}");
        }
        unbounded.sense = Sense::Maximize;
        assert!(!proves_unbounded(&unbounded, &[3.0, 1.0, 0.0]));
    }
}
