//! Solves with the factor. Most panels of a sparse one are narrow, so those have loops of their own.

use super::Cholesky;
use super::structure::{Panel, Structure};
use crate::lanes::{Lanes, dispatch};
use crate::vector::{axpy_in, dot_in};

/// Four of the widest vectors: a solve may read this far past the last row.
pub(super) const PADDING: usize = 32;

impl Cholesky {
    /// Overwrites the right-hand side `x` with the solution.
    pub fn solve(&mut self, x: &mut [f64]) {
        let (structure, values, permuted) =
            (&self.structure, &self.values[..], &mut self.permuted[..]);
        (permuted.iter_mut().zip(&structure.order)).for_each(|(it, &row)| *it = x[row as usize]);
        let work = &mut *permuted;
        dispatch!(self.level, solve_in(structure, values, work));
        (permuted.iter().zip(&structure.order)).for_each(|(&it, &row)| x[row as usize] = it);
    }
}

#[inline(always)]
fn solve_in<L: Lanes>(lanes: L, structure: &Structure, values: &[f64], x: &mut [f64]) {
    for panel in &structure.panels {
        let (rows, values) = (structure.rows_of(panel), &values[panel.first_value..]);
        match panel.width as usize {
            1 => forward_narrow::<1>(panel, rows, values, x),
            2 => forward_narrow::<2>(panel, rows, values, x),
            3 => forward_narrow::<3>(panel, rows, values, x),
            4 => forward_narrow::<4>(panel, rows, values, x),
            width if width <= L::WIDTH => forward_medium::<L, 1>(lanes, panel, rows, values, x),
            width if width <= 2 * L::WIDTH => forward_medium::<L, 2>(lanes, panel, rows, values, x),
            width if width <= 4 * L::WIDTH => forward_medium::<L, 4>(lanes, panel, rows, values, x),
            _ => forward(lanes, panel, rows, values, x),
        }
    }
    for panel in structure.panels.iter().rev() {
        let (rows, values) = (structure.rows_of(panel), &values[panel.first_value..]);
        match panel.width as usize {
            1 => backward_narrow::<1>(panel, rows, values, x),
            2 => backward_narrow::<2>(panel, rows, values, x),
            3 => backward_narrow::<3>(panel, rows, values, x),
            4 => backward_narrow::<4>(panel, rows, values, x),
            width if width <= L::WIDTH => backward_medium::<L, 1>(lanes, panel, rows, values, x),
            width if width <= 2 * L::WIDTH => {
                backward_medium::<L, 2>(lanes, panel, rows, values, x)
            }
            width if width <= 4 * L::WIDTH => {
                backward_medium::<L, 4>(lanes, panel, rows, values, x)
            }
            _ => backward(lanes, panel, rows, values, x),
        }
    }
}

#[inline(always)]
fn forward_narrow<const N: usize>(panel: &Panel, rows: &[u32], values: &[f64], x: &mut [f64]) {
    let (block, below) = values.as_chunks::<N>().0.split_at(N);
    let (own, mut solved) = (&mut x[panel.first as usize..][..N], [0.0; N]);
    for k in 0..N {
        solved[k] =
            (0..k).fold(own[k], |rest, j| rest - block[k][j] * solved[j]) * block[k][k].recip();
        own[k] = panel.sign() * solved[k];
    }
    for (&row, values) in rows[N..].iter().zip(below) {
        x[row as usize] -= (1..N).fold(values[0] * solved[0], |sum, k| sum + values[k] * solved[k]);
    }
}

#[inline(always)]
fn backward_narrow<const N: usize>(panel: &Panel, rows: &[u32], values: &[f64], x: &mut [f64]) {
    let (block, below) = values.as_chunks::<N>().0.split_at(N);
    let mut sums = [0.0; N];
    for (&row, values) in rows[N..].iter().zip(below).rev() {
        let known = x[row as usize];
        (0..N).for_each(|k| sums[k] += values[k] * known);
    }
    let own = &mut x[panel.first as usize..][..N];
    for k in (0..N).rev() {
        own[k] = (own[k] - sums[k]) * block[k][k].recip();
        (0..k).for_each(|j| sums[j] += block[k][j] * own[k]);
    }
}

