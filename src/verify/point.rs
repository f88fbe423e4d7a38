//! Checks a point against a program.
//!
//! Integer variables are rounded first, so their terms carry no error and earn no
//! tolerance: a row's tolerance is relative to its continuous terms alone. In
//! `x + 1e9 z ≤ 1e9 + 5` with `z = 1`, `x` may pass 5 by millionths, not by 1,000.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::Violation;
use super::logic::{check_sets, is_zero};
use super::sum::{Sum, TERM_ROUNDING, exact_sign};
use crate::model::tolerance::{FEASIBILITY, INTEGRALITY, SMALL_ROW};
use crate::model::{ExactRow, Program};

/// Doubles hold every whole number below this, so such sums are exact.
const EXACT_LIMIT: f64 = (1u64 << 53) as f64;

/// Checks `values`, one a variable, in exact arithmetic, and returns their objective.
///
/// Integer variables must be within 1e-6 of whole numbers, and are rounded. A row
/// of whole numbers over integer variables must then hold exactly. Any other row,
/// and any bound, may be missed by 1e-6, relative to its largest continuous term
/// where that is above 1. A row whose continuous variables, or else whose integers,
/// all have coefficients below 0.001 is first scaled up to that: by the largest for
/// continuous variables, and by the smallest for integers.
///
/// An indicator constraint is checked only while its condition holds. For a special ordered set
/// and a semi-continuous variable, a value within 1e-6 of zero is zero.
///
/// # Errors
/// The first [`Violation`] found.
pub fn check(program: &Program, values: &[f64]) -> Result<f64, Violation> {
    Violation::unless_one_each(values, program.cost.len())?;
    let point = rounded_within_bounds(program, values)?;
    let mut exact_rows = program.exact_rows.iter().peekable();
    let mut conditions = program.logic.conditions.iter().peekable();
    for row in 0..program.row_lower.len() {
        let condition = conditions.next_if(|it| *it.0 == row).map(|it| it.1);
        match exact_rows.next_if(|exact| exact.row == row) {
            _ if condition.is_some_and(|it| point[it.variable] != f64::from(it.value)) => {}
            Some(exact) => check_exact_row(program, exact, &point)?,
            None => check_row(program, row, &point)?,
        }
    }
    check_sets(program, &point)?;
    let objective = objective(program, &point);
    if !objective.is_finite() {
        return Err(Violation::new(format_args!("the objective overflows")));
    }
    Ok(objective)
}

/// Rounded once, at the end.
fn objective(program: &Program, point: &[f64]) -> f64 {
    if let Some(exact) = &program.exact_objective {
        let value = whole_sum(&exact.terms, point) + &exact.constant;
        return value.to_f64().unwrap_or(f64::NAN) + program.offset.fract();
    }
    let products = program.cost.iter().copied().zip(point.iter().copied());
    let sum: Sum = products.chain([(program.offset, 1.0)]).collect();
    sum.value()
}

/// Every digit of a whole objective at a whole point, which a double may not hold.
#[doc(hidden)]
pub fn whole_objective(program: &Program, point: &[f64]) -> Option<String> {
    let whole = |value: f64| BigInt::from_f64(value).filter(|_| is_whole(value));
    let constant = whole(program.offset)?;
    let value = match &program.exact_objective {
        Some(exact) => whole_sum(&exact.terms, point) + &exact.constant,
        None => {
            let terms = program.cost.iter().zip(point);
            let terms = terms.map(|(&cost, &x)| Some(whole(cost)? * whole(x)?));
            terms.sum::<Option<BigInt>>()? + constant
        }
    };
    Some(value.to_string())
}

