//! What doubles have cost one side of a row.
//!
//! Large terms that move into a side can leave it small, and their rounding large beside it.
//! The subtractions lose nothing, however many they are; what reading lost is added up.

use super::activity::is_whole;
use crate::model::two_sum;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SideError {
    /// What the last subtraction rounded away, which the next gives back.
    lost: f64,
    /// The most that the side can be off by, because fractions were rounded when read.
    pub most: f64,
}

/// The most that one rounding can have changed `number`. Doubles hold quarters exactly.
#[inline]
fn rounding_of(number: f64) -> f64 {
    match number.is_infinite() || is_whole(number) || is_whole(4.0 * number) {
        true => 0.0,
        false => 0.5 * f64::EPSILON * number.abs(),
    }
}

impl SideError {
    /// The error of a side as it was read.
    pub fn of(side: f64) -> Self {
        Self {
            lost: 0.0,
            most: rounding_of(side),
        }
    }

    /// `side` less `term`, which is the rounded product of two rounded numbers.
    #[inline]
    pub fn subtract(&mut self, side: f64, term: f64) -> f64 {
        let (difference, error) = two_sum(side, -term);
        if !difference.is_finite() {
            return difference;
        }
        let (difference, lost) = two_sum(difference, self.lost + error);
        self.lost = lost;
        self.most += 3.0 * rounding_of(term);
        difference
    }

    /// The whole error of `factor` times the side, for a row that takes it over.
    pub fn times(self, factor: f64) -> Self {
        Self {
            lost: 0.0,
            most: factor.abs() * (self.most + self.lost.abs()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_equal_terms_leave_only_the_error_of_reading() {
        let mut side = 1_600_000_000_185.0;
        let mut error = SideError::of(side);
        for _ in 0..1000 {
            side = error.subtract(side, 1_600_000_000.16);
        }
        assert!((side - 25.0).abs() <= error.most, "{side}");
        assert!(error.most < 1e-3);
    }
}
