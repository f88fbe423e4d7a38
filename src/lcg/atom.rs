//! The statements that clauses are made of: one bound on one integer.
//!
//! A view is a variable or its negative, so that every bound is a lower one. View `2 j` is
//! variable `j`, and view `2 j + 1` is its negative.

/// The statement `view ≥ value`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Atom {
    pub view: u32,
    pub value: i32,
}

impl Atom {
    #[inline]
    pub fn new(view: usize, value: i32) -> Self {
        let view = view as u32;
        Self { view, value }
    }

    pub fn at_least(variable: usize, value: i32) -> Self {
        Self::new(2 * variable, value)
    }

    pub fn at_most(variable: usize, value: i32) -> Self {
        Self::new(2 * variable + 1, -value)
    }

    #[inline]
    pub fn view(self) -> usize {
        self.view as usize
    }

    #[inline]
    pub fn variable(self) -> usize {
        self.view() / 2
    }
}

impl std::ops::Not for Atom {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self {
            view: self.view ^ 1,
            value: 1 - self.value,
        }
    }
}