/// Checks the objective that a solution file states against the one that [`check`]
/// found. They must agree to 1e-6 relative, and exactly when both are whole.
///
/// # Errors
/// A [`Violation`] that gives both.
#[doc(hidden)]
pub fn check_objective(found: f64, stated: f64) -> Result<(), Violation> {
    let are_whole = is_whole(found) && is_whole(stated) && found.abs() < EXACT_LIMIT;
    let slack = if are_whole {
        0.0
    } else {
        FEASIBILITY * found.abs().max(1.0)
    };
    if (found - stated).abs() <= slack {
        return Ok(());
    }
    Err(Violation::new(format_args!(
        "the objective is {found}, not the stated {stated}"
    )))
}

fn rounded_within_bounds<'a>(
    program: &Program,
    values: &'a [f64],
) -> Result<Cow<'a, [f64]>, Violation> {
    let mut point = Cow::Borrowed(values);
    for (j, &given) in values.iter().enumerate() {
        let fault = |cause: std::fmt::Arguments<'_>| {
            let name = program.column_names.get(j);
            Err(Violation::new(format_args!(
                "variable `{name}` is {given}, {cause}"
            )))
        };
        if !given.is_finite() {
            return fault(format_args!("not a finite number"));
        }
        let mut value = given;
        if program.integer[j] && !is_whole(given) {
            value = given.round();
            if (value - given).abs() > INTEGRALITY {
                return fault(format_args!("not a whole number"));
            }
            point.to_mut()[j] = value;
        }
        let scale = if program.integer[j] {
            1.0
        } else {
            value.abs().max(1.0)
        };
        let (lower, upper) = (program.column_lower[j], program.column_upper[j]);
        let is_off = || is_zero(value) && program.logic.semi_continuous.contains(&j);
        if lower - value > FEASIBILITY * scale && !is_off() {
            return fault(format_args!("below its lower bound {lower}"));
        }
        if value - upper > FEASIBILITY * scale && !is_off() {
            return fault(format_args!("above its upper bound {upper}"));
        }
    }
    Ok(point)
}

/// Passes most rows on a plain sum, whose error is at most `n ε` of its terms' sizes.
#[inline]
pub(crate) fn check_row(program: &Program, row: usize, point: &[f64]) -> Result<(), Violation> {
    let (lower, upper) = (program.row_lower[row], program.row_upper[row]);
    let (columns, coefficients) = program.rows.outer(row);
    let (mut plain, mut magnitude) = (0.0, 0.0);
    for (&j, coefficient) in columns.iter().zip(coefficients) {
        let term = coefficient * point[j as usize];
        plain += term;
        magnitude += term.abs();
    }
    let error = magnitude * f64::EPSILON * (columns.len() + 1) as f64;
    // With an error inside the least tolerance, a sum of whole numbers has none at all.
    let is_accurate = || (coefficients.iter()).all(|a| error <= FEASIBILITY * least_scale(a));
    if plain - lower >= error && upper - plain >= error && error.is_finite()
        || lower <= plain && plain <= upper && is_accurate()
    {
        return Ok(());
    }
    check_close_row(program, row, point)
}

/// What the tolerance is at least relative to, in a row with this coefficient.
#[inline]
fn least_scale(coefficient: &f64) -> f64 {
    (coefficient.abs() / SMALL_ROW).min(1.0)
}

