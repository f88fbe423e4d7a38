//! A program as bytes that lose nothing. Python's pickles hold these, so they are a
//! stored format: a later release reads every earlier version.
//!
//! Version 1, little-endian, with each count and index in 64 bits and each text after
//! its length:
//!
//! | Part | Holds |
//! |---|---|
//! | head | `PERRON`, the version in 16 bits, name, 1 to maximise, constant |
//! | variables | count; each name, cost, lower, upper, 1 if integer |
//! | rows | count; each name, lower, upper, count of terms, each variable and coefficient |
//! | rounding | what was rounded on reading, or an empty text |
//! | exact rows | count; each row, lower, upper, count of terms, each variable and coefficient, with numbers as decimal text and an empty text for no side |
//! | exact objective | the constant, or an empty text for none; else then its terms, as in an exact row |
//!
//! Version 2 is written only for a program that has any of these further parts:
//!
//! | Part | Holds |
//! |---|---|
//! | indicators | count; each row, variable, and 1 if the row holds at 1 |
//! | sets | count; each name, 1 if of type 2, count of members, each variable and weight |
//! | semi-continuous variables | count; each variable |

use num_bigint::BigInt;

use crate::model::{
    Condition, Error, ExactObjective, ExactRow, Logic, Program, Result, Sense, SosKind,
};

const MAGIC: &[u8] = b"PERRON";
const VERSION: u16 = 2;

impl Program {
    /// The whole program, names included, in a form that every later release reads.
    #[doc(hidden)]
    pub fn to_bytes(&self) -> Vec<u8> {
        let version = if self.logic.is_empty() { 1 } else { VERSION };
        let mut out = Writer([MAGIC, &version.to_le_bytes()].concat());
        out.text(&self.name);
        out.flag(self.sense == Sense::Maximize);
        out.numbers([self.offset]);
        out.count(self.cost.len());
        for column in self.columns() {
            out.text(column.name);
            out.numbers([column.cost, column.lower, column.upper]);
            out.flag(column.integer);
        }
        out.count(self.row_lower.len());
        for (i, row) in self.rows().enumerate() {
            out.text(row.name);
            out.numbers([row.lower, row.upper]);
            out.terms(self.rows.entries(i));
        }
        out.text(self.rounded_input.as_deref().unwrap_or_default());
        out.count(self.exact_rows.len());
        for exact in &self.exact_rows {
            out.count(exact.row);
            out.whole(exact.lower.as_ref());
            out.whole(exact.upper.as_ref());
            out.whole_terms(&exact.terms);
        }
        out.whole(self.exact_objective.as_ref().map(|exact| &exact.constant));
        if let Some(exact) = &self.exact_objective {
            out.whole_terms(&exact.terms);
        }
        if version > 1 {
            out.logic(&self.logic);
        }
        out.0
    }

    /// Reads what [`Self::to_bytes`] wrote, in this release or an earlier one.
    ///
    /// # Errors
    /// [`Error::Unsupported`] for bytes from a later release's format, and
    /// [`Error::Invalid`] for bytes that are not a whole, well-formed program.
    #[doc(hidden)]
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let damaged = || Error::Invalid("the stored program is damaged or cut short".into());
        let mut input = Reader(bytes.strip_prefix(MAGIC).ok_or_else(damaged)?);
        match input.array().map(u16::from_le_bytes).ok_or_else(damaged)? {
            version @ 1..=VERSION => input.program(version).ok_or_else(damaged),
            version => Err(Error::Unsupported(format!(
                "the program is stored in version {version} of the format, and this Perron \
                 reads up to {VERSION}; upgrade it"
            ))),
        }
    }
}

struct Writer(Vec<u8>);

impl Writer {
    fn flag(&mut self, flag: bool) {
        self.0.push(flag.into());
    }

    fn count(&mut self, count: usize) {
        self.0.extend((count as u64).to_le_bytes());
    }

    fn numbers<const N: usize>(&mut self, numbers: [f64; N]) {
        self.0.extend(numbers.map(f64::to_le_bytes).as_flattened());
    }

    fn text(&mut self, text: &str) {
        self.count(text.len());
        self.0.extend(text.as_bytes());
    }

    fn terms(&mut self, terms: impl ExactSizeIterator<Item = (usize, f64)>) {
        self.count(terms.len());
        for (column, value) in terms {
            self.count(column);
            self.numbers([value]);
        }
    }

