//! The plain form of each kernel: what it means, and the yardstick for its speed.

use crate::SparseView;
use crate::{Combination, Patch, Ratios, Spread, Tile};

/// See [`crate::axpy`].
pub fn axpy(y: &mut [f64], a: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += a * x;
    }
}

/// See [`crate::dot`].
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// See [`crate::sum`].
pub fn sum(x: &[f64]) -> f64 {
    x.iter().sum()
}

/// See [`crate::least`].
pub fn least(x: &[f64]) -> f64 {
    x.iter().copied().fold(f64::INFINITY, f64::min)
}

/// See [`crate::all_finite_nonzero`].
pub fn all_finite_nonzero(x: &[f64]) -> bool {
    x.iter().all(|&x| x.is_finite() && x != 0.0)
}

/// See [`crate::quotient_range`].
pub fn quotient_range(top: &[f64], bottom: &[f64]) -> (f64, f64) {
    let quotients = top.iter().zip(bottom).map(|(top, bottom)| top / bottom);
    quotients.fold(
        (f64::INFINITY, f64::NEG_INFINITY),
        |(least, greatest), quotient| (least.min(quotient), greatest.max(quotient)),
    )
}

/// See [`crate::best_weighted`].
pub fn best_weighted(merit: &[f64], weight: &[f64]) -> Option<usize> {
    let (mut best, mut best_quotient) = (None, -1.0);
    for (index, (&merit, weight)) in merit.iter().zip(weight).enumerate() {
        if merit > 0.0 && merit / weight > best_quotient {
            (best, best_quotient) = (Some(index), merit / weight);
        }
    }
    best
}

/// See [`crate::harris_bound`].
pub fn harris_bound(slack: &[f64], rate: &[f64], tolerance: f64) -> f64 {
    let steps = slack
        .iter()
        .zip(rate)
        .map(|(slack, rate)| (slack + tolerance) / rate);
    steps.fold(f64::INFINITY, f64::min)
}

/// See [`crate::select_above`].
pub fn select_above(
    values: &[f64],
    signs: &[f64],
    scale: f64,
    threshold: f64,
    selected: &mut Vec<u32>,
) {
    selected.clear();
    for (index, (value, sign)) in values.iter().zip(signs).enumerate() {
        if scale * value * sign > threshold {
            selected.push(index as u32);
        }
    }
}

/// See [`crate::sparse_product`].
pub fn sparse_product(view: SparseView<'_>, x: &[f64], out: &mut [f64]) {
    for (out, ends) in out.iter_mut().zip(view.start.windows(2)) {
        let range = ends[0] as usize..ends[1] as usize;
        let entries = view.index[range.clone()].iter().zip(&view.value[range]);
        *out = entries
            .map(|(&index, value)| value * x[index as usize])
            .sum();
    }
}

/// See [`crate::dense_product`].
pub fn dense_product(matrix: &[f64], x: &[f64], out: &mut [f64]) {
    for (row, out) in out.iter_mut().enumerate() {
        *out = dot(&matrix[row * x.len()..][..x.len()], x);
    }
}

/// See [`crate::dense_transposed_product`].
pub fn dense_transposed_product(matrix: &[f64], x: &[f64], out: &mut [f64]) {
    let width = out.len();
    for (row, &factor) in x.iter().enumerate() {
        axpy(out, factor, &matrix[row * width..][..width]);
    }
}

/// [`Level::spread`](crate::Level::spread), one picked cell at a time.
pub fn spread(table: &mut [Tile], patches: &[Patch], spreads: &[Spread]) {
    for spread in spreads {
        for patch in &patches[spread.from as usize..spread.to as usize] {
            let cells = &mut table[(spread.row + patch.tile) as usize].0;
            let mut mask = patch.mask;
            while mask != 0 {
                let cell = &mut cells[mask.trailing_zeros() as usize];
                *cell = cell.wrapping_add(spread.amount);
                mask &= mask - 1;
            }
        }
    }
}

/// [`Level::sums_above`](crate::Level::sums_above), one cell at a time.
pub fn sums_above(a: &[Tile], b: &[Tile], threshold: i32, found: &mut Vec<u32>) {
    found.clear();
    let pairs = a.iter().zip(b).flat_map(|(a, b)| a.0.into_iter().zip(b.0));
    for (cell, (a, b)) in (0..).zip(pairs) {
        if a.wrapping_add(b) > threshold {
            found.push(cell);
        }
    }
}

/// See [`crate::Level::exchange`].
pub fn exchange(
    (table, width): (&mut [f64], usize),
    (row, column): (usize, usize),
    (values, step): (&mut [f64], f64),
) {
    let pivot_row = table[row * width..][..width].to_vec();
    let inverse = pivot_row[column].recip();
    for (i, other) in table.chunks_mut(width).enumerate() {
        values[i] += step * other[column];
        let factor = if i == row { 1.0 } else { other[column] };
        if i == row {
            other.fill(0.0);
        }
        axpy(other, -factor * inverse, &pivot_row);
        other[column] = factor * inverse;
    }
}

/// See [`crate::Level::dual_ratios`].
pub fn dual_ratios(test: &Ratios, ratios: &mut [f64]) -> f64 {
    for (k, ratio) in ratios.iter_mut().enumerate() {
        let rate = test.scale * test.row[k] * test.direction[k];
        let slack = (test.costs[k] * test.direction[k]).max(0.0);
        *ratio = match rate > test.least_rate {
            true => (slack + test.tolerance) / rate,
            false => f64::INFINITY,
        };
    }
    least(ratios)
}

/// See [`crate::Level::place_of_least`].
pub fn place_of_least(values: &[f64]) -> Option<usize> {
    let least = least(values);
    (values.iter()).position(|&value| value == least && value < f64::INFINITY)
}

/// See [`crate::Level::least_over_box`].
pub fn least_over_box(combination: &Combination, coefficients: &mut [f64]) -> f64 {
    let (width, [lower, upper]) = (coefficients.len(), combination.corners);
    coefficients.fill(0.0);
    axpy(coefficients, combination.weight, combination.costs);
    for &(row, multiplier) in combination.multipliers {
        let row = &combination.matrix[row as usize * width..];
        axpy(coefficients, -multiplier, row);
    }
    let term = |(k, a): (usize, &f64)| (a * lower[k]).min(a * upper[k]);
    coefficients.iter().enumerate().map(term).sum()
}
