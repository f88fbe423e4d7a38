//! A 0-1 variable or its negation.

use std::ops::{Neg, Not};

/// Twice the variable, plus one if negated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(pub u32);

impl Literal {
    /// The literal that is true when `variable` has `value`.
    #[inline]
    pub fn new(variable: usize, value: bool) -> Self {
        Self((variable as u32) << 1 | u32::from(!value))
    }

    #[inline]
    pub fn variable(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Turns a weight on the literal into a coefficient on its variable, or back.
    #[inline]
    pub fn signed<T: Neg<Output = T>>(self, weight: T) -> T {
        if self.is_positive() { weight } else { -weight }
    }

    /// Its value at a fractional point, given by variable.
    pub fn at(self, point: &[f64]) -> f64 {
        match self.is_positive() {
            true => point[self.variable()],
            false => 1.0 - point[self.variable()],
        }
    }
}

impl Not for Literal {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
