//! The loops of a dual simplex on a small dense tableau, stored by rows.
//!
//! Every row is padded with zeros to a multiple of [`ROW_STEP`], so no loop has a tail.

use crate::lanes::{Lanes, Level, dispatch};

/// The length of a row must be a positive multiple of this.
pub const ROW_STEP: usize = 8;

/// An entry of the pivot's column below this is rounding noise, and becomes zero.
const NOISE: f64 = 1e-12;

/// The dual ratio test on one row of a tableau.
#[derive(Clone, Copy, Debug)]
pub struct Ratios<'a> {
    /// An entry's rate is `scale × row × direction`.
    pub scale: f64,
    /// The row.
    pub row: &'a [f64],
    /// The reduced costs. A slack is `costs × direction`, or zero if that is negative.
    pub costs: &'a [f64],
    /// 1, −1 or 0 for each entry.
    pub direction: &'a [f64],
    /// Added to each slack, so that of two near ties the greater rate wins.
    pub tolerance: f64,
    /// An entry with a rate up to this has an infinite ratio.
    pub least_rate: f64,
}

/// `weight × costs`, less a combination of the rows of `matrix`, over a box.
#[derive(Clone, Copy, Debug)]
pub struct Combination<'a> {
    /// The factor of the costs.
    pub weight: f64,
    /// As long as a row.
    pub costs: &'a [f64],
    /// The rows, end to end.
    pub matrix: &'a [f64],
    /// Rows, and their multipliers.
    pub multipliers: &'a [(u32, f64)],
    /// The box's lower and upper corner, both finite.
    pub corners: [&'a [f64]; 2],
}

impl Level {
    /// Exchanges the variables of `row` and `column` in `basic = table × nonbasic`, whose
    /// rows are `width` long. Adds `step` times the old column to `values`.
    #[inline]
    pub fn exchange(
        self,
        (table, width): (&mut [f64], usize),
        (row, column): (usize, usize),
        (values, step): (&mut [f64], f64),
    ) {
        dispatch!(self, exchange_in(table, width, row, column, values, step));
    }

    /// Fills `ratios` with slack over rate, and returns the least.
    #[inline]
    pub fn dual_ratios(self, test: &Ratios, ratios: &mut [f64]) -> f64 {
        dispatch!(self, dual_ratios_in(test, ratios))
    }

    /// The first place of the least entry of a padded row, unless that is infinite.
    #[inline]
    pub fn place_of_least(self, values: &[f64]) -> Option<usize> {
        dispatch!(self, place_of_least_in(values))
    }

    /// Writes the combination to `coefficients`, and returns its least value over the box.
    #[inline]
    pub fn least_over_box(self, combination: &Combination, coefficients: &mut [f64]) -> f64 {
        dispatch!(self, least_over_box_in(combination, coefficients))
    }
}

#[inline(always)]
fn exchange_in<L: Lanes>(
    lanes: L,
    table: &mut [f64],
    width: usize,
    row: usize,
    column: usize,
    values: &mut [f64],
    step: f64,
) {
    assert!(width.is_multiple_of(ROW_STEP) && column < width);
    assert!(table.len() == width * values.len());
    let (above, rest) = table.split_at_mut(row * width);
    let (pivot_row, below) = rest.split_at_mut(width);
    let (values_above, rest) = values.split_at_mut(row);
    let (own_value, values_below) = rest.split_at_mut(1);
    own_value[0] += step * pivot_row[column];
    let inverse = pivot_row[column].recip();
    for (mut rows, values) in [(above, values_above), (below, values_below)] {
        for value in values {
            let other;
            (other, rows) = rows.split_at_mut(width);
            let entry = other[column];
            if entry.abs() <= NOISE {
                other[column] = 0.0;
                continue;
            }
            *value += step * entry;
            let factor = lanes.splat(-entry * inverse);
            let sources = pivot_row.chunks_exact(L::WIDTH);
            for (to, from) in other.chunks_exact_mut(L::WIDTH).zip(sources) {
                let sum = lanes.mul_add(factor, lanes.load(from), lanes.load(to));
                lanes.store(to, sum);
            }
            other[column] = entry * inverse;
        }
    }
    for chunk in pivot_row.chunks_exact_mut(L::WIDTH) {
        let scaled = lanes.mul(lanes.load(chunk), lanes.splat(-inverse));
        lanes.store(chunk, scaled);
    }
    pivot_row[column] = inverse;
}

