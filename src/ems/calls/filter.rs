//! The rows that `--only` keeps.

use super::moment;
use crate::ems::table::{Table, parse_number};
use crate::model::{Error, Result};

/// The longer ones come first.
const SIGNS: [&str; 8] = ["==", "!=", "<>", ">=", "<=", "=", ">", "<"];

struct Condition {
    column: usize,
    sign: &'static str,
    /// In lower case.
    text: String,
    /// Whether `text` may end inside a word.
    is_stem: bool,
}

pub(super) struct Filter(Vec<Condition>);

impl Condition {
    fn new(written: &str, table: &Table) -> Result<Self> {
        let refuse = |why: &str| Error::Invalid(format!("--only `{written}` {why}"));
        let found = SIGNS
            .iter()
            .filter_map(|&sign| Some((written.find(sign)?, sign)))
            .min_by_key(|it| it.0);
        let (at, sign) = found.ok_or_else(|| refuse("should look like type=EMS or priority<=2"))?;
        let text = written[at + sign.len()..].trim().to_lowercase();
        let column = table.take(table.titled(written[..at].trim())?)?;
        if matches!(sign, ">=" | "<=" | ">" | "<") {
            if moment::parse(&text, false).is_some() {
                return Err(refuse("compares times; choose dates with --from and --to"));
            }
            if parse_number(&text).is_none()
                || !table.holds(column, |cell| parse_number(cell).is_some())
            {
                return Err(refuse(&format!(
                    "compares numbers, but the column is {}",
                    table.shown(column)
                )));
            }
        } else if text.starts_with(['<', '>'])
            && parse_number(&text[1..])
                .or(moment::parse(&text[1..], false).map(|_| 0.0))
                .is_some()
            && !table.values(column).any(|it| it.starts_with(['<', '>']))
        {
            return Err(refuse("has its sign the wrong way round; write >= or <="));
        }
        let mut condition = Self {
            column,
            sign,
            is_stem: text.ends_with('*'),
            text: text.trim_end_matches('*').into(),
        };
        // `med` stands for `Medical` unless it is a word of its own, but `1` never for `10`.
        condition.is_stem |= condition.is_choice()
            && condition.text.ends_with(char::is_alphabetic)
            && !table
                .rows()?
                .any(|row| condition.opens(table.text(row, column)));
        Ok(condition)
    }

    fn opens(&self, cell: &str) -> bool {
        if let Some((cell, own)) = parse_number(cell)
            .zip(parse_number(&self.text))
            .filter(|_| !self.is_stem)
        {
            return cell == own;
        }
        let cell = cell.to_lowercase();
        let ends_word = |rest: &str| {
            !rest.starts_with(char::is_alphanumeric)
                || !self.text.is_empty() && !self.text.ends_with(char::is_alphanumeric)
        };
        let is_fraction = |rest: &str| {
            self.text.ends_with(char::is_numeric)
                && rest
                    .strip_prefix('.')
                    .is_some_and(|it| it.starts_with(char::is_numeric))
        };
        (cell.strip_prefix(&self.text))
            .is_some_and(|rest| self.is_stem || ends_word(rest) && !is_fraction(rest))
    }

    fn is_choice(&self) -> bool {
        matches!(self.sign, "=" | "==")
    }

    fn holds(&self, cell: &str) -> bool {
        let compares = |test: fn(&f64, &f64) -> bool| {
            parse_number(cell)
                .zip(parse_number(&self.text))
                .is_some_and(|it| test(&it.0, &it.1))
        };
        match self.sign {
            "=" | "==" => self.opens(cell),
            ">=" => compares(f64::ge),
            "<=" => compares(f64::le),
            ">" => compares(f64::gt),
            "<" => compares(f64::lt),
            _ => !self.opens(cell),
        }
    }
}

impl Filter {
    pub fn new(conditions: &[String], table: &Table) -> Result<Self> {
        let conditions = conditions.iter().map(|it| Condition::new(it, table));
        conditions.collect::<Result<_>>().map(Self)
    }

    /// Of several `=` on one column, one is enough. Every other condition must hold.
    pub fn keeps(&self, table: &Table, row: usize) -> bool {
        self.0.iter().all(|own| {
            let cell = table.text(row, own.column);
            let mut choices = self
                .0
                .iter()
                .filter(|it| it.column == own.column && it.is_choice());
            own.holds(cell) || own.is_choice() && choices.any(|it| it.holds(cell))
        })
    }
}