fn check_close_row(program: &Program, row: usize, point: &[f64]) -> Result<(), Violation> {
    let name = program.row_names.get(row);
    let entries = program.rows.entries(row);
    let products = entries.clone().map(|(j, a)| (a, point[j]));
    let sum: Sum = products.clone().collect();
    if !sum.magnitude.is_finite() {
        return Err(Violation::new(format_args!(
            "the sum of row `{name}` overflows"
        )));
    }
    // `inexact` sums the terms whose factors may have been rounded to fit a double.
    let (mut scales, mut inexact, mut is_whole_row) = ([0.0_f64; 2], 0.0, true);
    let mut finest = 1.0_f64;
    for (j, coefficient) in entries {
        finest = finest.min(least_scale(&coefficient));
        let size = (coefficient * point[j]).abs();
        let scale = &mut scales[usize::from(program.integer[j])];
        *scale = scale.max(least_scale(&coefficient));
        if !program.integer[j] {
            *scale = scale.max(size);
        }
        if !(program.integer[j] && is_whole(coefficient)) {
            (inexact, is_whole_row) = (inexact + size, false);
        }
    }
    let scale = match scales {
        [0.0, 1.0] => 1.0,
        // However small a row is written, its big M does not widen the tolerance.
        [0.0, of_integers] => finest.min(of_integers).max(FEASIBILITY * of_integers),
        [of_reals, of_integers] => of_reals.max(FEASIBILITY * of_integers),
    };
    for (sign, side) in [
        (-1.0, program.row_lower[row]),
        (1.0, program.row_upper[row]),
    ] {
        if side.is_infinite() {
            continue;
        }
        let rounded = inexact + if is_whole(side) { 0.0 } else { side.abs() };
        // A whole sum that is within this of a whole side does not pass it at all.
        let tolerance = match is_whole_row {
            true => FEASIBILITY,
            false => FEASIBILITY * scale + TERM_ROUNDING * rounded,
        };
        let exceeds = |tolerance: f64| {
            let limit = [(-side, 1.0), (-sign * tolerance, 1.0)];
            exact_sign(products.clone().chain(limit)) == f64::total_cmp(&sign, &0.0)
        };
        if exceeds(tolerance) {
            if is_whole_row && sum.magnitude >= EXACT_LIMIT {
                let sum: BigInt = products.map(|(a, x)| big(a) * big(x)).sum();
                return Err(Violation::row(name, sum, sign < 0.0, side));
            }
            return Err(Violation::row(name, sum.value(), sign < 0.0, side));
        }
        if has_lost_digits(program, row) && exceeds(tolerance - f64::EPSILON * sum.magnitude) {
            return Err(Violation::new(format_args!(
                "row `{name}` is too close to its side {side} to tell: it is not all whole, \
                 so its numbers past 2^53 were rounded"
            )));
        }
    }
    Ok(())
}

/// Whether `row` may differ from its source by more than the tolerance: it has integer
/// variables and numbers that may have been rounded, and is not whole, so has no true form.
pub(crate) fn has_lost_digits(program: &Program, row: usize) -> bool {
    let is_long = |number: f64| (EXACT_LIMIT..f64::INFINITY).contains(&number.abs());
    let has_long_side = || is_long(program.row_lower[row]) || is_long(program.row_upper[row]);
    let entries = || program.rows.entries(row);
    program.rounded_input.is_some()
        && entries().any(|(j, a)| program.integer[j] && (is_long(a) || has_long_side()))
        && !entries().all(|(j, a)| program.integer[j] && is_whole(a))
        && (program
            .exact_rows
            .binary_search_by_key(&row, |exact| exact.row))
        .is_err()
}

fn whole_sum(terms: &[(usize, BigInt)], point: &[f64]) -> BigInt {
    let used = terms.iter().filter(|(j, _)| point[*j] != 0.0);
    used.map(|(j, factor)| factor * big(point[*j])).sum()
}

fn check_exact_row(program: &Program, exact: &ExactRow, point: &[f64]) -> Result<(), Violation> {
    let sum = whole_sum(&exact.terms, point);
    let name = program.row_names.get(exact.row);
    match (&exact.lower, &exact.upper) {
        (Some(lower), _) if sum < *lower => Err(Violation::row(name, sum, true, lower)),
        (_, Some(upper)) if sum > *upper => Err(Violation::row(name, sum, false, upper)),
        _ => Ok(()),
    }
}

/// `value` must be finite.
#[inline]
fn is_whole(value: f64) -> bool {
    value as i64 as f64 == value || value.abs() >= EXACT_LIMIT
}

/// `whole` must be finite.
fn big(whole: f64) -> BigInt {
    BigInt::from_f64(whole).unwrap_or_default()
}