#[inline(always)]
fn dual_ratios_in<L: Lanes>(lanes: L, test: &Ratios, ratios: &mut [f64]) -> f64 {
    let width = ratios.len();
    assert!(width.is_multiple_of(ROW_STEP));
    let (row, costs) = (&test.row[..width], &test.costs[..width]);
    let entries = (row.chunks_exact(L::WIDTH).zip(costs.chunks_exact(L::WIDTH)))
        .zip(test.direction[..width].chunks_exact(L::WIDTH));
    let never = lanes.splat(f64::INFINITY);
    let mut least = never;
    for (((row, costs), direction), ratios) in entries.zip(ratios.chunks_exact_mut(L::WIDTH)) {
        let direction = lanes.load(direction);
        let rate = lanes.mul(
            lanes.mul(lanes.load(row), lanes.splat(test.scale)),
            direction,
        );
        let slack = lanes.max(lanes.mul(lanes.load(costs), direction), lanes.splat(0.0));
        let ratio = lanes.div(lanes.add(slack, lanes.splat(test.tolerance)), rate);
        let ratio = lanes.select(
            lanes.greater(rate, lanes.splat(test.least_rate)),
            ratio,
            never,
        );
        lanes.store(ratios, ratio);
        least = lanes.min(least, ratio);
    }
    lanes.least(least)
}

#[inline(always)]
fn place_of_least_in<L: Lanes>(lanes: L, values: &[f64]) -> Option<usize> {
    assert!(values.len().is_multiple_of(ROW_STEP));
    let mut least = lanes.splat(f64::INFINITY);
    for chunk in values.chunks_exact(L::WIDTH) {
        least = lanes.min(least, lanes.load(chunk));
    }
    let least = lanes.least(least);
    if least == f64::INFINITY {
        return None;
    }
    for (number, chunk) in values.chunks_exact(L::WIDTH).enumerate() {
        let greater = lanes.bits(lanes.greater(lanes.load(chunk), lanes.splat(least)));
        let lane = greater.trailing_ones() as usize;
        if lane < L::WIDTH {
            return Some(number * L::WIDTH + lane);
        }
    }
    None
}

#[inline(always)]
fn least_over_box_in<L: Lanes>(
    lanes: L,
    combination: &Combination,
    coefficients: &mut [f64],
) -> f64 {
    let width = coefficients.len();
    assert!(width.is_multiple_of(ROW_STEP));
    let costs = combination.costs[..width].chunks_exact(L::WIDTH);
    for (to, cost) in coefficients.chunks_exact_mut(L::WIDTH).zip(costs) {
        lanes.store(
            to,
            lanes.mul(lanes.load(cost), lanes.splat(combination.weight)),
        );
    }
    for &(row, multiplier) in combination.multipliers {
        let row = combination.matrix[row as usize * width..][..width].chunks_exact(L::WIDTH);
        for (to, from) in coefficients.chunks_exact_mut(L::WIDTH).zip(row) {
            let sum = lanes.mul_add(lanes.splat(-multiplier), lanes.load(from), lanes.load(to));
            lanes.store(to, sum);
        }
    }
    let [lower, upper] = combination.corners;
    let ends = (lower[..width].chunks_exact(L::WIDTH)).zip(upper[..width].chunks_exact(L::WIDTH));
    let mut sum = lanes.splat(0.0);
    for (coefficient, (lower, upper)) in coefficients.chunks_exact(L::WIDTH).zip(ends) {
        let coefficient = lanes.load(coefficient);
        let at_lower = lanes.mul(coefficient, lanes.load(lower));
        sum = lanes.add(
            sum,
            lanes.min(at_lower, lanes.mul(coefficient, lanes.load(upper))),
        );
    }
    lanes.total(sum)
}
