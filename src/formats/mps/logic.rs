//! The SOS and INDICATORS sections of MPS, in the dialects of CPLEX, Gurobi, SCIP, CBC and Xpress.

use super::read::{Reader, Target, malformed};
use crate::formats::fault::{Fault, Parsed, quoted};
use crate::formats::logic::{condition, set_kind};
use crate::formats::number;

impl<'a> Reader<'a> {
    /// A set opens with `S1 [SOS] [name] [priority]`. A member is `[set] column [weight]`, or `column:weight`.
    pub(super) fn set_line(&mut self, words: &[&'a str]) -> Parsed<()> {
        let words: Vec<&str> = words.iter().copied().filter(|it| !it.is_empty()).collect();
        let is_column = |name: &str| self.column_index.contains_key(name);
        let is_open = |name: &str| self.logic.sets.last().is_some_and(|set| set.name == name);
        let is_number = |word: &str| number::parse(word).is_some();
        let (name, weight) = match words[..] {
            [name, weight] if is_column(name) && is_number(weight) => (name, Some(weight)),
            // A set may be called `s1`. Only then does `s1 x 1` belong to it.
            [set, name, weight] if is_open(set) && is_column(name) && is_number(weight) => {
                (name, Some(weight))
            }
            [first, ref rest @ ..] if let Some(kind) = set_kind(first) => {
                let name = match rest {
                    ["SOS", name, ..] | [name, ..] => name,
                    [] => "",
                };
                self.logic.open_set(first, name, kind);
                return Ok(());
            }
            [set, name] if is_open(set) => (name, None),
            [word] => match word.rsplit_once(':').filter(|_| !is_column(word)) {
                Some((name, weight)) => (name, Some(weight)),
                None => (word, None),
            },
            [name, weight] => (name, Some(weight)),
            _ => {
                return Err(malformed(
                    &words,
                    "S1, S2, or a column of the open set and its weight",
                ));
            }
        };
        let (column, weight) = (self.column(name)?, weight.map(number::finite).transpose()?);
        self.logic.add_member(name, column, weight)
    }

    /// `IF row column value`.
    pub(super) fn indicator_line(&mut self, words: &[&'a str]) -> Parsed<()> {
        let (row, name, value) = match *words {
            [word, row, name, value] if word.eq_ignore_ascii_case("IF") => (row, name, value),
            _ => return Err(malformed(words, "IF, a row, a column, and 0 or 1")),
        };
        let condition = condition(self.column(name)?, value)?;
        match self.target(row)? {
            Target::Row(row) => self.logic.conditions.push((row as usize, condition, name)),
            Target::Objective => return Err(Fault::at(row, "the objective can have no indicator")),
            Target::Ignored => {}
        }
        Ok(())
    }

    pub(super) fn column(&self, name: &str) -> Parsed<usize> {
        let unknown = || {
            Fault::at(
                name,
                format!("column {} is not declared in COLUMNS", quoted(name)),
            )
        };
        self.column_index
            .get(name)
            .map(|&it| it as usize)
            .ok_or_else(unknown)
    }
}