    fn logic(&mut self, logic: &Logic) {
        self.count(logic.conditions.len());
        for (&row, condition) in &logic.conditions {
            self.count(row);
            self.count(condition.variable);
            self.flag(condition.value);
        }
        self.count(logic.sets.len());
        for set in &logic.sets {
            self.text(&set.name);
            self.flag(set.kind == SosKind::Two);
            self.terms(set.members.iter().copied());
        }
        self.count(logic.semi_continuous.len());
        logic.semi_continuous.iter().for_each(|&j| self.count(j));
    }

    fn whole(&mut self, number: Option<&BigInt>) {
        self.text(&number.map(BigInt::to_string).unwrap_or_default());
    }

    fn whole_terms(&mut self, terms: &[(usize, BigInt)]) {
        self.count(terms.len());
        for (column, value) in terms {
            self.count(*column);
            self.whole(Some(value));
        }
    }
}

/// No count is trusted with an allocation: each item must be there to be stored.
struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn program(&mut self, version: u16) -> Option<Program> {
        let name = self.text()?;
        let sense = [Sense::Minimize, Sense::Maximize][usize::from(self.flag()?)];
        let mut builder = Program::builder(sense);
        builder.set_name(name);
        builder.set_offset(self.number()?);
        for _ in 0..self.count()? {
            let (name, cost) = (self.text()?, self.number()?);
            let column = builder.add_continuous(name, cost, self.number()?, self.number()?);
            builder.program.integer[column] = self.flag()?;
        }
        for _ in 0..self.count()? {
            let (name, lower, upper) = (self.text()?, self.number()?, self.number()?);
            builder.add_row(name, lower, upper, self.terms(Self::number)?);
        }
        let mut program = builder.build().ok()?;
        program.column_names.number_past_all('x');
        program.row_names.number_past_all('c');
        program.rounded_input = Some(self.text()?.to_owned()).filter(|it| !it.is_empty());
        for _ in 0..self.count()? {
            let exact = ExactRow {
                row: self.count()?,
                lower: self.whole()?,
                upper: self.whole()?,
                terms: self.whole_terms(&program)?,
            };
            let first_free = program.exact_rows.last().map_or(0, |last| last.row + 1);
            if !(first_free..program.row_lower.len()).contains(&exact.row) {
                return None;
            }
            program.exact_rows.push(exact);
        }
        if let Some(constant) = self.whole()? {
            let terms = self.whole_terms(&program)?;
            program.exact_objective = Some(ExactObjective { terms, constant });
        }
        if version > 1 {
            self.logic(&mut program)?;
        }
        self.0.is_empty().then_some(program)
    }

    fn logic(&mut self, program: &mut Program) -> Option<()> {
        let (rows, columns) = (program.row_lower.len(), program.cost.len());
        for _ in 0..self.count()? {
            let (row, variable, value) = (self.index(rows)?, self.index(columns)?, self.flag()?);
            program
                .set_condition(row, Condition { variable, value })
                .ok()?;
        }
        for _ in 0..self.count()? {
            let (name, kind) = (
                self.text()?,
                [SosKind::One, SosKind::Two][usize::from(self.flag()?)],
            );
            program
                .push_set(name, kind, self.terms(Self::number)?)
                .ok()?;
        }
        for _ in 0..self.count()? {
            program.logic.semi_continuous.insert(self.index(columns)?);
        }
        Some(())
    }

    fn index(&mut self, count: usize) -> Option<usize> {
        self.count().filter(|&index| index < count)
    }

    fn whole_terms(&mut self, program: &Program) -> Option<Vec<(usize, BigInt)>> {
        let terms = self.terms(|input| input.whole().flatten())?;
        let is_integer = |&(j, _): &(usize, _)| program.integer.get(j) == Some(&true);
        terms.iter().all(is_integer).then_some(terms)
    }

    fn terms<T>(&mut self, value: fn(&mut Self) -> Option<T>) -> Option<Vec<(usize, T)>> {
        (0..self.count()?)
            .map(|_| Some((self.count()?, value(self)?)))
            .collect()
    }

    fn whole(&mut self) -> Option<Option<BigInt>> {
        match self.text()? {
            "" => Some(None),
            digits => digits.parse().ok().map(Some),
        }
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    fn flag(&mut self) -> Option<bool> {
        self.array()
            .and_then(|[byte]| (byte < 2).then_some(byte == 1))
    }

    fn count(&mut self) -> Option<usize> {
        u64::from_le_bytes(self.array()?).try_into().ok()
    }

    fn number(&mut self) -> Option<f64> {
        self.array().map(f64::from_le_bytes)
    }

    fn text(&mut self) -> Option<&'a str> {
        let length = self.count()?;
        str::from_utf8(self.0.split_off(..length)?).ok()
    }
}
