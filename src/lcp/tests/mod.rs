//! The parts of the LCP solver, each against an oracle. Whole solves are tested
//! from outside, in `tests/lcp.rs`.

mod literal;
mod pivoting;
mod worked_case;

use crate::model::{Lcp, LcpMatrix, SparseMatrix};

/// The same problem, stored dense and stored sparse.
fn both_forms(matrix: Vec<f64>, q: Vec<f64>) -> [Lcp; 2] {
    let mut rows = SparseMatrix::default();
    for row in matrix.chunks(q.len()) {
        rows.push_outer(
            row.iter()
                .copied()
                .enumerate()
                .filter(|&(_, value)| value != 0.0),
        );
    }
    [
        Lcp::dense(matrix, q.clone()).unwrap(),
        Lcp {
            matrix: LcpMatrix::Sparse(rows),
            q,
        },
    ]
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let near = found
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(
        near && found.len() == expected.len(),
        "found {found:?}, expected {expected:?}"
    );
}
