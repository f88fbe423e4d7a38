//! The objective and the constraints of an LP file.

use super::SAME_ROW;
use super::keywords;
use super::lexer::{Comparison, Kind};
use super::read::Reader;
use crate::formats::fault::{Fault, Parsed};
use crate::formats::number;
use crate::formats::oversized::Place;
use crate::model::sum_of_terms;

impl<'a> Reader<'a, '_> {
    pub(super) fn objective(&mut self) -> Parsed<()> {
        if self
            .lexer
            .rest_of_line()
            .get(..15)
            .is_some_and(|word| word.eq_ignore_ascii_case("multi-objective"))
        {
            return Err(Fault::unsupported(
                self.lexer.token(),
                "multiple objectives",
            ));
        }
        if !self.at_header() {
            self.lexer.label();
        }
        let constant = self.expression(|column| Some(Place::Cost(column)))?;
        let program = &mut self.builder.program;
        program.offset = constant;
        for &(column, cost) in &self.terms {
            (self.oversized).note_sum(Place::Cost(column), program.cost[column], cost);
            program.cost[column] = sum_of_terms(program.cost[column], cost);
        }
        Ok(())
    }

    /// Reads `[name:] [z = 1 ->] [constant <=] expression [<= constant]`, with at least one side.
    pub(super) fn row(&mut self, keep: bool) -> Parsed<()> {
        let (gap, start) = (self.lexer.gap(), self.lexer);
        let name = self.lexer.label().unwrap_or_default();
        if self.lexer.on_new_line && keywords::section(name, "").is_some() {
            let cause = "with its colon, this is read as a row's name and not as a section";
            self.findings.warn(Some(name), cause);
        }
        let row = self.row_names.len();
        let condition = self.condition()?;
        let left = self.left_side();
        let constant = self.expression(|column| keep.then_some(Place::Entry(row, column)))?;
        let right = match self.lexer.kind {
            Kind::Compare(comparison) => {
                if left.is_some_and(|(first, _)| !first.makes_range_with(comparison)) {
                    return Err(Fault::at(
                        self.lexer.token(),
                        "the two comparisons of a range must point the same way",
                    ));
                }
                let first_line = || start.rest_of_line().as_bytes().as_ptr_range();
                let token = self.lexer.token();
                if left.is_some() && name.is_empty() && !first_line().contains(&token.as_ptr()) {
                    let cause = "this is read as the second side of the range above; \
                                 to keep two rows apart, give them names";
                    self.findings.warn(Some(token), cause);
                }
                self.lexer.advance();
                let missing = "a number as the right-hand side";
                let side = self.constant().ok_or_else(|| self.expected(missing))?;
                Some((comparison, side))
            }
            _ if left.is_some() => None,
            _ => return Err(self.expected("`+`, `-` or a comparison")),
        };
        self.end_row()?;
        if !keep {
            return Ok(());
        }
        self.sum_long_repeats(row);
        let (mut lower, mut upper) = (f64::NEG_INFINITY, f64::INFINITY);
        for (comparison, (token, value)) in left.into_iter().chain(right) {
            let place = match comparison {
                Comparison::AtLeast => Place::Lower(row),
                Comparison::AtMost => Place::Upper(row),
                Comparison::Equal => Place::Side(row),
            };
            self.oversized.note(place, token, value);
            self.oversized.note_sum(place, value, -constant);
            comparison.limit(value - constant, &mut lower, &mut upper);
            Fault::check_limits(token, lower, upper)?;
        }
        let last_condition = self.logic.conditions.last().filter(|it| it.0 + 1 == row);
        if !(gap.trim_ascii() == SAME_ROW
            && last_condition.map(|it| it.1) == condition.map(|it| it.0)
            && lower == f64::NEG_INFINITY
            && !self.oversized.ends_in(row)
            && self.close_last_row(upper))
        {
            self.row_names.push(name);
            (self.logic.conditions).extend(condition.map(|(it, place)| (row, it, place)));
            self.builder
                .add_row_without_name(lower, upper, self.terms.iter().copied());
        }
        Ok(())
    }

    /// The builder sums a repeated variable's terms, but would round a long sum in silence.
    fn sum_long_repeats(&mut self, row: usize) {
        if self.terms.iter().map(|term| term.1.abs()).sum::<f64>() < number::EXACT_LIMIT {
            return;
        }
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                (self.oversized).note_sum(Place::Entry(row, kept.0), kept.1, next.1);
                kept.1 = sum_of_terms(kept.1, next.1);
            }
            next.0 == kept.0
        });
    }

    /// Takes `constant <=` if that opens a row with something else on its right. The
    /// comparison comes back as read from the expression's side.
    fn left_side(&mut self) -> Option<(Comparison, (&'a str, f64))> {
        let start = self.lexer;
        if let Some(constant) = self.constant()
            && let Kind::Compare(comparison) = self.lexer.kind
        {
            self.lexer.advance();
            let after = self.lexer;
            if !(self.constant().is_some() && self.lexer.is_past_line()) {
                self.lexer = after;
                return Some((comparison.reversed(), constant));
            }
        }
        self.lexer = start;
        None
    }

    /// Terms after the right-hand side would be read as the start of another row.
    fn end_row(&self) -> Parsed<()> {
        let mut ahead = self.lexer;
        if ahead.kind != Kind::Arrow
            && (ahead.is_past_line()
                || ahead.label().is_some()
                || self.at_header()
                || self.at_run_on_header())
        {
            return Ok(());
        }
        Err(self.expected("the end of the row (variables belong on the left)"))
    }

    /// Gives the last row this upper side, if it has the terms at hand and none yet.
    fn close_last_row(&mut self, upper: f64) -> bool {
        let program = &mut self.builder.program;
        let Some(last) = self.row_names.len().checked_sub(1) else {
            return false;
        };
        let terms = self
            .terms
            .iter()
            .copied()
            .filter(|&(_, value)| value != 0.0);
        let same = program.row_upper[last] == f64::INFINITY && program.rows.entries(last).eq(terms);
        if same {
            program.row_upper[last] = upper;
        }
        same
    }

    /// Reads a sum into `terms`, and returns its constant.
    fn expression(&mut self, place: impl Fn(usize) -> Option<Place>) -> Parsed<f64> {
        self.terms.clear();
        let (mut constant, mut is_first) = (0.0, true);
        loop {
            let sign = match self.lexer.signs() {
                Some(sign) => sign,
                None if is_first && self.lexer.kind == Kind::Number => 1.0,
                None if is_first && self.lexer.kind == Kind::Name && !self.at_header() => 1.0,
                None => return Ok(constant),
            };
            is_first = false;
            let (mut token, mut value) = ("", sign);
            if self.lexer.kind == Kind::Number {
                token = self.lexer.token();
                value *= number::finite(token)?;
                self.lexer.advance();
                if self.lexer.kind == Kind::Times {
                    self.lexer.advance();
                } else if self.lexer.kind != Kind::Name
                    || self.lexer.on_new_line && self.at_header()
                {
                    if let Some(Place::Entry(row, _)) = place(0) {
                        self.oversized.note(Place::Side(row), token, -value);
                        (self.oversized).note_sum(Place::Side(row), -constant, -value);
                    }
                    constant += value;
                    continue;
                }
            }
            let column = self.variable()?;
            self.terms.push((column, value));
            if let Some(place) = place(column) {
                self.oversized.note(place, token, value);
            }
        }
    }
}
