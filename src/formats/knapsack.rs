//! 0-1 knapsacks, in two layouts that their first lines tell apart.
//!
//! Pisinger's: `n capacity`, then `profit weight` for each item, then perhaps a
//! solution. Jooken's: `n`, then `id profit weight` for each item, then `capacity`.

use std::io::{self, Write};

use super::fault::{Fault, Findings, Parsed};
use super::number::{self, Shortest};
use super::oversized::{Oversized, Place};
use super::scanner::{self, Scanner};
use crate::model::{Program, ProgramBuilder, Sense, tolerance};

pub(super) fn read(text: &str, _: &mut Findings) -> Parsed<ProgramBuilder> {
    let mut scanner = Scanner::new(text);
    let items = scanner::count(scanner.word(), "items")?;
    let mut capacity = scanner.word_in_line();
    let has_ids = capacity.is_empty();
    scanner.end_line()?;

    let mut oversized = Oversized::default();
    let mut read_number = |place, word| {
        let value = number::finite(word)?;
        oversized.note(place, word, value);
        Ok(value)
    };
    let (mut profits, mut weights) = (Vec::new(), Vec::new());
    for item in 0..items {
        if scanner.peek().is_none() {
            return Err(Fault::cut_short(
                text,
                format!("{} of its {items} items", items - item),
            ));
        }
        if has_ids {
            number::finite(scanner.word())?;
        }
        profits.push(read_number(Place::Cost(item), scanner.word_in_line())?);
        weights.push(read_number(Place::Entry(0, item), scanner.word_in_line())?);
        scanner.end_line()?;
    }
    if has_ids {
        if scanner.peek().is_none() {
            return Err(Fault::cut_short(text, "the capacity"));
        }
        capacity = scanner.word();
    } else {
        skip_solution(&mut scanner, items);
    }
    if scanner.peek().is_some() {
        return Err(Fault::expected(
            &format!("the end of the file after {items} items"),
            scanner.word(),
        ));
    }
    let limit = read_number(Place::Side(0), capacity)?;
    if limit >= tolerance::INFINITE {
        return Err(Fault::unsupported(capacity, "capacities of 1e20 or more"));
    }

    let mut builder = Program::builder(Sense::Maximize);
    builder.add_numbered_binaries(items);
    builder.program.cost = profits;
    builder.add_row(
        "capacity",
        f64::NEG_INFINITY,
        limit,
        weights.into_iter().enumerate(),
    );
    oversized.record(&mut builder.program);
    Ok(builder)
}

/// Skips the next line if it holds a 0 or a 1 for each item.
fn skip_solution(scanner: &mut Scanner<'_>, items: usize) {
    let mut ahead = scanner.clone();
    ahead.peek();
    if (0..items).all(|_| matches!(ahead.word_in_line(), "0" | "1")) {
        *scanner = ahead;
    }
}

/// Why `program` is not a knapsack, if it is not.
pub(super) fn obstacle(program: &Program) -> Option<&'static str> {
    let fits = program.is_binary()
        && program.sense == Sense::Maximize
        && program.offset == 0.0
        && program.row_lower == [f64::NEG_INFINITY]
        && program.row_upper[0].is_finite();
    (!fits).then_some("a knapsack file holds only a maximised 0-1 program with one <= row")
}

/// Writes Pisinger's layout.
pub(super) fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "{} {}",
        program.cost.len(),
        Shortest(program.row_upper[0])
    )?;
    let mut weights = program.rows.entries(0).peekable();
    for (item, &profit) in program.cost.iter().enumerate() {
        let weight = weights
            .next_if(|entry| entry.0 == item)
            .map_or(0.0, |entry| entry.1);
        writeln!(out, "{} {}", Shortest(profit), Shortest(weight))?;
    }
    Ok(())
}
