//! Small steps of exact arithmetic that several layers need. `verify` has its own, as it
//! shares no code with the solver.

use num_traits::PrimInt;

/// Doubles hold every whole number up to this.
pub(crate) const LARGEST_EXACT: f64 = (1u64 << 53) as f64;

/// `a + b` as a double, and exactly what that rounds away (Knuth's two-sum).
#[inline]
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let added = sum - a;
    (sum, (a - (sum - added)) + (b - added))
}

/// The largest magnitude among some numbers; zero if there are none.
#[inline]
pub(crate) fn largest_size(numbers: impl Iterator<Item = f64>) -> f64 {
    numbers.fold(0.0, |most, x| x.abs().max(most))
}

/// The greatest common divisor of two numbers that are not negative; at once if `a` is 1.
#[inline]
pub(crate) fn common_divisor<T: PrimInt>(mut a: T, mut b: T) -> T {
    while !b.is_zero() && !a.is_one() {
        (a, b) = (b, a % b);
    }
    a
}

/// `side` less the sum of these products, in twice the precision: they may be so large that
/// a plain sum loses more than the difference is worth.
pub(crate) fn side_less(side: f64, products: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut sum, mut lost) = (side, 0.0);
    for (a, x) in products.filter(|_| side.is_finite()) {
        let term = -a * x;
        let (next, error) = two_sum(sum, term);
        lost += error + (-a).mul_add(x, -term);
        sum = next;
    }
    sum + lost
}
