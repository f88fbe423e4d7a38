//! The LCP in the units and the storage that the solvers want.
//!
//! Positive factors on the rows of `M` and `q`, and on the columns of `M`, change
//! only the units of `w` and `u`. With entries near 1, one absolute tolerance suits
//! every problem. The factors are powers of two, so they add no rounding error, and
//! a problem whose units are already good is left as it is.

use std::borrow::Cow;

use crate::model::{Lcp, LcpMatrix, SparseMatrix};
use crate::verify::check_lcp;

/// Factors within this ratio of 1 are not worth applying.
const NEAR_ONE: f64 = 16.0;

/// Each pass halves the exponents still to remove, and a double's have 11 bits.
const MAX_PASSES: usize = 12;

/// `M` is stored dense when one entry in this many is nonzero: from there on, its
/// sparse factors fill in.
const DENSE_SHARE: usize = 12;

/// The typical `|q_i|` becomes 1, unless the most negative would then pass this.
const LARGEST_DEMAND: f64 = 1e4;

/// An LCP with the way back to its original.
pub(super) struct Scaled<'a> {
    pub lcp: Cow<'a, Lcp>,
    original: &'a Lcp,
    /// The original `u` is the scaled one times these.
    column_factors: Vec<f64>,
}

impl<'a> Scaled<'a> {
    pub fn new(original: &'a Lcp) -> Self {
        let order = original.order();
        let (mut rows, mut columns) = equilibrate(original);
        let unit = unit_of(
            original
                .q
                .iter()
                .zip(&rows)
                .map(|(q, factor)| q * factor)
                .collect(),
        );
        rows.iter_mut().for_each(|factor| *factor /= unit);
        columns.iter_mut().for_each(|factor| *factor *= unit);

        let nonzeros = |row| {
            original
                .row_values(row)
                .iter()
                .filter(|&&value| value != 0.0)
                .count()
        };
        let dense =
            (0..order).map(nonzeros).sum::<usize>() >= order.saturating_mul(order) / DENSE_SHARE;
        let stored_well = dense == matches!(original.matrix, LcpMatrix::Dense(_));
        let all_near_one = rows.iter().chain(&columns).all(|&factor| near_one(factor));
        if all_near_one {
            rows.fill(1.0);
            columns.fill(1.0);
        }
        let copy = if all_near_one && stored_well {
            None
        } else {
            rescaled(original, &rows, &columns, dense)
        };
        if copy.is_none() {
            columns.fill(1.0);
        }
        Self {
            lcp: copy.map_or(Cow::Borrowed(original), Cow::Owned),
            original,
            column_factors: columns,
        }
    }

    /// `u` in the original's units, if it passes the check there and in these units.
    /// The second check stops a problem of tiny numbers from passing on size alone.
    pub fn checked(&self, u: &[f64]) -> Option<Vec<f64>> {
        let mut u: Vec<f64> = u
            .iter()
            .map(|&value| if value <= 0.0 { 0.0 } else { value })
            .collect();
        if let Cow::Owned(scaled) = &self.lcp {
            check_lcp(scaled, &u).ok()?;
            u.iter_mut()
                .zip(&self.column_factors)
                .for_each(|(value, factor)| *value *= factor);
        }
        check_lcp(self.original, &u).ok().map(|()| u)
    }
}

fn near_one(factor: f64) -> bool {
    (1.0 / NEAR_ONE..=NEAR_ONE).contains(&factor)
}

/// The power of two nearest to `size^exponent`; 1 for a size of zero.
fn power_of_two(size: f64, exponent: f64) -> f64 {
    if size > 0.0 {
        (exponent * size.log2()).round().exp2()
    } else {
        1.0
    }
}

/// Ruiz's method: factors that bring the largest entry of each row and column near 1.
fn equilibrate(lcp: &Lcp) -> (Vec<f64>, Vec<f64>) {
    let order = lcp.order();
    let (mut rows, mut columns) = (vec![1.0; order], vec![1.0; order]);
    let greater = |a: f64, b: f64| if a > b { a } else { b };
    for _ in 0..MAX_PASSES {
        let mut column_sizes = vec![0.0; order];
        let mut settled = true;
        let mut shrink = |factor: &mut f64, size: f64| {
            *factor *= power_of_two(size, -0.5);
            settled &= size == 0.0 || (0.25..=4.0).contains(&size);
        };
        for (row, factor) in rows.iter_mut().enumerate() {
            let mut row_size = 0.0;
            lcp.for_row(row, |column, value| {
                let size = value.abs() * *factor * columns[column];
                row_size = greater(size, row_size);
                column_sizes[column] = greater(size, column_sizes[column]);
            });
            shrink(factor, row_size);
        }
        columns
            .iter_mut()
            .zip(column_sizes)
            .for_each(|(factor, size)| shrink(factor, size));
        if settled {
            break;
        }
    }
    (rows, columns)
}

/// The size in `q` that should become 1.
fn unit_of(mut q: Vec<f64>) -> f64 {
    let demand = q.iter().fold(0.0, |demand: f64, q| demand.max(-q));
    if demand == 0.0 {
        return 1.0;
    }
    q.retain(|&q| q != 0.0);
    let middle = q.len() / 2;
    let median = q
        .select_nth_unstable_by(middle, |a, b| a.abs().total_cmp(&b.abs()))
        .1
        .abs();
    power_of_two(median.clamp(demand / LARGEST_DEMAND, demand), 1.0)
}

/// The scaled copy; `None` if a number would overflow or underflow in it.
fn rescaled(lcp: &Lcp, rows: &[f64], columns: &[f64], dense: bool) -> Option<Lcp> {
    let order = lcp.order();
    let mut exact = true;
    let mut times = |value: f64, factor: f64| {
        let product = value * factor;
        exact &= product.is_normal() | ((value == 0.0) & (product == 0.0)) | (product == value);
        product
    };
    let q = (lcp.q.iter().zip(rows))
        .map(|(&q, &factor)| times(q, factor))
        .collect();
    let matrix = if dense {
        let mut entries = vec![0.0; order * order];
        for row in 0..order {
            let copy = &mut entries[row * order..][..order];
            lcp.for_row(row, |column, value| {
                copy[column] = times(value, rows[row] * columns[column])
            });
        }
        LcpMatrix::Dense(entries)
    } else {
        let mut entries = SparseMatrix::default();
        for row in 0..order {
            lcp.for_row(row, |column, value| {
                if value != 0.0 {
                    entries.push_entry(column, times(value, rows[row] * columns[column]));
                }
            });
            entries.end_outer();
        }
        LcpMatrix::Sparse(entries)
    };
    exact.then_some(Lcp { matrix, q })
}
