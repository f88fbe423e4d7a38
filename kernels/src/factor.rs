//! Dense factorisation and matrix products, by `faer`.
//!
//! Its generics are instantiated here, behind plain functions, so that they are
//! compiled once. Matrices are stored by column.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::ThreadPool;

use crate::vector::axpy;

/// Multiplications below which one thread is faster than several.
const THREADED_WORK: usize = 1 << 26;

/// Runs `job` in the pool when `work` is large, and never in rayon's global pool.
fn run(pool: Option<&ThreadPool>, work: usize, job: impl FnOnce(Par) + Send) {
    match pool {
        Some(pool) if work >= THREADED_WORK => {
            pool.install(|| job(Par::rayon(pool.current_num_threads())));
        }
        _ => job(Par::Seq),
    }
}

/// Factors `matrix` in place with partial pivoting: `U` on and above the diagonal,
/// a unit `L` below it. Row `k` of `L U` is row `row_order[k]` of the input.
///
/// A singular matrix leaves a tiny or zero entry on the diagonal, and what follows
/// that entry may not be finite.
pub fn dense_lu(matrix: &mut [f64], order: usize, row_order: &mut Vec<usize>) {
    dense_lu_on(matrix, order, row_order, None);
}

/// [`dense_lu`], threaded where the order pays.
pub fn dense_lu_on(
    matrix: &mut [f64],
    order: usize,
    row_order: &mut Vec<usize>,
    pool: Option<&ThreadPool>,
) {
    eliminate(matrix, [order, order], row_order, pool);
}

/// The rows that partial pivoting picks in a tall matrix of `width ≥ 1` columns, which it overwrites.
pub fn pivot_rows(matrix: &mut [f64], width: usize) -> Vec<usize> {
    let mut row_order = Vec::new();
    eliminate(matrix, [matrix.len() / width, width], &mut row_order, None);
    row_order.truncate(width);
    row_order
}

fn eliminate(
    matrix: &mut [f64],
    [rows, columns]: [usize; 2],
    row_order: &mut Vec<usize>,
    pool: Option<&ThreadPool>,
) {
    // The second half takes the inverse permutation.
    row_order.resize(2 * rows, 0);
    let (forward, inverse) = row_order.split_at_mut(rows);
    let matrix = MatMut::from_column_major_slice_mut(matrix, rows, columns);
    run(pool, columns.saturating_pow(3) / 3, |par| {
        let scratch = lu_in_place_scratch::<usize, f64>(rows, columns, par, Default::default());
        let mut memory = MemBuffer::new(scratch);
        let stack = MemStack::new(&mut memory);
        lu_in_place(matrix, forward, inverse, par, stack, Default::default());
    });
    row_order.truncate(rows);
}

/// Solves `matrix x = right`, given what [`dense_lu`] made of the matrix.
pub fn dense_lu_solve(factors: &[f64], row_order: &[usize], right: &[f64], x: &mut [f64]) {
    let order = row_order.len();
    assert!(factors.len() == order * order && right.len() == order && x.len() == order);
    for (x, &row) in x.iter_mut().zip(row_order) {
        *x = right[row];
    }
    for k in 0..order {
        let factor = -x[k];
        axpy(&mut x[k + 1..], factor, &factors[k * order..][k + 1..order]);
    }
    for k in (0..order).rev() {
        x[k] /= factors[k * order + k];
        let factor = -x[k];
        axpy(&mut x[..k], factor, &factors[k * order..][..k]);
    }
}

/// `target −= left rightᵀ`, where `left` and `right` have `depth ≥ 1` columns each.
pub fn subtract_product(
    target: &mut [f64],
    left: &[f64],
    right: &[f64],
    depth: usize,
    pool: Option<&ThreadPool>,
) {
    let (rows, columns) = (left.len() / depth, right.len() / depth);
    let target = MatMut::from_column_major_slice_mut(target, rows, columns);
    let left = MatRef::from_column_major_slice(left, rows, depth);
    let right = MatRef::from_column_major_slice(right, columns, depth);
    run(pool, rows * columns * depth, |par| {
        matmul(target, Accum::Add, left, right.transpose(), -1.0, par);
    });
}

/// `out = matrix x` by `faer` on one thread: the yardstick for [`crate::dense_product`].
pub fn faer_product(matrix: &[f64], stored_by_row: bool, x: &[f64], out: &mut [f64]) {
    let (rows, columns) = (out.len(), x.len());
    let matrix = if stored_by_row {
        MatRef::from_row_major_slice(matrix, rows, columns)
    } else {
        MatRef::from_column_major_slice(matrix, rows, columns)
    };
    let out = MatMut::from_column_major_slice_mut(out, rows, 1);
    let x = MatRef::from_column_major_slice(x, columns, 1);
    matmul(out, Accum::Replace, matrix, x, 1.0, Par::Seq);
}
