//! Sums of products in twice the precision, and their exact sign.
//!
//! A [`Sum`] keeps what each product and each addition rounds away, and so knows how
//! far it can be from the truth. Only a sum that is closer to zero than that is summed
//! again, in big integers.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{Float, Zero};

/// What a term may be off by, relative to its size: each of its factors was rounded
/// when it was read or computed.
pub(super) const TERM_ROUNDING: f64 = 2.0 * f64::EPSILON;

/// What a smaller product rounds away may itself be too small for a double.
const UNDERFLOW: f64 = 1e-290;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sum {
    rounded: f64,
    lost: f64,
    /// The sizes that `lost` has had: only its own additions are inexact.
    drift: f64,
    /// The sum of the terms' absolute values.
    pub magnitude: f64,
}

impl Sum {
    /// Knuth's two-sum.
    #[inline]
    pub fn add(&mut self, term: f64) {
        let next = self.rounded + term;
        let added = next - self.rounded;
        self.keep((self.rounded - (next - added)) + (term - added));
        self.rounded = next;
        self.magnitude += term.abs();
    }

    #[inline]
    pub fn add_product(&mut self, a: f64, b: f64) {
        if b == 1.0 {
            self.add(a);
        } else if b != 0.0 && a != 0.0 {
            let product = a * b;
            self.add(product);
            self.keep(a.mul_add(b, -product));
            if product.abs() < UNDERFLOW {
                self.drift += UNDERFLOW;
            }
        }
    }

    #[inline]
    fn keep(&mut self, error: f64) {
        self.lost += error;
        self.drift += self.lost.abs();
    }

    /// NaN after an overflow, so every test on it must fail for NaN.
    pub fn value(self) -> f64 {
        self.rounded + self.lost
    }

    /// How far from the intended sum the rounding of the factors alone may have put it.
    pub fn uncertainty(self) -> f64 {
        TERM_ROUNDING * self.magnitude
    }

    /// The sign of the true sum, unless the rounding of `lost` could hide it.
    fn sign(self) -> Option<Ordering> {
        let is_clear = self.drift == 0.0 || self.value().abs() > f64::EPSILON * self.drift;
        self.value().partial_cmp(&0.0).filter(|_| is_clear)
    }
}

/// Collects the products of pairs.
impl FromIterator<(f64, f64)> for Sum {
    fn from_iter<I: IntoIterator<Item = (f64, f64)>>(products: I) -> Self {
        let mut sum = Self::default();
        (products.into_iter()).for_each(|(a, b)| sum.add_product(a, b));
        sum
    }
}

/// How the sum of these products of finite doubles compares with zero, exactly.
pub(super) fn exact_sign(products: impl Iterator<Item = (f64, f64)> + Clone) -> Ordering {
    let filtered = products.clone().collect::<Sum>().sign();
    filtered.unwrap_or_else(|| big_sign(products))
}

#[cold]
fn big_sign(products: impl Iterator<Item = (f64, f64)> + Clone) -> Ordering {
    let terms = products.filter(|&(a, b)| a != 0.0 && b != 0.0).map(|pair| {
        let [a, b] = [pair.0, pair.1].map(Float::integer_decode);
        let digits = i128::from(a.0) * i128::from(b.0) * i128::from(a.2 * b.2);
        (digits, i32::from(a.1) + i32::from(b.1))
    });
    let least = terms.clone().map(|term| term.1).min().unwrap_or(0);
    let sum: BigInt = terms
        .map(|(digits, exponent)| BigInt::from(digits) << (exponent - least))
        .sum();
    sum.cmp(&BigInt::zero())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_left_when_all_else_cancels_gives_the_sign() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut undecided = 0;
        for _ in 0..3000 {
            let spread = random.i32(1..600);
            let mut number = || (random.f64() - 0.5) * 2f64.powi(random.i32(-spread..spread));
            let mut products: Vec<_> = (0..5).map(|_| (number(), number())).collect();
            let left = (number(), number());
            products.extend(products.clone().iter().map(|&(a, b)| (b, -a)));
            random.shuffle(&mut products);
            assert_eq!(exact_sign(products.iter().copied()), Ordering::Equal);
            products.insert(random.usize(..10), left);
            let expected = (left.0.signum() * left.1.signum()).total_cmp(&0.0);
            assert_eq!(exact_sign(products.iter().copied()), expected);
            undecided += u32::from(products.into_iter().collect::<Sum>().sign().is_none());
        }
        assert!((100..2900).contains(&undecided), "{undecided}");
    }
}
