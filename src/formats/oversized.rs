//! Whole numbers that a double cannot hold. The program gets the nearest double and
//! a mark that it is rounded; the true row or objective is kept beside it.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_traits::{FromPrimitive, Zero};

use super::fault::quoted;
use super::number::EXACT_LIMIT;
use crate::model::{ExactObjective, ExactRow, Program, tolerance};

/// Where in a program a number stands.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    /// A row and a column.
    Entry(usize, usize),
    /// Both sides of a row, or one.
    Side(usize),
    Lower(usize),
    Upper(usize),
    Cost(usize),
    Bound,
}

#[derive(Debug)]
struct Rounded<'a> {
    place: Place,
    token: Cow<'a, str>,
    /// The true number less its double.
    error: BigInt,
    /// A side so large that it means none, unless the row's coefficients are long too.
    is_far: bool,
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

    /// Notes that a side, or an entry that came twice, was computed as `a + b`.
    #[inline]
    pub fn note_sum(&mut self, place: Place, a: f64, b: f64) {
        if (a + b).abs() >= EXACT_LIMIT
            && !place.takes_as_infinite(a + b)
            && a.fract() == 0.0
            && b.fract() == 0.0
            && let [Some(a), Some(b), Some(sum)] = [a, b, a + b].map(BigInt::from_f64)
            && &a + &b != sum
        {
            let token = (&a + &b).to_string().into();
            let error = a + b - sum;
            self.0.push(Rounded {
                place,
                token,
                error,
                is_far: false,
            });
        }
    }

    /// Whether the last number that was rounded is in `row`.
    pub fn ends_in(&self, row: usize) -> bool {
        (self.0.last()).is_some_and(|last| last.row() == Some(row))
    }

    #[cold]
    fn note_large(&mut self, place: Place, token: &'a str, value: f64) {
        let digits = token.trim_start_matches(['+', '-', '0']);
        let digits = match digits.split_once('.') {
            Some((whole, zeros)) if zeros.bytes().all(|byte| byte == b'0') => whole,
            _ => digits,
        };
        // A number with an exponent or a fraction makes no claim to be exact.
        let is_far = place.takes_as_infinite(value);
        let is_open_bound = is_far && matches!(place, Place::Bound);
        if is_open_bound || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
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
        if is_far || !error.is_zero() {
            self.0.push(Rounded {
                place,
                token: token.into(),
                error,
                is_far,
            });
        }
    }

    /// Marks the finished `program` and gives it its true rows. In a row without integer
    /// variables, rounding is far inside the tolerance, and is no news.
    pub fn record(mut self, program: &mut Program) {
        let is_long_row = |row: usize| {
            row < program.row_lower.len()
                && program
                    .rows
                    .entries(row)
                    .any(|it| it.1.abs() >= EXACT_LIMIT)
        };
        (self.0).retain(|it| !it.is_far || it.row().is_some_and(is_long_row));
        self.0.sort_by_key(Rounded::row);
        for group in self.0.chunk_by(|a, b| a.row() == b.row()) {
            if let Some(row) = group[0].row() {
                match exact_row(program, row, group) {
                    Some(exact) => program.exact_rows.push(exact),
                    None if program.rows.entries(row).any(|(j, _)| program.integer[j]) => {}
                    None => continue,
                }
            } else {
                program.exact_objective = exact_objective(program, group);
            }
            mark_rounded(program, &group[0].token);
        }
    }
}

impl Place {
    fn takes_as_infinite(self, value: f64) -> bool {
        !matches!(self, Self::Entry(..) | Self::Cost(_)) && value.abs() >= tolerance::INFINITE
    }
}

impl Rounded<'_> {
    fn row(&self) -> Option<usize> {
        match self.place {
            Place::Entry(row, _) | Place::Side(row) | Place::Lower(row) | Place::Upper(row) => {
                Some(row)
            }
            Place::Cost(_) | Place::Bound => None,
        }
    }
}

pub(super) fn mark_rounded(program: &mut Program, number: &str) {
    let cause = || format!("the whole number {} does not fit a double", quoted(number));
    program.rounded_input.get_or_insert_with(cause);
}

/// `None` unless a cost was rounded, and all are whole and on integer variables.
fn exact_objective(program: &Program, group: &[Rounded<'_>]) -> Option<ExactObjective> {
    let error = |rounded: &Rounded| match rounded.place {
        Place::Cost(column) => Some((column, rounded.error.clone())),
        _ => None,
    };
    let errors: Vec<_> = group.iter().filter_map(error).collect();
    let costs = program.cost.iter().copied().enumerate();
    let mut terms = whole_terms(program, costs.filter(|&(_, cost)| cost != 0.0))?;
    let constant = BigInt::from_f64(program.offset).filter(|_| !errors.is_empty())?;
    terms.extend(errors);
    Some(ExactObjective { terms, constant })
}

fn whole_terms(
    program: &Program,
    terms: impl Iterator<Item = (usize, f64)>,
) -> Option<Vec<(usize, BigInt)>> {
    let whole = |(column, value): (usize, f64)| {
        let is_whole = program.integer[column] && value.fract() == 0.0;
        Some((column, BigInt::from_f64(value).filter(|_| is_whole)?))
    };
    terms.map(whole).collect()
}

fn exact_row(program: &Program, row: usize, group: &[Rounded<'_>]) -> Option<ExactRow> {
    let terms = whole_terms(program, program.rows.entries(row))?;
    let (lower, upper) = (program.row_lower[row], program.row_upper[row]);
    let has_far_side = group.iter().any(|rounded| rounded.is_far);
    let side = |side: f64, outward: f64| {
        BigInt::from_f64(side).filter(|_| has_far_side || outward * side < tolerance::INFINITE)
    };
    let mut exact = ExactRow {
        row,
        terms,
        lower: side(lower.ceil(), -1.0),
        upper: side(upper.floor(), 1.0),
    };
    for rounded in group {
        if let Place::Entry(_, column) = rounded.place {
            exact.terms.push((column, rounded.error.clone()));
            continue;
        }
        let applies = [
            !matches!(rounded.place, Place::Upper(_)),
            !matches!(rounded.place, Place::Lower(_)),
        ];
        for (side, applies) in [&mut exact.lower, &mut exact.upper]
            .into_iter()
            .zip(applies)
        {
            if let Some(side) = side.as_mut().filter(|_| applies) {
                *side += &rounded.error;
            }
        }
    }
    Some(exact)
}
