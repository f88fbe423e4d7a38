//! Products of a dense matrix, stored by row, and a vector.
//!
//! Rows are taken a block at a time, so each vector of `x` or `out` is loaded once
//! for the block and several streams from memory are in flight.

use rayon::ThreadPool;
use rayon::prelude::*;

use crate::lanes::{Lanes, Level, dispatch};
use crate::vector::{axpy_in, dot_in};

/// Rows in a block.
const BLOCK: usize = 4;

/// Entries in one thread's task: below two of these, waking a thread costs more
/// than it saves.
const TASK_ENTRIES: usize = 1 << 18;

/// `out = matrix x`, for `out.len()` rows of `x.len()` entries. The result does not
/// depend on the pool.
pub fn dense_product(matrix: &[f64], x: &[f64], out: &mut [f64], pool: Option<&ThreadPool>) {
    Level::best().dense_product(matrix, x, out, pool);
}

/// `out += matrixᵀ x`, for `x.len()` rows of `out.len()` entries.
pub fn dense_transposed_product(matrix: &[f64], x: &[f64], out: &mut [f64]) {
    Level::best().dense_transposed_product(matrix, x, out);
}

impl Level {
    /// [`dense_product`] at this level.
    pub fn dense_product(
        self,
        matrix: &[f64],
        x: &[f64],
        out: &mut [f64],
        pool: Option<&ThreadPool>,
    ) {
        assert!(matrix.len() == x.len() * out.len());
        let run = |rows: &[f64], out: &mut [f64]| dispatch!(self, product_in(rows, x, out));
        match pool {
            Some(pool) if matrix.len() >= 2 * TASK_ENTRIES => {
                let height = TASK_ENTRIES.div_ceil(x.len()).next_multiple_of(BLOCK);
                let parts = matrix
                    .par_chunks(height * x.len())
                    .zip(out.par_chunks_mut(height));
                pool.install(|| parts.for_each(|(rows, out)| run(rows, out)));
            }
            _ => run(matrix, out),
        }
    }

    /// [`dense_transposed_product`] at this level.
    pub fn dense_transposed_product(self, matrix: &[f64], x: &[f64], out: &mut [f64]) {
        assert!(matrix.len() == x.len() * out.len());
        dispatch!(self, transposed_product_in(matrix, x, out));
    }
}

#[inline(always)]
fn load_nth<L: Lanes>(lanes: L, from: &[f64], vector: usize) -> L::Vector {
    lanes.load(&from[vector * L::WIDTH..])
}

/// The first `BLOCK` rows.
#[inline(always)]
fn block_of(matrix: &[f64], width: usize) -> [&[f64]; BLOCK] {
    let mut rows = [matrix; BLOCK];
    for k in 0..BLOCK {
        rows[k] = &matrix[k * width..][..width];
    }
    rows
}

#[inline(always)]
fn product_in<L: Lanes>(lanes: L, matrix: &[f64], x: &[f64], out: &mut [f64]) {
    let width = x.len();
    let whole = width - width % L::WIDTH;
    let blocked = out.len() - out.len() % BLOCK;
    for block in 0..blocked / BLOCK {
        let first = block * BLOCK;
        let rows = block_of(&matrix[first * width..], width);
        let mut sums = [lanes.splat(0.0); BLOCK];
        for vector in 0..width / L::WIDTH {
            let x = load_nth(lanes, x, vector);
            for k in 0..BLOCK {
                sums[k] = lanes.mul_add(load_nth(lanes, rows[k], vector), x, sums[k]);
            }
        }
        if whole < width {
            let x = lanes.load_short(&x[whole..], 0.0);
            for k in 0..BLOCK {
                sums[k] = lanes.mul_add(lanes.load_short(&rows[k][whole..], 0.0), x, sums[k]);
            }
        }
        for k in 0..BLOCK {
            out[first + k] = lanes.total(sums[k]);
        }
    }
    for row in blocked..out.len() {
        out[row] = dot_in(lanes, &matrix[row * width..][..width], x);
    }
}

#[inline(always)]
fn transposed_product_in<L: Lanes>(lanes: L, matrix: &[f64], x: &[f64], out: &mut [f64]) {
    let width = out.len();
    let whole = width - width % L::WIDTH;
    let blocked = x.len() - x.len() % BLOCK;
    for block in 0..blocked / BLOCK {
        let first = block * BLOCK;
        let rows = block_of(&matrix[first * width..], width);
        let mut factors = [lanes.splat(0.0); BLOCK];
        for k in 0..BLOCK {
            factors[k] = lanes.splat(x[first + k]);
        }
        for vector in 0..width / L::WIDTH {
            let mut sum = load_nth(lanes, out, vector);
            for k in 0..BLOCK {
                sum = lanes.mul_add(load_nth(lanes, rows[k], vector), factors[k], sum);
            }
            lanes.store(&mut out[vector * L::WIDTH..], sum);
        }
        for column in whole..width {
            for k in 0..BLOCK {
                out[column] += x[first + k] * rows[k][column];
            }
        }
    }
    for row in blocked..x.len() {
        axpy_in(lanes, out, x[row], &matrix[row * width..][..width]);
    }
}
