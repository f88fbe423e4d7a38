//! Reads an LP file section by section, and tells keywords from names.

use rustc_hash::FxHashMap;

use super::declarations::Declared;
use super::keywords::{self, Section};
use super::lexer::{Kind, Lexer};
use super::{TITLE, TYPESET_MINUS};
use crate::formats::fault::{Fault, Findings, Parsed};
use crate::formats::labels::Labels;
use crate::formats::logic::StatedLogic;
use crate::formats::number;
use crate::formats::oversized::Oversized;
use crate::model::{Program, ProgramBuilder, Sense};

pub(super) struct Reader<'a, 'f> {
    text: &'a str,
    pub lexer: Lexer<'a>,
    pub builder: ProgramBuilder,
    pub findings: &'f mut Findings,
    pub oversized: Oversized<'a>,
    column_index: FxHashMap<&'a str, usize>,
    /// The first word of each header after the objective's.
    headers: Vec<&'a str>,
    /// Whether one of them ended in a colon, so that the others may too.
    has_colons: bool,
    /// Whether one of them followed a row or a bound on its line, so that the others may too.
    has_run_on: bool,
    pub declared: Vec<Declared<'a>>,
    /// Empty for a row without a name.
    pub row_names: Vec<&'a str>,
    pub terms: Vec<(usize, f64)>,
    pub logic: StatedLogic<'a>,
}

pub(in crate::formats) fn read(text: &str, findings: &mut Findings) -> Parsed<ProgramBuilder> {
    let mut reader = Reader {
        text,
        lexer: Lexer::new(text),
        builder: Program::builder(Sense::Minimize),
        findings,
        oversized: Oversized::default(),
        column_index: FxHashMap::default(),
        headers: Vec::new(),
        has_colons: false,
        has_run_on: false,
        declared: Vec::new(),
        row_names: Vec::new(),
        terms: Vec::new(),
        logic: StatedLogic::default(),
    };
    if let Some(title) = reader
        .lexer
        .gap()
        .lines()
        .find_map(|line| line.strip_prefix(TITLE))
    {
        reader.builder.set_name(title.trim_ascii());
    }
    reader.sections()?;
    reader.refuse_quotients()?;
    reader.finish()
}

