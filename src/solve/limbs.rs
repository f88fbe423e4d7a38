//! Whole rows too large for doubles, written as in long addition.
//!
//! `Σ a x ≥ b` is cut at a power of two, `B`. With `a = d + B a'` and `b = r + B b'`, it
//! holds exactly when some whole carry `c` has `Σ d x − B c ≥ r` and `Σ a' x + c ≥ b'`.
//! The second row is cut again until its numbers are small. Equations go the same way.
//! The engine then sees only small numbers, with which it computes exactly.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};

use crate::model::tolerance::ROUNDING;
use crate::model::{ExactRow, Problem, SparseMatrix};

/// A row is split if its coefficients add up to this, or a side reaches it.
const TOO_LARGE: f64 = (1u64 << 50) as f64;

/// A carry that is within the tolerance of a whole number moves its row by less than 1.
const LIMB_BITS: u64 = 16;

/// The side of the last limb may be this long: its variables may be large.
const SIDE_BITS: u64 = 49;

type Terms = Vec<(usize, BigInt)>;

/// A problem with the same solutions, whose carries follow the given columns; `None` if
/// no row is too large. `exact_rows` replace their stand-ins.
pub(super) fn split(problem: &Problem, exact_rows: &[ExactRow]) -> Option<Problem> {
    rewrite(problem, exact_rows, |_| 1.0, add_row)
}

/// For the paper's method, which does not propagate and so would have to enumerate the
/// carries: a relaxation, with room in each large row for all that doubles round away.
/// That method drops no point that the check has not seen, except by a proof.
pub(super) fn loosen(problem: &Problem, exact_rows: &[ExactRow]) -> Option<Problem> {
    let extent = |j: usize| problem.column_upper[j].max(-problem.column_lower[j]);
    rewrite(problem, exact_rows, extent, |result, row| {
        let double = |whole: &BigInt| whole.to_f64().unwrap_or_default();
        let terms: Vec<_> = merged(row).iter().map(|(&j, a)| (j, double(a))).collect();
        let size: f64 = terms.iter().map(|&(j, a)| a.abs() * extent(j)).sum();
        let unit = terms.iter().fold(1.0, |most, term| term.1.abs().max(most));
        let side = |side: &Option<BigInt>, sign: f64| {
            let side = side.as_ref().map_or(sign * f64::INFINITY, double);
            (side + sign * ROUNDING * size) / unit
        };
        let terms = terms.iter().map(|&(j, a)| (j, a / unit));
        result.push_row(side(&row.lower, -1.0), side(&row.upper, 1.0), terms);
    })
}

/// Gives `add` each row that is too large, with coefficients counted `weight` times.
fn rewrite(
    problem: &Problem,
    exact_rows: &[ExactRow],
    weight: impl Fn(usize) -> f64,
    add: impl Fn(&mut Problem, &ExactRow),
) -> Option<Problem> {
    let is_too_large = |i: usize| {
        let terms = problem.rows.entries(i).map(|(j, a)| a.abs() * weight(j));
        let sizes = [terms.sum(), problem.row_lower[i], problem.row_upper[i]].map(f64::abs);
        let is_large = |size: &f64| (TOO_LARGE..f64::INFINITY).contains(size);
        sizes.iter().any(is_large) && problem.is_whole_row(i)
    };
    if exact_rows.is_empty() && !(0..problem.row_count()).any(is_too_large) {
        return None;
    }
    let mut result = Problem {
        rows: SparseMatrix::default(),
        row_lower: Vec::new(),
        row_upper: Vec::new(),
        ..problem.clone()
    };
    let mut exact_rows = exact_rows.iter().peekable();
    for i in 0..problem.row_count() {
        let (lower, upper) = (problem.row_lower[i], problem.row_upper[i]);
        if let Some(exact) = exact_rows.next_if(|exact| exact.row == i) {
            add(&mut result, exact);
        } else if is_too_large(i) {
            let term = |(j, a)| Some((j, BigInt::from_f64(a)?));
            let exact = ExactRow {
                row: i,
                terms: problem.rows.entries(i).filter_map(term).collect(),
                lower: BigInt::from_f64(lower),
                upper: BigInt::from_f64(upper),
            };
            add(&mut result, &exact);
        } else {
            result.push_row(lower, upper, problem.rows.entries(i));
        }
    }
    result.index_columns();
    Some(result)
}

/// One coefficient a variable.
fn merged(row: &ExactRow) -> BTreeMap<usize, BigInt> {
    let mut sums = BTreeMap::<usize, BigInt>::new();
    for (column, value) in &row.terms {
        *sums.entry(*column).or_default() += value;
    }
    sums.retain(|_, value| !value.is_zero());
    sums
}

