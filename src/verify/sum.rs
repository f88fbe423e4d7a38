//! A sum that keeps what each addition rounds away (Knuth's two-sum).

/// What the terms of a sum may be off by, relative to their size: each factor was
/// rounded when it was read or computed, and so was their product.
const TERM_ROUNDING: f64 = 2.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sum {
    rounded: f64,
    lost: f64,
    /// The sum of the terms' absolute values.
    pub magnitude: f64,
}

impl Sum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        let next = self.rounded + term;
        let added = next - self.rounded;
        self.lost += (self.rounded - (next - added)) + (term - added);
        self.rounded = next;
        self.magnitude += term.abs();
    }

    /// NaN after an overflow, so every test on it must fail for NaN.
    pub fn value(self) -> f64 {
        self.rounded + self.lost
    }

    /// How far from the true sum the rounding of the terms alone may have put it.
    pub fn uncertainty(self) -> f64 {
        TERM_ROUNDING * self.magnitude
    }
}

impl FromIterator<f64> for Sum {
    fn from_iter<I: IntoIterator<Item = f64>>(terms: I) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum
    }
}
