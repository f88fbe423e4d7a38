//! Reads OPB. Statements whose numbers are small take the path through doubles;
//! the others go through big integers.

use rustc_hash::FxHashMap;

use super::{Relation, Term, Whole, wide};
use crate::formats::fault::{Fault, Findings, Parsed};
use crate::formats::number::{self, EXACT_LIMIT};
use crate::formats::scanner::{self, Scanner};
use crate::model::{Program, ProgramBuilder, Sense};

/// Keeps sums of coefficients inside the range of a double.
const MAX_DIGITS: usize = 290;
const COMMENT: u8 = b'*';
const SOFT: &str = "soft constraints (WBO)";
const PRODUCTS: &str = "non-linear terms (products of variables)";

struct Reader<'a> {
    text: &'a str,
    scanner: Scanner<'a>,
    builder: ProgramBuilder,
    /// The header's variables, `x1` and on, need no look-up.
    declared: usize,
    other_columns: FxHashMap<&'a str, usize>,
    terms: Vec<Term<'a>>,
}

pub(in crate::formats) fn read(text: &str, findings: &mut Findings) -> Parsed<ProgramBuilder> {
    let header = text.trim_ascii_start().lines().next().unwrap_or_default();
    let field = |key| Some(Scanner::new(header.strip_prefix('*')?.split_once(key)?.1).word());
    let declared = field("#variable=").map_or(Ok(0), |word| {
        scanner::variable_count(word, "variables", text)
    })?;
    let promised = field("#constraint=")
        .map(|word| scanner::count(word, "constraints"))
        .transpose()?;
    let mut reader = Reader {
        text,
        scanner: Scanner::new(text),
        builder: Program::builder(Sense::Minimize),
        declared,
        other_columns: FxHashMap::default(),
        terms: Vec::new(),
    };
    reader.builder.add_numbered_binaries(declared);
    findings.no_objective = !reader.objective()?;
    while reader.scanner.peek_past_comments(COMMENT).is_some() {
        reader.constraint()?;
    }
    let found = reader.builder.program.row_lower.len();
    match promised {
        Some(promised) if found < promised => {
            return Err(Fault::cut_short(
                text,
                format!("{} of its {promised} constraints", promised - found),
            ));
        }
        Some(promised) if found > promised => {
            findings.warn(
                Some(header),
                "there are more constraints than the header declares; all are read",
            );
        }
        None if found == 0 && findings.no_objective => {
            return Err(Fault::cut_short(text, "any statement"));
        }
        _ => {}
    }
    Ok(reader.builder)
}

impl<'a> Reader<'a> {
    /// Reads the objective, and says whether there was one.
    fn objective(&mut self) -> Parsed<bool> {
        self.scanner.peek_past_comments(COMMENT);
        let mut ahead = self.scanner.clone();
        let keyword = ahead.take_while(|byte| byte.is_ascii_alphabetic());
        if ahead.peek() != Some(b':') {
            return Ok(false);
        }
        self.builder.program.sense = match keyword.to_ascii_lowercase().as_str() {
            "min" => Sense::Minimize,
            "max" => Sense::Maximize,
            "soft" => return Err(Fault::unsupported(keyword, SOFT)),
            _ => return Err(Fault::expected("`min:` or `max:`", keyword)),
        };
        ahead.take(1);
        self.scanner = ahead;
        let (constant, magnitude) = self.sum()?;
        self.semicolon()?;
        let program = &mut self.builder.program;
        if magnitude >= EXACT_LIMIT {
            wide::set_objective(program, &self.terms);
        } else {
            program.offset = constant;
            for (column, cost) in self.terms.iter().map(Term::entry) {
                program.cost[column] += cost;
            }
        }
        Ok(true)
    }

    fn constraint(&mut self) -> Parsed<()> {
        if self.scanner.peek() == Some(b'@') {
            self.scanner.word();
        }
        let (constant, magnitude) = self.sum()?;
        let is_comparison = |byte| matches!(byte, b'<' | b'=' | b'>');
        let (lower, upper) = match self.scanner.take_while(is_comparison) {
            ">=" => (true, false),
            "<=" => (false, true),
            "=" => (true, true),
            "" => return Err(self.expected("a term, `>=`, `<=` or `=`")),
            other => return Err(Fault::expected("`>=`, `<=` or `=`", other)),
        };
        let relation = Relation { lower, upper };
        let rhs = self.whole()?;
        self.semicolon()?;
        if magnitude + rhs.nearest.abs() >= EXACT_LIMIT {
            wide::add_row(&mut self.builder, &self.terms, relation, rhs);
        } else {
            let (lower, upper) = relation.sides(rhs.nearest - constant);
            self.builder
                .add_numbered_row(lower, upper, self.terms.iter().map(Term::entry));
        }
        Ok(())
    }

