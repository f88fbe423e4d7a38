//! A 0-1 problem as an LCP.
//!
//! The rows `1 − x ≥ 0` come first; complementary to `x`, they make it whole. Each
//! finite side of a constraint follows as a row `C x + b ≥ 0`, then the objective's
//! target. The variables of those later rows stay at zero, so their columns are empty.

use super::perron::sweep_base;
use crate::model::{Control, Lcp, LcpMatrix, Problem, SparseMatrix, Weights};

/// The LCP of `problem` under `cost·x ≤ k`; without `k` it has no objective row.
pub(super) fn embed(problem: &Problem, k: Option<f64>) -> Lcp {
    let mut rows = SparseMatrix::default();
    let entries = problem.rows.entry_count() + 2 * problem.column_count();
    rows.index.reserve(entries);
    rows.value.reserve(entries);
    let mut q = vec![1.0; problem.column_count()];
    for column in 0..problem.column_count() {
        rows.push_outer([(column, -1.0)]);
    }
    for row in 0..problem.row_count() {
        let (index, value) = problem.rows.outer(row);
        for (sign, side) in [
            (1.0, problem.row_lower[row]),
            (-1.0, problem.row_upper[row]),
        ] {
            if side.is_finite() {
                rows.index.extend_from_slice(index);
                rows.value.extend(value.iter().map(|value| sign * value));
                rows.end_outer();
                q.push(-sign * side);
            }
        }
    }
    if let Some(k) = k.filter(|k| k.is_finite()) {
        let costs = problem
            .cost
            .iter()
            .enumerate()
            .filter(|&(_, &cost)| cost != 0.0);
        rows.push_outer(costs.map(|(column, cost)| (column, -cost)));
        q.push(k);
    }
    Lcp {
        matrix: LcpMatrix::Sparse(rows),
        q,
    }
}

/// `Mᵀp̃` over the variables of a 0-1 problem under `cost·x ≤ k`, the offset left
/// out: the base cost of its sweep, whose direction is `−e`.
///
/// It runs on the calling thread alone, since probes call it side by side.
pub(crate) fn steering(
    problem: &Problem,
    k: Option<f64>,
    (weights, seed): (Weights, u64),
    control: &Control,
) -> Vec<f64> {
    let lcp = embed(problem, k);
    let (share, mut random) = ((lcp.order() as f64).recip(), fastrand::Rng::with_seed(seed));
    let mut base = match weights {
        Weights::Perron => sweep_base(&lcp, None, control),
        Weights::Equal => lcp.transposed_product(&vec![share; lcp.order()]),
        Weights::Random => {
            let drawn = (0..lcp.order()).map(|_| 2.0 * share * random.f64());
            lcp.transposed_product(&drawn.collect::<Vec<_>>())
        }
    };
    base.truncate(problem.column_count());
    base
}
