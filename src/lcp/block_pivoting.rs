//! Block principal pivoting (Júdice and Pires, 1994): guess the support, solve for it, and move
//! every pair of the wrong sign across at once.
//!
//! On a positive definite matrix or an M-matrix, a few factorisations replace the hundreds of
//! single pivots of Lemke's method. On others it may wander, so it gives up when it stops making
//! progress.

use std::cmp::Ordering;

use super::principal::Principal;
use super::scaling::Scaled;
use crate::model::tolerance::PIVOT;
use crate::model::{Control, Counter, LcpMatrix};

/// Rounds without progress before giving up.
const PATIENCE: usize = 6;

/// Beyond about this many dense factorisations, Lemke's method is cheaper.
const DENSE_ROUNDS: usize = 50;

/// A checked solution in the original's units, if pivoting finds one.
pub(super) fn solve(scaled: &Scaled<'_>, control: &Control) -> Option<Vec<f64>> {
    let lcp = &*scaled.lcp;
    let rounds = match lcp.matrix {
        LcpMatrix::Dense(_) => DENSE_ROUNDS,
        LcpMatrix::Sparse(_) => DENSE_ROUNDS + lcp.order(),
    };
    let mut point = Principal::new(lcp, lcp.pool(control), control);
    let mut in_support = vec![false; lcp.order()];
    let (mut fewest_wrong, mut patience) = (usize::MAX, PATIENCE);
    let mut last_drift = Ordering::Equal;
    for _ in 0..rounds {
        let (mut joined, mut left) = (0, 0);
        for (pair, inside) in in_support.iter_mut().enumerate() {
            let (value, count) = if *inside {
                (point.u[pair], &mut left)
            } else {
                (point.w[pair], &mut joined)
            };
            if value < -PIVOT {
                *inside = !*inside;
                *count += 1;
            }
        }
        if joined + left == 0 {
            point.refine();
            return scaled.checked(&point.u);
        }
        // A support that only grows, or only shrinks, cannot cycle. That is how the
        // contact region of an obstacle problem spreads.
        let drift = (joined > 0).cmp(&(left > 0));
        if joined + left < fewest_wrong {
            (fewest_wrong, patience) = (joined + left, PATIENCE);
        } else if drift.is_eq() || drift != last_drift {
            patience -= 1;
        }
        last_drift = drift;
        control.add(Counter::Iterations, 1);
        control.tick();
        if patience == 0 || control.should_stop() || !point.solve(&in_support) {
            break;
        }
    }
    None
}

/// Checks a candidate, first recomputing it from the data where its support allows:
/// that removes the errors which many pivots have added up.
pub(super) fn polish(
    scaled: &Scaled<'_>,
    u: &[f64],
    in_support: &[bool],
    control: &Control,
) -> Option<Vec<f64>> {
    let mut point = Principal::new(&scaled.lcp, None, control);
    let recomputed = point.solve(in_support).then(|| {
        point.refine();
        scaled.checked(&point.u)
    });
    recomputed.flatten().or_else(|| scaled.checked(u))
}
