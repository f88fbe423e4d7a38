//! Matrix Market files, array or coordinate, as the two halves of an LCP.

use std::io::{self, Write};
use std::path::Path;

use super::fault::{Fault, Parsed, quoted};
use super::input::Source;
use super::number::{self, Shortest};
use super::scanner::{self, Scanner};
use super::triplets::Triplets;
use crate::model::{Lcp, LcpMatrix, Result, SparseMatrix};

const COMMENT: u8 = b'%';
/// `M` is kept dense when at least one entry in this many is not zero: a dense
/// product then wins by its vector outer vectors.
const DENSE_ONE_IN: usize = 4;

#[derive(Clone, Copy, Debug)]
struct Header {
    is_array: bool,
    is_pattern: bool,
    /// The factor by which each entry off the diagonal stands for its mirror image too.
    mirror: Option<f64>,
}

struct Matrix {
    rows: SparseMatrix,
    column_count: usize,
}

/// Reads the LCP `w = M u + q` from two Matrix Market files. `q` may be a column
/// or a row.
///
/// # Errors
/// [`Error::Io`](crate::Error::Io) when a file cannot be read, and
/// [`Error::Input`](crate::Error::Input) when one is malformed or the sizes disagree.
pub fn read_lcp(matrix: impl AsRef<Path>, q: impl AsRef<Path>) -> Result<Lcp> {
    let read = |path| {
        let source = Source::read(path)?;
        let matrix = parse(&source.text).map_err(|fault| source.error(fault))?;
        Ok((matrix, source.without_text()))
    };
    let ((matrix, matrix_source), (q, q_source)) = (read(matrix.as_ref())?, read(q.as_ref())?);
    let order = matrix.rows.outer_count();
    if matrix.column_count != order {
        let cause = format!(
            "M is {order} by {}, but it must be square",
            matrix.column_count
        );
        return Err(matrix_source.error(Fault::whole(cause)));
    }
    let shape = (q.rows.outer_count(), q.column_count);
    if shape != (order, 1) && shape != (1, order) {
        let cause = format!(
            "q is {} by {}, but M asks for {order} by 1",
            shape.0, shape.1
        );
        return Err(q_source.error(Fault::whole(cause)));
    }
    let matrix = if matrix.rows.entry_count() >= order.saturating_mul(order) / DENSE_ONE_IN {
        LcpMatrix::Dense(matrix.dense())
    } else {
        LcpMatrix::Sparse(matrix.rows)
    };
    Ok(Lcp {
        matrix,
        q: q.dense(),
    })
}

impl Matrix {
    fn dense(&self) -> Vec<f64> {
        let mut entries = vec![0.0; self.rows.outer_count() * self.column_count];
        for row in 0..self.rows.outer_count() {
            for (column, value) in self.rows.entries(row) {
                entries[row * self.column_count + column] = value;
            }
        }
        entries
    }
}

fn parse(text: &str) -> Parsed<Matrix> {
    let mut scanner = Scanner::new(text);
    let header = read_header(&mut scanner)?;
    scanner.peek_past_comments(COMMENT);
    let first = scanner.word();
    let row_count = scanner::variable_count(first, "rows", text)?;
    let column_count = scanner::variable_count(scanner.word_in_line(), "columns", text)?;
    if header.mirror.is_some() && row_count != column_count {
        return Err(Fault::at(first, "a symmetric matrix must be square"));
    }
    let mut entries = Triplets::default();
    let mut add = |row: usize, column: usize, value: f64| {
        entries.push(row as u32, column as u32, value);
        if let Some(factor) = header.mirror.filter(|_| row != column) {
            entries.push(column as u32, row as u32, factor * value);
        }
    };
    let stated = if header.is_array {
        0
    } else {
        scanner::count(scanner.word_in_line(), "entries")?
    };
    scanner.end_line()?;
    for done in 0..stated {
        if scanner.peek_past_comments(COMMENT).is_none() {
            return Err(Fault::cut_short(
                text,
                format!("{} of its {stated} entries", stated - done),
            ));
        }
        let place = scanner.word();
        let row = index(place, row_count)?;
        let column = index(scanner.word_in_line(), column_count)?;
        let value = if header.is_pattern {
            1.0
        } else {
            number::finite(scanner.word_in_line())?
        };
        if header.mirror == Some(-1.0) && row == column && value != 0.0 {
            return Err(Fault::at(place, "a skew-symmetric matrix has no diagonal"));
        }
        scanner.end_line()?;
        add(row, column, value);
    }
    for column in (0..column_count).take_while(|_| header.is_array) {
        // A symmetric array holds the lower triangle, and a skew one leaves out the diagonal.
        for row in header
            .mirror
            .map_or(0, |factor| column + usize::from(factor < 0.0))..row_count
        {
            if scanner.peek_past_comments(COMMENT).is_none() {
                return Err(Fault::cut_short(
                    text,
                    format!("the entry in row {}, column {}", row + 1, column + 1),
                ));
            }
            add(row, column, number::finite(scanner.word())?);
        }
    }
    if scanner.peek_past_comments(COMMENT).is_some() {
        return Err(Fault::at(
            scanner.word(),
            "there are more entries than the header declares",
        ));
    }
    match entries.into_rows(row_count, |_, _, _, _| ()) {
        (_, true) if header.mirror.is_some() => Err(Fault::whole(
            "a symmetric matrix must give each entry once, in one triangle",
        )),
        (rows, _) if rows.value.iter().all(|value| value.is_finite()) => {
            Ok(Matrix { rows, column_count })
        }
        _ => Err(Fault::whole(
            "repeated entries sum to more than a double holds",
        )),
    }
}

fn read_header(scanner: &mut Scanner<'_>) -> Parsed<Header> {
    scanner.peek();
    let mut choose = |choices: &[&str]| {
        let word = scanner.word_in_line();
        let choice = choices
            .iter()
            .position(|choice| choice.eq_ignore_ascii_case(word));
        choice.ok_or_else(|| match word.eq_ignore_ascii_case("complex") {
            true => Fault::unsupported(word, "complex matrices"),
            false => Fault::expected(&format!("`{}`", choices.join("` or `")), word),
        })
    };
    choose(&["%%MatrixMarket"])?;
    choose(&["matrix"])?;
    let is_array = choose(&["array", "coordinate"])? == 0;
    let fields = ["real", "double", "integer", "pattern"];
    let is_pattern = choose(&fields[..if is_array { 3 } else { 4 }])? == 3;
    let symmetry = choose(&["general", "symmetric", "hermitian", "skew-symmetric"])?;
    scanner.end_line()?;
    Ok(Header {
        is_array,
        is_pattern,
        mirror: [None, Some(1.0), Some(1.0), Some(-1.0)][symmetry],
    })
}

fn index(word: &str, size: usize) -> Parsed<usize> {
    match word.parse::<usize>() {
        Ok(number) if (1..=size).contains(&number) => Ok(number - 1),
        Ok(_) => Err(Fault::at(
            word,
            format!("index {} is not from 1 to {size}", quoted(word)),
        )),
        Err(_) => Err(Fault::expected("an index", word)),
    }
}

pub(super) fn write_column(values: &[f64], out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        "%%MatrixMarket matrix array real general\n{} 1",
        values.len()
    )?;
    values
        .iter()
        .try_for_each(|&value| writeln!(out, "{}", Shortest(value)))
}