fn add_row(problem: &mut Problem, row: &ExactRow) {
    let sums = merged(row);
    let divisor = common_divisor(sums.values());
    let terms = |sign: i32| -> Terms {
        sums.iter()
            .map(|(&j, a)| (j, a / &divisor * sign))
            .collect()
    };
    let lower = (row.lower.as_ref()).map(|side| -floor_quotient(&-side, &divisor));
    let upper = (row.upper.as_ref()).map(|side| floor_quotient(side, &divisor));
    match (lower, upper) {
        (Some(lower), Some(upper)) if lower == upper => add_limbs(problem, terms(1), lower, true),
        (lower, upper) => {
            for (sign, side) in [(1, lower), (-1, upper)] {
                if let Some(side) = side {
                    add_limbs(problem, terms(sign), side * sign, false);
                }
            }
        }
    }
}

/// Adds `terms ≥ side`, or `terms = side`.
fn add_limbs(problem: &mut Problem, mut terms: Terms, mut side: BigInt, is_equation: bool) {
    let [least, greatest] = range(problem, &terms);
    if greatest.is_some_and(|greatest| greatest < side) {
        return problem.push_row(1.0, 1.0, []);
    }
    if !is_equation && least.is_some_and(|least| least >= side) {
        return;
    }
    while terms.iter().any(|term| term.1.bits() > LIMB_BITS) || side.bits() > SIDE_BITS {
        // A short limb whose carry has one value cuts an equation clean in two.
        let widths = if is_equation { 1 } else { LIMB_BITS }..LIMB_BITS;
        let limb = (widths.map(|bits| Limb::cut(problem, &terms, &side, bits, true)))
            .find(|limb| limb.carry.0 >= limb.carry.1)
            .unwrap_or_else(|| Limb::cut(problem, &terms, &side, LIMB_BITS, is_equation));
        let carry = problem.push_column(0.0, limb.carry.0, limb.carry.1, true);
        let digits = limb.digits.into_iter().chain([(carry, -&limb.base)]);
        push(problem, digits, &(&side % &limb.base), is_equation);
        terms.iter_mut().for_each(|term| term.1 /= &limb.base);
        terms.retain(|term| !term.1.is_zero());
        terms.push((carry, BigInt::from(1)));
        side /= limb.base;
    }
    push(problem, terms.into_iter(), &side, is_equation);
}

/// The lowest digits of a row.
struct Limb {
    base: BigInt,
    digits: Terms,
    /// The bounds of the carry. They cross if an equation cannot hold.
    carry: (f64, f64),
}

impl Limb {
    fn cut(problem: &Problem, terms: &Terms, side: &BigInt, bits: u64, is_equation: bool) -> Self {
        let base = BigInt::from(1u64 << bits);
        let digits = terms.iter().map(|(j, a)| (*j, a % &base));
        let digits: Terms = digits.filter(|term| !term.1.is_zero()).collect();
        let [least, greatest] = range(problem, &digits).map(|end| Some(end? - side % &base));
        let lower = least.map(|least| match is_equation {
            true => -floor_quotient(&-least, &base),
            false => floor_quotient(&least, &base),
        });
        let upper = greatest.map(|greatest| floor_quotient(&greatest, &base));
        let small = |end: Option<BigInt>| end?.to_f64().filter(|end| end.abs() < TOO_LARGE);
        let carry = (
            small(lower).unwrap_or(f64::NEG_INFINITY),
            small(upper).unwrap_or(f64::INFINITY),
        );
        Self {
            base,
            digits,
            carry,
        }
    }
}

fn push(
    problem: &mut Problem,
    terms: impl Iterator<Item = (usize, BigInt)>,
    side: &BigInt,
    is_equation: bool,
) {
    // Every number here has few enough digits.
    let double = |whole: &BigInt| whole.to_f64().unwrap_or_default();
    let upper = if is_equation {
        double(side)
    } else {
        f64::INFINITY
    };
    problem.push_row(double(side), upper, terms.map(|(j, a)| (j, double(&a))));
}

/// The least and the greatest sum within the bounds, where there is one.
fn range(problem: &Problem, terms: &Terms) -> [Option<BigInt>; 2] {
    [false, true].map(|is_greatest| {
        let term = |(j, a): &(usize, BigInt)| match a.is_positive() == is_greatest {
            true => Some(a * BigInt::from_f64(problem.column_upper[*j])?),
            false => Some(a * BigInt::from_f64(problem.column_lower[*j])?),
        };
        terms.iter().map(term).sum()
    })
}

/// `divisor` must be positive.
fn floor_quotient(value: &BigInt, divisor: &BigInt) -> BigInt {
    value / divisor - i32::from((value % divisor).is_negative())
}

/// The greatest common divisor, or 1 if all values are zero.
pub(super) fn common_divisor<'a>(values: impl Iterator<Item = &'a BigInt>) -> BigInt {
    let mut divisor = BigInt::zero();
    for value in values {
        let mut other = value.abs();
        while !other.is_zero() {
            divisor %= &other;
            std::mem::swap(&mut divisor, &mut other);
        }
    }
    divisor.max(BigInt::from(1))
}
