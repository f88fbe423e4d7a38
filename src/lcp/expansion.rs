//! Bounded integers as sums of powers of two, so that a problem becomes pure 0-1.

use std::ops::Range;

use crate::model::tolerance::INTEGRALITY;
use crate::model::{Error, LARGEST_EXACT, Problem, Result};

/// A pure 0-1 problem with the same solutions and objective values as its original.
#[derive(Clone, Debug)]
pub(crate) struct BinaryExpansion {
    pub problem: Problem,
    variables: Vec<Digits>,
}

/// An original variable: `lower + Σ 2^k x[columns.start + k]`.
#[derive(Clone, Debug)]
struct Digits {
    lower: f64,
    /// The greatest sum allowed; negative when no whole number fits the bounds.
    range: f64,
    columns: Range<usize>,
}

impl Digits {
    /// Each column with its power of two, times `factor`.
    fn terms(&self, factor: f64) -> impl Iterator<Item = (usize, f64)> + use<> {
        let powers = std::iter::successors(Some(factor), |power| Some(2.0 * power));
        self.columns.clone().zip(powers)
    }
}

impl BinaryExpansion {
    /// # Errors
    /// [`Error::Unsupported`] for a variable that is continuous or unbounded.
    pub fn new(original: &Problem) -> Result<Self> {
        let mut problem = Problem {
            offset: original.offset,
            ..Problem::default()
        };
        let mut variables = Vec::with_capacity(original.column_count());
        for column in 0..original.column_count() {
            let digits = digits(original, column, problem.column_count())?;
            problem.offset += original.cost[column] * digits.lower;
            for (_, cost) in digits.terms(original.cost[column]) {
                problem.push_column(cost, 0.0, 1.0, true);
            }
            variables.push(digits);
        }
        for row in 0..original.row_count() {
            let entries = original.rows.entries(row);
            let constant: f64 = entries
                .clone()
                .map(|(j, value)| value * variables[j].lower)
                .sum();
            problem.push_row(
                original.row_lower[row] - constant,
                original.row_upper[row] - constant,
                entries.flat_map(|(j, value)| variables[j].terms(value)),
            );
        }
        for digits in &variables {
            let all_ones = ((1_u64 << digits.columns.len()) - 1) as f64;
            if digits.range < all_ones {
                problem.push_row(f64::NEG_INFINITY, digits.range, digits.terms(1.0));
            }
        }
        problem.index_columns();
        Ok(Self { problem, variables })
    }

    /// The original's values at a point of the 0-1 problem.
    pub fn contract(&self, values: &[f64]) -> Vec<f64> {
        let value = |digits: &Digits| {
            let terms = digits
                .terms(1.0)
                .map(|(column, power)| power * values[column]);
            terms.fold(digits.lower, |sum, term| sum + term)
        };
        self.variables.iter().map(value).collect()
    }
}

fn digits(problem: &Problem, column: usize, first: usize) -> Result<Digits> {
    let refuse = |what: &str| {
        Err(Error::Unsupported(format!(
            "the paper method takes only bounded integer variables, but variable number {} {what}; use the auto method",
            column + 1
        )))
    };
    if !problem.integer[column] {
        return refuse("is continuous");
    }
    // Adding zero turns the −0 that `ceil` gives into 0.
    let lower = (problem.column_lower[column] - INTEGRALITY).ceil() + 0.0;
    let range = (problem.column_upper[column] + INTEGRALITY).floor() - lower;
    if !range.is_finite() {
        return refuse("is unbounded");
    }
    if range >= LARGEST_EXACT {
        return refuse("has more than 2^53 values");
    }
    let count = (u64::BITS - (range as u64).leading_zeros()) as usize;
    Ok(Digits {
        lower,
        range,
        columns: first..first + count,
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn feasible(problem: &Problem, values: &[f64]) -> bool {
        (0..problem.row_count()).all(|row| {
            (problem.row_lower[row]..=problem.row_upper[row])
                .contains(&problem.rows.dot(row, values))
        })
    }

    #[test]
    fn solutions_and_their_values_match_one_to_one() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut solutions = 0;
        for _ in 0..200 {
            let mut original = Problem {
                offset: 2.5,
                ..Problem::default()
            };
            for _ in 0..3 {
                let lower = f64::from(rng.i32(-8..6)) / 2.0;
                let upper = lower + f64::from(rng.i32(0..15)) / 2.0;
                original.push_column(rng.i32(-3..4).into(), lower, upper, true);
            }
            original.push_row(-4.0, 6.0, [(0, 2.0), (1, -1.0), (2, rng.i32(1..4).into())]);

            let grid = (0..15 * 15 * 15).map(|k| [k % 15 - 4, k / 15 % 15 - 4, k / 225 - 4]);
            let expected: BTreeSet<[i32; 3]> = grid
                .filter(|point| {
                    let x = point.map(f64::from);
                    let inside = |j: usize| {
                        (original.column_lower[j]..=original.column_upper[j]).contains(&x[j])
                    };
                    (0..3).all(inside) && feasible(&original, &x)
                })
                .collect();

            let expansion = BinaryExpansion::new(&original).unwrap();
            let count = expansion.problem.column_count();
            let mut found = BTreeSet::new();
            for pattern in 0..1_u32 << count {
                let bits: Vec<f64> = (0..count).map(|k| f64::from(pattern >> k & 1)).collect();
                if feasible(&expansion.problem, &bits) {
                    let x = expansion.contract(&bits);
                    assert_eq!(expansion.problem.objective(&bits), original.objective(&x));
                    assert!(found.insert([0, 1, 2].map(|j| x[j] as i32)));
                }
            }
            assert_eq!(found, expected);
            solutions += found.len();
        }
        assert!(solutions > 1000);
    }

    #[test]
    fn what_has_no_expansion_is_refused_by_cause() {
        for (upper, integer, cause) in [
            (1.0, false, "continuous"),
            (f64::INFINITY, true, "unbounded"),
            (1e17, true, "2^53"),
        ] {
            let mut problem = Problem::default();
            problem.push_column(1.0, 0.0, upper, integer);
            let error = BinaryExpansion::new(&problem).unwrap_err();
            assert!(matches!(&error, Error::Unsupported(message) if message.contains(cause)));
        }
    }
}