impl<'a> Reader<'a, '_> {
    fn sections(&mut self) -> Parsed<()> {
        let Some((Section::Objective(sense), body)) = spelled_header(self.lexer) else {
            return Err(self.expected("`Minimize` or `Maximize`"));
        };
        let first_line = self.lexer.rest_of_line();
        if self.lexer.next().kind == Kind::Colon && first_line.trim_ascii_end().ends_with(';') {
            return Err(Fault::at(
                first_line,
                "this is lp_solve's LP format or OPB, not CPLEX's LP format",
            ));
        }
        self.builder.program.sense = sense;
        self.lexer = body;
        self.objective()?;
        loop {
            let Some((section, body)) = spelled_header(self.lexer) else {
                return Err(match self.lexer.kind {
                    Kind::End => self.expected("`End`"),
                    _ => self.expected("`+`, `-` or a section such as `Subject To`"),
                });
            };
            self.has_colons |= self.lexer.rest_of_line().trim_ascii_end().ends_with(':');
            let header = std::mem::replace(&mut self.lexer, body).token();
            self.headers.push(header);
            while section != Section::End && !self.at_header() && self.lexer.kind != Kind::End {
                match section {
                    Section::Rows => self.row(true)?,
                    Section::UserCuts => self.row(false)?,
                    Section::Bounds => self.bound()?,
                    Section::Integers | Section::Binaries => {
                        self.integer(section == Section::Binaries)?
                    }
                    Section::SemiContinuous => self.semi_continuous()?,
                    Section::Sets => self.set()?,
                    Section::Unsupported(feature) => {
                        return Err(Fault::unsupported(header, feature));
                    }
                    Section::Objective(_) | Section::End => {
                        return Err(Fault::unsupported(header, "multiple objectives"));
                    }
                }
                let is_list = matches!(
                    section,
                    Section::Integers | Section::Binaries | Section::SemiContinuous
                );
                if (self.has_run_on || !is_list) && self.at_run_on_header() {
                    self.has_run_on = true;
                    break;
                }
            }
            if section == Section::End {
                return match self.lexer.kind {
                    Kind::End => Ok(()),
                    _ => Err(self.expected("the end of the file after `End`")),
                };
            }
        }
    }

    /// Whether a section opens here, where a variable or a row's name could stand too.
    pub fn at_header(&self) -> bool {
        let Some((section, body)) = spelled_header(self.lexer) else {
            return false;
        };
        let (word, next) = (self.lexer.token(), self.lexer.next());
        let alone = body.is_past_line();
        // Until it is named, the objective's first variable is not known as one.
        let may_be_variable = self.column_index.contains_key(word)
            || self.headers.is_empty() && section != Section::Rows;
        match next.kind {
            Kind::End => section == Section::End,
            Kind::Colon if !next.on_new_line => {
                let is_unindented = self.lexer.gap().ends_with('\n');
                alone
                    && (self.has_colons
                        || is_unindented
                        || section == Section::Rows && self.headers.is_empty())
            }
            Kind::Compare(_) if !next.on_new_line => false,
            _ if may_be_variable => alone && self.lexer.gap().ends_with('\n'),
            _ => self.lexer.on_new_line && (alone || !next.token().eq_ignore_ascii_case("free")),
        }
    }

    /// Whether a section opens in mid-line, given that a statement has just ended.
    pub fn at_run_on_header(&self) -> bool {
        !self.lexer.on_new_line
            && spelled_header(self.lexer).is_some()
            && !self.column_index.contains_key(self.lexer.token())
            && !matches!(self.lexer.next().kind, Kind::Compare(_) | Kind::Colon)
    }

    /// Takes the name at hand as a variable, which is added if it is new.
    #[inline]
    pub fn variable(&mut self) -> Parsed<usize> {
        if self.lexer.kind != Kind::Name {
            return Err(self.expected("a variable"));
        }
        let name = self.lexer.token();
        let column = match self.column_index.get(name) {
            Some(&column) => column,
            None => self.add_variable(name)?,
        };
        self.lexer.advance();
        Ok(column)
    }

    fn add_variable(&mut self, name: &'a str) -> Parsed<usize> {
        if keywords::is_infinity(name) || name.eq_ignore_ascii_case("nan") {
            return Err(Fault::expected("a variable or a finite number", name));
        }
        // `1,5 x` and `1/2 x` must not pass as 1 times a variable `,5` or `/2`.
        if name.starts_with([',', '/', ';']) && self.lexer.gap().is_empty() {
            return Err(Fault::at(
                name,
                "a number must be written like 1234.5, with no comma or slash",
            ));
        }
        if name.starts_with(TYPESET_MINUS) {
            return Err(Fault::at(
                name,
                "a minus must be written `-`, not as a dash",
            ));
        }
        if is_algebra(name) {
            return Err(Fault::at(name, NO_ALGEBRA));
        }
        let column = self.builder.add_continuous(name, 0.0, 0.0, f64::INFINITY);
        self.column_index.insert(name, column);
        self.declared.push(Declared::new(name));
        Ok(column)
    }

    /// Takes a number with its signs, or an infinity, if that comes next.
    pub fn constant(&mut self) -> Option<(&'a str, f64)> {
        let mut ahead = self.lexer;
        let sign = ahead.signs().unwrap_or(1.0);
        let token = ahead.token();
        let size = match ahead.kind {
            Kind::Number => number::parse(token)?,
            Kind::Name if keywords::is_infinity(token) => f64::INFINITY,
            _ => return None,
        };
        self.lexer = ahead.next();
        Some((token, sign * size + 0.0))
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Fault {
        let token = self.lexer.token();
        match self.lexer.kind {
            Kind::End => Fault::cut_short(self.text, what),
            Kind::Quadratic | Kind::Times => Fault::unsupported(token, "quadratic terms"),
            Kind::Arrow => Fault::at(
                token,
                "an indicator constraint is written `z = 1 -> x + y <= 5`",
            ),
            _ => Fault::expected(what, token),
        }
    }

    /// `x/2` may be a name, but not beside a variable `x`.
    fn refuse_quotients(&self) -> Parsed<()> {
        let is_quotient = |name: &&&str| {
            let parts = name.split_once('/');
            parts.is_some_and(|it| {
                self.column_index.contains_key(it.0) && number::parse(it.1).is_some()
            })
        };
        let first = self
            .column_index
            .keys()
            .filter(is_quotient)
            .min_by_key(|it| it.as_ptr());
        first.map_or(Ok(()), |name| Err(Fault::at(name, NO_ALGEBRA)))
    }

    fn finish(mut self) -> Parsed<ProgramBuilder> {
        for header in self
            .headers
            .iter()
            .filter(|header| self.column_index.contains_key(*header))
        {
            self.findings.warn(
                Some(header),
                "a variable has this name, but here it is read as a keyword",
            );
        }
        let program = &mut self.builder.program;
        for (column, declared) in self.declared.iter().enumerate() {
            declared.complete(column, program, self.findings);
        }
        let labels = Labels::new(self.row_names.iter().copied(), 'c', |name| name.into());
        for (row, &name) in self.row_names.iter().enumerate() {
            if !name.is_empty() && name != labels.get(row) {
                self.findings.warn(
                    Some(name),
                    "an earlier row has this name, so this one gets a suffix",
                );
            }
            program.row_names.push(labels.get(row));
        }
        self.oversized.record(program);
        self.logic.record(program, self.findings)?;
        Ok(self.builder)
    }
}

const NO_ALGEBRA: &str = "an LP file has no brackets around sums, no division and no typeset minus";

/// As are `(x` in `2(x + y)`, `(x+y)`, and `x−y` with a typeset minus.
pub(super) fn is_algebra(name: &str) -> bool {
    name.starts_with('(') && (!name.contains(')') || name.contains(['+', '-', '*', '^']))
        || !name.is_ascii() && name.contains('\u{2212}')
}

/// The section whose header is spelled at `lexer`, and the lexer past that header.
fn spelled_header(lexer: Lexer<'_>) -> Option<(Section, Lexer<'_>)> {
    if lexer.kind != Kind::Name {
        return None;
    }
    let mut body = lexer.next();
    let (section, two_words) = keywords::section(
        lexer.token(),
        if body.on_new_line { "" } else { body.token() },
    )?;
    if two_words {
        body.advance();
        // Gurobi's level of laziness.
        let is_level = body.kind == Kind::Number && !body.on_new_line && body.next().is_past_line();
        if is_level && lexer.token().eq_ignore_ascii_case("lazy") {
            body.advance();
        }
    } else if body.kind == Kind::Minus
        && body.gap().is_empty()
        && section == Section::SemiContinuous
        && body.next().token().eq_ignore_ascii_case("continuous")
    {
        body = body.next().next();
    }
    if body.kind == Kind::Colon && !body.on_new_line {
        body.advance();
    }
    Some((section, body))
}
