//! A problem in whole numbers: each row is multiplied by a power of ten, and all
//! variables by one more.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive, Zero};

use crate::model::Problem;

/// The lower and the upper bound.
pub(super) type Ends = [Option<BigInt>; 2];

pub(super) struct Form {
    /// The dense rows, then the costs.
    pub lines: Vec<Vec<BigInt>>,
    /// What each line was multiplied by.
    pub scales: Vec<BigInt>,
    /// Of the columns, then of the rows' sums.
    pub ends: Vec<Ends>,
    /// The value of a column that stands for 1.
    pub unit: BigInt,
}

/// `digits / 10^places`.
struct Decimal {
    digits: BigInt,
    places: u32,
}

impl Decimal {
    /// A whole double as it is, and any other as the shortest decimal that reads back as it.
    fn of(number: f64) -> Option<Self> {
        if number.fract() == 0.0 {
            return BigInt::from_f64(number).map(|digits| Self { digits, places: 0 });
        }
        let text = number.to_string();
        let (whole, fraction) = text.split_once('.')?;
        Some(Self {
            digits: [whole, fraction].concat().parse().ok()?,
            places: fraction.len() as u32,
        })
    }

    /// `places` must be at least its own.
    fn shifted(&self, places: u32) -> BigInt {
        &self.digits * power_of_ten(places - self.places)
    }
}

fn power_of_ten(exponent: u32) -> BigInt {
    BigInt::from(10).pow(exponent)
}

impl Form {
    /// `None` if a coefficient is not finite.
    pub fn new(problem: &Problem) -> Option<Self> {
        let width = problem.column_count();
        let (mut lines, mut shifts) = (Vec::new(), vec![0; width]);
        let mut add_line = |terms: &mut dyn Iterator<Item = (usize, f64)>| {
            let terms = terms.map(|(j, a)| Some((j, Decimal::of(a)?)));
            let terms: Vec<_> = terms.collect::<Option<_>>()?;
            let places = terms.iter().map(|term| term.1.places).max().unwrap_or(0);
            let mut line = vec![BigInt::zero(); width];
            terms.iter().for_each(|(j, a)| line[*j] = a.shifted(places));
            lines.push(line);
            shifts.push(places);
            Some(())
        };
        for i in 0..problem.row_count() {
            add_line(&mut problem.rows.entries(i))?;
        }
        add_line(&mut problem.cost.iter().copied().enumerate())?;

        let lower = problem.column_lower.iter().chain(&problem.row_lower);
        let upper = problem.column_upper.iter().chain(&problem.row_upper);
        let ends = lower.zip(upper).map(|(&a, &b)| [a, b].map(Decimal::of));
        let ends: Vec<_> = ends.zip(&shifts).collect();
        let needed = ends.iter().flat_map(|(ends, shift)| {
            let finite = ends.iter().flatten();
            finite.map(|end| end.places.saturating_sub(**shift))
        });
        let places = needed.max().unwrap_or(0);
        let whole = |(ends, shift): ([Option<Decimal>; 2], &u32)| {
            ends.map(|end| Some(end?.shifted(places + shift)))
        };
        Some(Self {
            lines,
            scales: shifts[width..].iter().copied().map(power_of_ten).collect(),
            ends: ends.into_iter().map(whole).collect(),
            unit: power_of_ten(places),
        })
    }
}

/// `top / bottom` as a double, however long they are.
pub(super) fn quotient(top: &BigInt, bottom: &BigInt) -> f64 {
    if top.is_zero() {
        return 0.0;
    }
    let shift = (128 + bottom.bits()).saturating_sub(top.bits());
    let leading = ((top << shift) / bottom).to_f64().unwrap_or(f64::NAN);
    // In two steps, as the whole factor may be too small for a double.
    leading * 0.5f64.powi((shift / 2) as i32) * 0.5f64.powi(shift.div_ceil(2) as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_reads_back_as_its_double() {
        for number in [
            0.1,
            -0.3,
            1e-300,
            -2.5e-9,
            1e22,
            123_456.789,
            1.0 / 3.0,
            0.0,
        ] {
            let decimal = Decimal::of(number).unwrap();
            let back = quotient(&decimal.digits, &power_of_ten(decimal.places));
            assert_eq!(back, number);
        }
        assert_eq!(Decimal::of(-0.03).unwrap().shifted(3), BigInt::from(-30));
        assert!(Decimal::of(f64::INFINITY).is_none());
    }
}