/// A row fits in `N` vectors. Their last lanes read on into the next row, and meet zeros.
#[inline(always)]
fn forward_medium<L: Lanes, const N: usize>(
    lanes: L,
    panel: &Panel,
    rows: &[u32],
    values: &[f64],
    x: &mut [f64],
) {
    let (width, mut solved) = (panel.width as usize, [0.0; PADDING]);
    let own = &mut x[panel.first as usize..][..width];
    for (k, (own, row)) in own.iter_mut().zip(values.chunks_exact(width)).enumerate() {
        let rest = (row[..k].iter().zip(&solved)).fold(*own, |rest, (a, b)| rest - a * b);
        solved[k] = rest * row[k].recip();
        *own = panel.sign() * solved[k];
    }
    let mut vectors = [lanes.splat(0.0); N];
    for k in 0..N {
        vectors[k] = lanes.load(&solved[k * L::WIDTH..]);
    }
    for (place, &row) in rows.iter().enumerate().skip(width) {
        let values = &values[place * width..][..N * L::WIDTH];
        let mut sum = lanes.mul(lanes.load(values), vectors[0]);
        for k in 1..N {
            sum = lanes.mul_add(lanes.load(&values[k * L::WIDTH..]), vectors[k], sum);
        }
        x[row as usize] -= lanes.total(sum);
    }
}

#[inline(always)]
fn backward_medium<L: Lanes, const N: usize>(
    lanes: L,
    panel: &Panel,
    rows: &[u32],
    values: &[f64],
    x: &mut [f64],
) {
    let (width, mut vectors) = (panel.width as usize, [lanes.splat(0.0); N]);
    for (place, &row) in rows.iter().enumerate().skip(width).rev() {
        let (values, known) = (
            &values[place * width..][..N * L::WIDTH],
            lanes.splat(x[row as usize]),
        );
        for k in 0..N {
            vectors[k] = lanes.mul_add(lanes.load(&values[k * L::WIDTH..]), known, vectors[k]);
        }
    }
    let (own, mut sums) = (&mut x[panel.first as usize..][..width], [0.0; PADDING]);
    for place in (0..width).rev() {
        let (values, part) = (&values[place * width..][..N * L::WIDTH], place / L::WIDTH);
        for k in 0..N {
            if k == part {
                lanes.store(&mut sums, vectors[k]);
            }
        }
        own[place] = (own[place] - sums[place % L::WIDTH]) * values[place].recip();
        let known = lanes.splat(own[place]);
        for k in 0..N {
            vectors[k] = lanes.mul_add(lanes.load(&values[k * L::WIDTH..]), known, vectors[k]);
        }
    }
}

#[inline(always)]
fn forward<L: Lanes>(lanes: L, panel: &Panel, rows: &[u32], values: &[f64], x: &mut [f64]) {
    let (first, width) = (panel.first as usize, panel.width as usize);
    let (own, later) = x[first..].split_at_mut(width);
    let (block, below) = values.split_at(width * width);
    for (k, row) in block.chunks_exact(width).enumerate() {
        own[k] = (own[k] - dot_in(lanes, &row[..k], &own[..k])) * row[k].recip();
    }
    for (&row, values) in rows[width..].iter().zip(below.chunks_exact(width)) {
        later[row as usize - first - width] -= dot_in(lanes, values, own);
    }
    if panel.is_negative {
        own.iter_mut().for_each(|value| *value = -*value);
    }
}

#[inline(always)]
fn backward<L: Lanes>(lanes: L, panel: &Panel, rows: &[u32], values: &[f64], x: &mut [f64]) {
    let (first, width) = (panel.first as usize, panel.width as usize);
    let (own, later) = x[first..].split_at_mut(width);
    let (block, below) = values.split_at(width * width);
    for (&row, values) in rows[width..].iter().zip(below.chunks_exact(width)).rev() {
        axpy_in(lanes, own, -later[row as usize - first - width], values);
    }
    for (k, row) in block.chunks_exact(width).enumerate().rev() {
        own[k] *= row[k].recip();
        let factor = -own[k];
        axpy_in(lanes, &mut own[..k], factor, &row[..k]);
    }
}