    /// Reads terms. Returns the constant that their negations add, and their total size.
    fn sum(&mut self) -> Parsed<(f64, f64)> {
        self.terms.clear();
        let (mut constant, mut magnitude) = (0.0, 0.0);
        loop {
            match self.scanner.peek_past_comments(COMMENT) {
                Some(b'+' | b'-' | b'0'..=b'9') => {}
                Some(b'[') => {
                    return Err(Fault::unsupported(self.scanner.rest(), SOFT));
                }
                Some(byte) if opens_literal(byte) && !self.terms.is_empty() => {
                    return Err(Fault::unsupported(self.scanner.rest(), PRODUCTS));
                }
                _ => return Ok((constant, magnitude)),
            }
            let coefficient = self.whole()?;
            let (column, negated) = self.literal()?;
            constant += if negated { coefficient.nearest } else { 0.0 };
            magnitude += coefficient.nearest.abs();
            self.terms.push(Term {
                coefficient,
                column,
                negated,
            });
        }
    }

    #[inline]
    fn whole(&mut self) -> Parsed<Whole<'a>> {
        let sign = self
            .scanner
            .peek()
            .filter(|sign| matches!(sign, b'+' | b'-'));
        if sign.is_some() {
            self.scanner.take(1);
            self.scanner.peek();
        }
        let rest = self.scanner.rest();
        let digits = self.scanner.take_while(|byte| byte.is_ascii_digit());
        if digits.len() > MAX_DIGITS {
            return Err(Fault::unsupported(
                digits,
                format!("numbers of more than {MAX_DIGITS} digits"),
            ));
        }
        match number::parse(digits).filter(|_| !self.scanner.rest().starts_with(['.', 'e', 'E'])) {
            Some(size) => Ok(Whole {
                digits,
                nearest: if sign == Some(b'-') { 0.0 - size } else { size },
            }),
            None => {
                self.scanner = Scanner::new(rest);
                Err(self.expected("a whole number"))
            }
        }
    }

    #[inline]
    fn literal(&mut self) -> Parsed<(usize, bool)> {
        // The 2005 competition wrote `+3*x1`.
        if self.scanner.rest().starts_with('*') {
            self.scanner.take(1);
        }
        let negated = self.scanner.peek() == Some(b'~');
        self.scanner.take(usize::from(negated));
        if !matches!(self.scanner.peek(), Some(byte) if opens_literal(byte) && byte != b'~') {
            return Err(self.expected("a variable"));
        }
        let name = self.scanner.take_while(|byte| {
            byte > b' ' && !matches!(byte, b';' | b'<' | b'=' | b'>' | b'+' | b'-' | b'*' | b'~')
        });
        if (self.scanner.rest().trim_start_matches([' ', '\t'])).starts_with('*') {
            return Err(Fault::unsupported(name, PRODUCTS));
        }
        let number = name
            .strip_prefix('x')
            .filter(|digits| !digits.starts_with('0'));
        let column = match number.and_then(|digits| digits.parse::<usize>().ok()) {
            Some(number) if number <= self.declared => number - 1,
            _ => *self
                .other_columns
                .entry(name)
                .or_insert_with(|| self.builder.add_binary(name, 0.0)),
        };
        Ok((column, negated))
    }

    fn semicolon(&mut self) -> Parsed<()> {
        if self.scanner.peek() != Some(b';') {
            return Err(self.expected("`;`"));
        }
        self.scanner.take(1);
        Ok(())
    }

    #[cold]
    fn expected(&mut self, what: &str) -> Fault {
        match self.scanner.word() {
            "" => Fault::cut_short(self.text, what),
            word => Fault::expected(what, word),
        }
    }
}

fn opens_literal(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b'~' | b'_' | 0x80..)
}
