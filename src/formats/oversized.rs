//! Whole numbers that a double cannot hold. The program gets the nearest double and
//! a mark that it is rounded; the true row is kept beside it, for the final check.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, Zero};

use super::fault::quoted;
use super::number::EXACT_LIMIT;
use crate::model::{ExactRow, Program, tolerance};

/// Where in a program a number stands.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    /// A row and a column.
    Entry(usize, usize),
    Side(usize),
    Cost,
    Bound,
}

#[derive(Debug)]
struct Rounded<'a> {
    place: Place,
    token: &'a str,
    value: f64,
    /// The true number less `value`.
    error: BigInt,
}

#[derive(Debug, Default)]
pub(super) struct Oversized<'a>(Vec<Rounded<'a>>);

impl<'a> Oversized<'a> {
    /// Notes that `token`, perhaps with a sign before it, was read as `value`.
    #[inline]
    pub fn note(&mut self, place: Place, token: &'a str, value: f64) {
        if value.abs() >= EXACT_LIMIT {
            self.note_large(place, token, value);
        }
    }

    #[cold]
    fn note_large(&mut self, place: Place, token: &'a str, value: f64) {
        let means_infinity =
            matches!(place, Place::Side(_) | Place::Bound) && value.abs() >= tolerance::INFINITE;
        let digits = token.trim_start_matches(['+', '-', '0']);
        let digits = match digits.split_once('.') {
            Some((whole, zeros)) if zeros.bytes().all(|byte| byte == b'0') => whole,
            _ => digits,
        };
        // A number with an exponent or a fraction makes no claim to be exact.
        if means_infinity || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return;
        }
        let (Ok(exact), Some(nearest)) = (digits.parse::<BigInt>(), BigInt::from_f64(value.abs()))
        else {
            return;
        };
        let error = if value < 0.0 {
            nearest - exact
        } else {
            exact - nearest
        };
        if !error.is_zero() {
            self.0.push(Rounded {
                place,
                token,
                value,
                error,
            });
        }
    }

    /// Marks the finished `program` and gives it its true rows. In a row that is not
    /// whole, rounding is far inside the tolerance, and is no news.
    pub fn record(mut self, program: &mut Program) {
        self.0.sort_by_key(Rounded::row);
        for group in self.0.chunk_by(|a, b| a.row() == b.row()) {
            if let Some(row) = group[0].row() {
                let Some(exact) = exact_row(program, row, group) else {
                    continue;
                };
                program.exact_rows.push(exact);
            }
            mark_rounded(program, group[0].token);
        }
    }
}

impl Rounded<'_> {
    fn row(&self) -> Option<usize> {
        match self.place {
            Place::Entry(row, _) | Place::Side(row) => Some(row),
            Place::Cost | Place::Bound => None,
        }
    }
}

pub(super) fn mark_rounded(program: &mut Program, number: &str) {
    let cause = || format!("the whole number {} does not fit a double", quoted(number));
    program.rounded_input.get_or_insert_with(cause);
}

fn exact_row(program: &Program, row: usize, group: &[Rounded<'_>]) -> Option<ExactRow> {
    let mut terms = Vec::new();
    for (column, value) in program.rows.entries(row) {
        let is_whole = program.integer[column] && value.fract() == 0.0;
        terms.push((column, BigInt::from_f64(value).filter(|_| is_whole)?));
    }
    let (lower, upper) = (program.row_lower[row], program.row_upper[row]);
    let side = |side: f64| BigInt::from_f64(side).filter(|_| side.abs() < tolerance::INFINITE);
    let mut exact = ExactRow {
        row,
        terms,
        lower: side(lower.ceil()),
        upper: side(upper.floor()),
    };
    for rounded in group {
        if let Place::Entry(_, column) = rounded.place {
            exact.terms.push((column, rounded.error.clone()));
            continue;
        }
        for (side, value) in [(&mut exact.lower, lower), (&mut exact.upper, upper)] {
            if let Some(side) = side.as_mut().filter(|_| value == rounded.value) {
                *side += &rounded.error;
            }
        }
    }
    Some(exact)
}
