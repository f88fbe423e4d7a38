//! Checks a solution of a linear complementarity problem.

use super::Violation;
use super::sum::Sum;
use crate::model::tolerance::FEASIBILITY;
use crate::model::{Lcp, LcpMatrix};

/// Checks that `u ≥ 0`, `w = M u + q ≥ 0`, and `u_i` or `w_i` is zero for each `i`.
///
/// `u_i` may miss by 1e-6, and `w_i` by 1e-6 relative to `q_i` where that is above
/// 1. A large `u` earns no more than its rounding error.
///
/// # Errors
/// The first [`Violation`] found; it counts indices from 1.
pub fn check_lcp(lcp: &Lcp, u: &[f64]) -> Result<(), Violation> {
    let order = lcp.order();
    Violation::unless_one_each(u, order)?;
    if let Some(i) = u
        .iter()
        .position(|&value| !value.is_finite() || value < -FEASIBILITY)
    {
        return Err(Violation::new(format_args!(
            "u{} is {}, not a number of at least 0",
            i + 1,
            u[i]
        )));
    }
    for (i, &q) in lcp.q.iter().enumerate() {
        let mut sum: Sum = match &lcp.matrix {
            LcpMatrix::Dense(entries) => entries[i * order..][..order]
                .iter()
                .zip(u)
                .map(|(&m, &u)| (m, u))
                .collect(),
            LcpMatrix::Sparse(rows) => rows.entries(i).map(|(j, m)| (m, u[j])).collect(),
        };
        sum.add(q);
        let (w, number) = (sum.value(), i + 1);
        let slack = FEASIBILITY * q.abs().max(1.0) + sum.uncertainty();
        if w.is_nan() || w < -slack {
            return Err(Violation::new(format_args!(
                "w{number} is {w}, not a number of at least 0"
            )));
        }
        if w > slack && u[i] > FEASIBILITY {
            return Err(Violation::new(format_args!(
                "u{number} is {} and w{number} is {w}, but one must be 0",
                u[i]
            )));
        }
    }
    Ok(())
}
