//! The bounds of an LP file, and its lists of integer, 0-1 and semi-continuous variables.

use super::lexer::{Comparison, Kind};
use super::read::Reader;
use crate::formats::fault::{Fault, Findings, Parsed};
use crate::formats::oversized::Place;
use crate::model::Program;

/// What the file has said about a variable, in whatever order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Declared<'a> {
    /// Its name, in the last bound or list that has it.
    place: &'a str,
    has_lower: bool,
    has_upper: bool,
    is_binary: bool,
}

impl<'a> Declared<'a> {
    pub fn new(place: &'a str) -> Self {
        Self {
            place,
            has_lower: false,
            has_upper: false,
            is_binary: false,
        }
    }

    pub fn complete(&self, column: usize, program: &mut Program, findings: &mut Findings) {
        let lower = &mut program.column_lower[column];
        let upper = &mut program.column_upper[column];
        if !self.has_lower && *upper < 0.0 {
            let cause = "a variable with only a negative upper bound keeps its lower bound of 0, so it has no value";
            findings.warn(Some(self.place), cause);
        }
        if self.is_binary {
            if upper.is_finite() && *upper > 1.0 || *lower < 0.0 {
                findings.warn(
                    Some(self.place),
                    "a binary variable with wider bounds is kept from 0 to 1",
                );
            }
            (*lower, *upper) = (lower.max(0.0), upper.min(1.0));
        }
    }
}

impl<'a> Reader<'a, '_> {
    /// Reads `[constant <=] name [<= constant]` or `name free`.
    pub(super) fn bound(&mut self) -> Parsed<()> {
        let left = match self.constant() {
            Some(constant) => Some((self.comparison()?.reversed(), constant)),
            None => None,
        };
        let place = self.lexer.token();
        let column = self.variable()?;
        self.declared[column].place = place;
        if let Some((comparison, constant)) = left {
            self.limit(column, comparison, constant);
        } else if self.lexer.token().eq_ignore_ascii_case("free") {
            self.lexer.advance();
            self.limit(column, Comparison::AtLeast, ("", f64::NEG_INFINITY));
            self.limit(column, Comparison::AtMost, ("", f64::INFINITY));
            return Ok(());
        }
        if left.is_none() || matches!(self.lexer.kind, Kind::Compare(_)) {
            let (before, comparison) = (self.lexer, self.comparison()?);
            if left.is_some_and(|(first, _)| !first.makes_range_with(comparison)) {
                self.lexer = before;
                return Err(self.expected("two comparisons that point the same way"));
            }
            let constant = self.constant().ok_or_else(|| self.expected("a number"))?;
            self.limit(column, comparison, constant);
        }
        Fault::check_bounds(place, &self.builder.program, column)
    }

    /// The next variable of a list, with a warning for this `cause` if it is new.
    pub(super) fn listed(&mut self, cause: &'static str) -> Parsed<usize> {
        let (place, known) = (self.lexer.token(), self.declared.len());
        let column = self.variable()?;
        if column >= known {
            self.findings.warn(Some(place), cause);
        }
        Ok(column)
    }

    pub(super) fn semi_continuous(&mut self) -> Parsed<()> {
        let cause =
            "a semi-continuous variable is in no row, bound or objective; is it misspelled?";
        let column = self.listed(cause)?;
        self.builder.program.logic.semi_continuous.insert(column);
        Ok(())
    }

    pub(super) fn integer(&mut self, is_binary: bool) -> Parsed<()> {
        let cause = "an integer variable is in no row, bound or objective; is it misspelled?";
        let column = self.listed(cause)?;
        self.builder.program.integer[column] = true;
        self.declared[column].is_binary |= is_binary;
        Ok(())
    }

    fn comparison(&mut self) -> Parsed<Comparison> {
        let Kind::Compare(comparison) = self.lexer.kind else {
            return Err(self.expected("a comparison or `free`"));
        };
        self.lexer.advance();
        Ok(comparison)
    }

    fn limit(&mut self, column: usize, comparison: Comparison, (token, value): (&'a str, f64)) {
        let (program, declared) = (&mut self.builder.program, &mut self.declared[column]);
        let lower = &mut program.column_lower[column];
        let upper = &mut program.column_upper[column];
        let before = (*lower, *upper);
        comparison.limit(value, lower, upper);
        if declared.has_lower && *lower < before.0 || declared.has_upper && *upper > before.1 {
            let cause = "this bound replaces an earlier and tighter one";
            self.findings.warn(Some(declared.place), cause);
        }
        declared.has_lower |= comparison != Comparison::AtMost;
        declared.has_upper |= comparison != Comparison::AtLeast;
        self.oversized.note(Place::Bound, token, value);
    }
}
