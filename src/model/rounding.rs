//! The step on which the solver's sums in twice the precision are built. `verify` has its
//! own, as it shares no code with the solver.

/// `a + b` as a double, and exactly what that rounds away (Knuth's two-sum).
#[inline]
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let added = sum - a;
    (sum, (a - (sum - added)) + (b - added))
}
