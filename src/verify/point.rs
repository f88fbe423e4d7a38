//! Checks a point against a program.
//!
//! Integer variables are rounded first, so their terms carry no error and earn no
//! tolerance: a row's tolerance is relative to its continuous terms alone. In
//! `x + 1e9 z ≤ 1e9 + 5` with `z = 1`, `x` may pass 5 by millionths, not by 1,000.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::Violation;
use super::sum::Sum;
use crate::model::tolerance::{FEASIBILITY, INTEGRALITY};
use crate::model::{ExactRow, Program};

/// Doubles hold every whole number below this, so such sums are exact.
const EXACT_LIMIT: f64 = (1u64 << 53) as f64;

/// Checks `values`, one a variable, and returns their objective.
///
/// Integer variables must be within 1e-6 of whole numbers, and are rounded. A row
/// of whole numbers over integer variables must then hold exactly. Any other row,
/// and any bound, may be missed by 1e-6, relative to its largest continuous term
/// where that is above 1.
///
/// # Errors
/// The first [`Violation`] found.
pub fn check(program: &Program, values: &[f64]) -> Result<f64, Violation> {
    Violation::unless_one_each(values, program.cost.len())?;
    let point = rounded_within_bounds(program, values)?;
    let mut exact_rows = program.exact_rows.iter().peekable();
    for row in 0..program.row_lower.len() {
        match exact_rows.next_if(|exact| exact.row == row) {
            Some(exact) => check_exact_row(program, exact, &point)?,
            None => check_row(program, row, &point)?,
        }
    }
    let terms = program
        .cost
        .iter()
        .zip(&*point)
        .map(|(cost, value)| cost * value);
    let objective = terms.chain([program.offset]).collect::<Sum>().value();
    if !objective.is_finite() {
        return Err(Violation::new(format_args!("the objective overflows")));
    }
    Ok(objective)
}

/// Checks the objective that a solution file states against the one that [`check`]
/// found. They must agree to 1e-6 relative, and exactly when both are whole.
///
/// # Errors
/// A [`Violation`] that gives both.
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
        if lower - value > FEASIBILITY * scale {
            return fault(format_args!("below its lower bound {lower}"));
        }
        if value - upper > FEASIBILITY * scale {
            return fault(format_args!("above its upper bound {upper}"));
        }
    }
    Ok(point)
}

#[inline]
fn check_row(program: &Program, row: usize, point: &[f64]) -> Result<(), Violation> {
    let (lower, upper) = (program.row_lower[row], program.row_upper[row]);
    let entries = program.rows.entries(row);
    let (mut plain, mut magnitude) = (0.0, 0.0);
    for (j, coefficient) in entries.clone() {
        let term = coefficient * point[j];
        plain += term;
        magnitude += term.abs();
    }
    // A sum that is inside its sides, and is right to well within the tolerance, is
    // either exact (whole numbers this small add exactly) or close enough.
    let error = magnitude * f64::EPSILON * (entries.len() + 1) as f64;
    if lower + error <= plain && plain <= upper - error
        || lower <= plain && plain <= upper && error <= FEASIBILITY
    {
        return Ok(());
    }
    check_close_row(program, row, point)
}

fn check_close_row(program: &Program, row: usize, point: &[f64]) -> Result<(), Violation> {
    let (lower, upper) = (program.row_lower[row], program.row_upper[row]);
    let name = program.row_names.get(row);
    let (mut sum, mut scale, mut whole) = (Sum::default(), 1.0f64, true);
    for (j, coefficient) in program.rows.entries(row) {
        let term = coefficient * point[j];
        sum.add(term);
        whole &= program.integer[j] && is_whole(coefficient);
        if !program.integer[j] {
            scale = scale.max(term.abs());
        }
    }
    // The sum is whole, so a side with a fraction gives way to the nearest whole one
    // that the tolerance admits.
    let (least, most) = if whole {
        ((lower - FEASIBILITY).ceil(), (upper + FEASIBILITY).floor())
    } else {
        let slack = FEASIBILITY * scale + sum.uncertainty();
        (lower - slack, upper + slack)
    };
    if whole && sum.magnitude >= EXACT_LIMIT {
        let terms = program.rows.entries(row).filter(|&(j, _)| point[j] != 0.0);
        let exact = ExactRow {
            row,
            terms: terms
                .map(|(j, coefficient)| (j, big(coefficient)))
                .collect(),
            lower: BigInt::from_f64(least),
            upper: BigInt::from_f64(most),
        };
        return check_exact_row(program, &exact, point);
    }
    match sum.value() {
        value if (least..=most).contains(&value) => Ok(()),
        value if value < least => Err(Violation::row(name, value, true, lower)),
        value if value > most => Err(Violation::row(name, value, false, upper)),
        _ => Err(Violation::new(format_args!(
            "the sum of row `{name}` overflows"
        ))),
    }
}

fn check_exact_row(program: &Program, exact: &ExactRow, point: &[f64]) -> Result<(), Violation> {
    let used = exact.terms.iter().filter(|(j, _)| point[*j] != 0.0);
    let sum: BigInt = used
        .map(|(j, coefficient)| coefficient * big(point[*j]))
        .sum();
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
