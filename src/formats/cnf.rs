//! DIMACS CNF. A clause becomes the row `Σ x + Σ (1 − x) ≥ 1` over its literals.

use std::io::{self, Write};

use super::fault::{Fault, Findings, Parsed, quoted};
use super::scanner::{self, Scanner};
use crate::model::{Program, ProgramBuilder, Sense};

pub(super) fn read(text: &str, findings: &mut Findings) -> Parsed<ProgramBuilder> {
    findings.no_objective = true;
    let mut scanner = Scanner::new(text);
    let (variables, clauses) = read_header(&mut scanner, text)?;
    let mut builder = Program::builder(Sense::Minimize);
    builder.add_numbered_binaries(variables);
    let mut literals: Vec<i32> = Vec::new();
    // SATLIB closes its files with `%`.
    while !matches!(scanner.peek_past_comments(b'c'), None | Some(b'%')) {
        let word = scanner.word();
        match word.parse::<i32>() {
            Ok(0) => {
                if add_clause(&mut builder, &mut literals) == clauses {
                    findings.warn(
                        Some(word),
                        "there are more clauses than the header declares; all are read",
                    );
                }
            }
            Ok(literal) if literal.unsigned_abs() as usize <= variables => literals.push(literal),
            _ => return Err(bad_literal(word, variables)),
        }
    }
    let found = builder.program.row_lower.len();
    if !literals.is_empty() {
        Err(Fault::cut_short(text, "the 0 that closes its last clause"))
    } else if found < clauses {
        Err(Fault::cut_short(
            text,
            format!("{} of its {clauses} clauses", clauses - found),
        ))
    } else {
        Ok(builder)
    }
}

fn read_header(scanner: &mut Scanner<'_>, text: &str) -> Parsed<(usize, usize)> {
    const HEADER: &str = "the header `p cnf VARIABLES CLAUSES`";
    scanner.peek_past_comments(b'c');
    let (first, kind) = (scanner.word(), scanner.word_in_line());
    if first == "h" || kind.eq_ignore_ascii_case("wcnf") {
        return Err(Fault::unsupported(first, "weighted formulas (WCNF)"));
    }
    if !first.eq_ignore_ascii_case("p") {
        return Err(Fault::expected(HEADER, first));
    }
    if !kind.eq_ignore_ascii_case("cnf") {
        return Err(Fault::expected(HEADER, kind));
    }
    let variables = scanner::variable_count(scanner.word_in_line(), "variables", text)?;
    let clauses = scanner::count(scanner.word_in_line(), "clauses")?;
    scanner.end_line()?;
    Ok((variables, clauses))
}

/// Empties `literals` into a new row, and returns its index.
fn add_clause(builder: &mut ProgramBuilder, literals: &mut Vec<i32>) -> usize {
    literals.sort_unstable_by_key(|&literal| (literal.unsigned_abs(), literal < 0));
    literals.dedup();
    let negated = literals.iter().filter(|&&literal| literal < 0).count();
    let term = |literal: i32| {
        (
            literal.unsigned_abs() as usize - 1,
            f64::from(literal.signum()),
        )
    };
    builder.add_numbered_row(
        1.0 - negated as f64,
        f64::INFINITY,
        literals.drain(..).map(term),
    )
}

fn bad_literal(word: &str, variables: usize) -> Fault {
    match word {
        "a" | "e" => Fault::unsupported(word, "quantifiers"),
        _ if word.starts_with('x') => Fault::unsupported(word, "XOR clauses"),
        _ if word.parse::<i128>().is_ok() => Fault::at(
            word,
            format!(
                "literal {} is beyond the header's {variables} variables",
                quoted(word)
            ),
        ),
        _ => Fault::expected("a literal", word),
    }
}

/// Why `program` is not a formula, if it is not.
pub(super) fn obstacle(program: &Program) -> Option<&'static str> {
    let is_clause = |row: usize| {
        let values = program.rows.outer(row).1;
        let negated = values.iter().filter(|&&value| value < 0.0).count();
        values.iter().all(|value| value.abs() == 1.0)
            && (program.row_lower[row], program.row_upper[row])
                == (1.0 - negated as f64, f64::INFINITY)
    };
    if program.offset != 0.0 || program.cost.iter().any(|&cost| cost != 0.0) {
        Some("CNF holds no objective")
    } else if !program.is_binary() || !(0..program.row_lower.len()).all(is_clause) {
        Some("CNF holds only clauses over 0-1 variables")
    } else {
        None
    }
}

pub(super) fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "p cnf {} {}",
        program.cost.len(),
        program.row_lower.len()
    )?;
    for row in 0..program.row_lower.len() {
        for (column, value) in program.rows.entries(row) {
            write!(out, "{}{} ", if value < 0.0 { "-" } else { "" }, column + 1)?;
        }
        writeln!(out, "0")?;
    }
    Ok(())
}
