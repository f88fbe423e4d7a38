//! The least and the greatest value that a row's sum can take within the bounds.
//!
//! Both are kept up to date as terms come and go. They are compensated sums, so a
//! large term leaves no trace once it is taken out, and whole numbers stay exact.

use crate::model::two_sum;

/// Whole numbers below this, and sums of a few of them, are exact in a double.
pub(super) const EXACT: f64 = (1u64 << 50) as f64;

/// Whether `value` is a whole number small enough to compute with exactly.
#[inline]
pub(super) fn is_whole(value: f64) -> bool {
    value.abs() < EXACT && (value as i64) as f64 == value
}

/// The ends of `factor × [lower, upper]`, in rising order.
#[inline]
pub(super) fn scaled(factor: f64, lower: f64, upper: f64) -> (f64, f64) {
    if factor > 0.0 {
        (factor * lower, factor * upper)
    } else {
        (factor * upper, factor * lower)
    }
}

/// A sum in twice the precision. Terms too large to be exact count as infinite,
/// which only weakens what is concluded.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sum {
    high: f64,
    low: f64,
    /// The sum of the finite terms' sizes.
    size: f64,
    pub infinite_terms: u32,
}

impl Sum {
    #[inline]
    fn accumulate(&mut self, term: f64) {
        let (high, error) = two_sum(self.high, term);
        self.low += error;
        self.high = high;
    }

    #[inline]
    pub fn add(&mut self, term: f64) {
        if term.abs() < EXACT {
            self.accumulate(term);
            self.size += term.abs();
        } else {
            self.infinite_terms += 1;
        }
    }

    #[inline]
    pub fn remove(&mut self, term: f64) {
        if term.abs() < EXACT {
            self.accumulate(-term);
            self.size -= term.abs();
        } else {
            self.infinite_terms -= 1;
        }
    }

    #[inline]
    pub fn without(mut self, term: f64) -> Self {
        self.remove(term);
        self
    }

    /// How far the sum may be off if its terms are rounded products.
    #[inline]
    pub fn rounding(self) -> f64 {
        2.0 * f64::EPSILON * self.size
    }

    /// `side` less the sum, where both are finite.
    #[inline]
    pub fn distance_to(self, side: f64) -> Option<f64> {
        (self.infinite_terms == 0 && side.is_finite()).then_some((side - self.high) - self.low)
    }
}

/// The two ends of a sum's range.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Activity {
    pub least: Sum,
    pub greatest: Sum,
}

impl Activity {
    #[inline]
    pub fn add(&mut self, (least, greatest): (f64, f64)) {
        self.least.add(least);
        self.greatest.add(greatest);
    }

    #[inline]
    pub fn remove(&mut self, (least, greatest): (f64, f64)) {
        self.least.remove(least);
        self.greatest.remove(greatest);
    }
}
