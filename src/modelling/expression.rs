//! Linear expressions and constraints, written with operators.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use crate::model::{Lcp, Result, Solution, tolerance};

/// A variable of a [`Model`](super::Model) or of an [`Lcp`]: its position, and no more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(usize);

impl Variable {
    /// The variable at this position, counted from 0 in the order of adding.
    pub const fn at(index: usize) -> Self {
        Self(index)
    }

    /// Its position, as in [`Solution::values`].
    pub const fn index(self) -> usize {
        self.0
    }
}

/// A constant plus multiples of variables. Make one with `+`, `-`, `*`, `/` and `sum`.
///
/// ```
/// use perron::{Expression, Variable};
///
/// let x = [0, 1, 2].map(Variable::at);
/// let weight: Expression = x.iter().zip([4.0, 2.5, 1.0]).map(|(&x, w)| w * x).sum();
/// let fits = (weight + 1).at_most(6 * x[0]);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Expression {
    /// In no order; a variable may come more than once.
    pub(super) terms: Vec<(usize, f64)>,
    pub(super) constant: f64,
}

/// Limits on an expression, for [`Model::add_constraint`](super::Model::add_constraint).
#[derive(Clone, Debug)]
#[must_use]
pub struct Constraint {
    pub(super) sum: Expression,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Constraint {
    /// The limits on the terms alone. An infinite constant may open a side, as in `x.at_most(f64::INFINITY)`.
    pub(super) fn sides(&self) -> (f64, f64) {
        let moved = |side: f64, none: f64| match side {
            _ if self.lower != self.upper && side * none.signum() >= tolerance::INFINITE => none,
            _ => side - self.sum.constant,
        };
        (
            moved(self.lower, f64::NEG_INFINITY),
            moved(self.upper, f64::INFINITY),
        )
    }
}

macro_rules! linear {
    ($($kind:ty),*) => {$(
        impl $kind {
            /// `self ≤ other`.
            pub fn at_most(self, other: impl Into<Expression>) -> Constraint {
                (self - other).between(f64::NEG_INFINITY, 0.0)
            }

            /// `self ≥ other`.
            pub fn at_least(self, other: impl Into<Expression>) -> Constraint {
                (self - other).between(0.0, f64::INFINITY)
            }

            /// `self = other`.
            pub fn equals(self, other: impl Into<Expression>) -> Constraint {
                (self - other).between(0.0, 0.0)
            }

            /// `lower ≤ self ≤ upper`.
            pub fn between(self, lower: f64, upper: f64) -> Constraint {
                Constraint { sum: self.into(), lower, upper }
            }
        }

        impl<T: Into<Expression>> Add<T> for $kind {
            type Output = Expression;

            fn add(self, other: T) -> Expression {
                let mut sum = Expression::from(self);
                sum += other;
                sum
            }
        }

        impl<T: Into<Expression>> Sub<T> for $kind {
            type Output = Expression;

            fn sub(self, other: T) -> Expression {
                self.add(-other.into())
            }
        }

        impl Neg for $kind {
            type Output = Expression;

            fn neg(self) -> Expression {
                Expression::from(self).map(Neg::neg)
            }
        }

        with_numbers!($kind: f64, i32);
    )*};
}

macro_rules! with_numbers {
    ($kind:ty: $($number:ty),*) => {$(
        impl Mul<$number> for $kind {
            type Output = Expression;

            fn mul(self, factor: $number) -> Expression {
                Expression::from(self).map(|value| value * f64::from(factor))
            }
        }

        impl Div<$number> for $kind {
            type Output = Expression;

            fn div(self, divisor: $number) -> Expression {
                Expression::from(self).map(|value| value / f64::from(divisor))
            }
        }

        impl Mul<$kind> for $number {
            type Output = Expression;

            fn mul(self, other: $kind) -> Expression {
                other * self
            }
        }

        impl Add<$kind> for $number {
            type Output = Expression;

            fn add(self, other: $kind) -> Expression {
                other + self
            }
        }

        impl Sub<$kind> for $number {
            type Output = Expression;

            fn sub(self, other: $kind) -> Expression {
                -other + self
            }
        }
    )*};
}

linear!(Variable, Expression);

impl Expression {
    fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        for (_, value) in &mut self.terms {
            *value = change(*value);
        }
        self.constant = change(self.constant);
        self
    }
}

impl<T: Into<Expression>> AddAssign<T> for Expression {
    fn add_assign(&mut self, other: T) {
        let other = other.into();
        self.terms.extend(other.terms);
        self.constant += other.constant;
    }
}

impl<T: Into<Expression>> SubAssign<T> for Expression {
    fn sub_assign(&mut self, other: T) {
        self.add_assign(-other.into());
    }
}

impl<T: Into<Expression>> Sum<T> for Expression {
    fn sum<I: Iterator<Item = T>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

/// Collects pairs of a variable and its coefficient, with one allocation.
impl FromIterator<(Variable, f64)> for Expression {
    fn from_iter<I: IntoIterator<Item = (Variable, f64)>>(terms: I) -> Self {
        let terms = terms.into_iter().map(|(x, value)| (x.0, value)).collect();
        Self {
            terms,
            constant: 0.0,
        }
    }
}

impl From<Variable> for Expression {
    fn from(variable: Variable) -> Self {
        Self::from_iter([(variable, 1.0)])
    }
}

impl From<&Variable> for Expression {
    fn from(variable: &Variable) -> Self {
        Self::from(*variable)
    }
}

impl From<&Expression> for Expression {
    fn from(expression: &Expression) -> Self {
        expression.clone()
    }
}

impl From<f64> for Expression {
    fn from(constant: f64) -> Self {
        Self {
            terms: Vec::new(),
            constant,
        }
    }
}

impl From<i32> for Expression {
    fn from(constant: i32) -> Self {
        f64::from(constant).into()
    }
}

impl Solution {
    /// The value of a variable or an expression; `None` when there is no solution, or
    /// no such variable in it.
    pub fn value(&self, expression: impl Into<Expression>) -> Option<f64> {
        let (values, expression) = (self.values.as_ref()?, expression.into());
        let add = |sum, &(j, factor): &(usize, f64)| Some(sum + factor * values.get(j)?);
        expression.terms.iter().try_fold(expression.constant, add)
    }
}

impl Lcp {
    /// Takes `w = M u + q` as expressions: the `k`-th is the complement of
    /// [`Variable::at(k)`](Variable::at).
    ///
    /// ```
    /// use perron::{Lcp, Options, Variable};
    ///
    /// let [supply, price] = [0, 1].map(Variable::at);
    /// let loss_on_a_unit = 2 + supply - price;
    /// let surplus = supply - (10 - price);
    /// let market = Lcp::from_expressions([loss_on_a_unit, surplus])?;
    /// let answer = perron::solve_lcp(&market, &Options::default())?;
    /// assert!((answer.value(price).unwrap() - 6.0).abs() < 1e-9);
    /// # Ok::<(), perron::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Invalid`](crate::Error::Invalid) for a variable without an expression, or a
    /// value that is not finite.
    pub fn from_expressions(complements: impl IntoIterator<Item = Expression>) -> Result<Self> {
        let rows = complements.into_iter().map(|it| (it.terms, it.constant));
        Self::from_rows(rows.collect())
    }
}
