//! Writes the part of the LP format that other solvers read too.

use std::borrow::Cow;
use std::fmt::{self, Write as _};
use std::io::{self, Write};

use super::{SAME_ROW, TITLE, TYPESET_MINUS, keywords, lexer};
use crate::formats::labels::{self, Labels};
use crate::formats::number::Shortest;
use crate::model::{Column, Condition, Program, Sense};

/// Lines break once they are this long, since some readers limit their length.
const LINE_BYTES: usize = 80;
/// The side of a row that has none: not every reader takes `-inf` there.
const NO_SIDE: f64 = -1e30;

struct Writer<'a> {
    out: &'a mut dyn Write,
    columns: Labels<'a>,
    line: String,
}

pub(in crate::formats) fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    let columns = Labels::new(program.columns().map(|column| column.name), 'x', repair);
    let mut rows = Labels::new(program.rows().map(|row| row.name), 'c', repair);
    let mut writer = Writer {
        out,
        columns,
        line: String::new(),
    };
    if !program.name().is_empty() {
        writeln!(writer.out, "{TITLE} {}", labels::title(program.name()))?;
    }
    match program.sense() {
        Sense::Maximize => writeln!(writer.out, "Maximize")?,
        Sense::Minimize => writeln!(writer.out, "Minimize")?,
    }
    // Zero costs are written too: variables are numbered as they first appear.
    writer.sum(
        &rows.fresh("obj"),
        None,
        program.cost.iter().copied().enumerate(),
    )?;
    if program.offset() != 0.0 {
        writer.end_line(format_args!(
            " {} {}",
            sign(program.offset()),
            Shortest(program.offset().abs())
        ))?;
    } else {
        writer.end_line(format_args!(""))?;
    }

    writeln!(writer.out, "Subject To")?;
    for (i, row) in program.rows().enumerate() {
        let (comparison, side) = match (row.lower.is_finite(), row.upper.is_finite()) {
            _ if row.lower == row.upper => ("=", row.lower),
            (true, _) => (">=", row.lower),
            (false, true) => ("<=", row.upper),
            (false, false) => (">=", NO_SIDE),
        };
        writer.row(program, i, rows.get(i), comparison, side)?;
        if comparison == ">=" && row.upper.is_finite() {
            writeln!(writer.out, "{SAME_ROW}")?;
            let twin = rows.fresh(&format!("{}_upper", rows.get(i)));
            writer.row(program, i, &twin, "<=", row.upper)?;
        }
    }

    writeln!(writer.out, "Bounds")?;
    for (j, column) in program.columns().enumerate().filter(|it| !is_binary(it.1)) {
        writer.bounds(j, column)?;
    }
    writer.list("Generals", program, |column| {
        column.integer && !is_binary(column)
    })?;
    writer.list("Binaries", program, is_binary)?;
    writer.list("Semi-Continuous", program, |column| column.semi_continuous)?;
    writer.sets(program)?;
    writeln!(writer.out, "End")
}

fn repair(name: &str) -> Cow<'_, str> {
    let mut name = labels::replacing(name, lexer::fits_in_name);
    // To other readers, square brackets hold quadratic terms.
    if name.contains(['[', ']']) {
        name = name.replace('[', "(").replace(']', ")").into();
    }
    let mut opens_badly = name.starts_with(|c: char| c.is_ascii_digit() || ".,/;".contains(c));
    if super::read::is_algebra(&name)
        || name
            .rsplit_once('/')
            .is_some_and(|it| crate::formats::number::parse(it.1).is_some())
    {
        name = name.replace(['/', '\u{2212}'], "_").into();
        opens_badly |= name.starts_with('(');
    }
    if opens_badly || name.starts_with(TYPESET_MINUS) || keywords::is_reserved(&name) {
        Cow::Owned(format!("_{name}"))
    } else {
        name
    }
}

fn is_binary(column: Column<'_>) -> bool {
    column.integer && (column.lower, column.upper) == (0.0, 1.0)
}

fn sign(value: f64) -> char {
    if value < 0.0 { '-' } else { '+' }
}

impl Writer<'_> {
    fn row(
        &mut self,
        program: &Program,
        row: usize,
        label: &str,
        comparison: &str,
        side: f64,
    ) -> io::Result<()> {
        // Other readers want a term in every row.
        let filler =
            (program.rows.range(row).is_empty() && !program.cost.is_empty()).then_some((0, 0.0));
        self.sum(
            label,
            program.logic.conditions.get(&row),
            program.rows.entries(row).chain(filler),
        )?;
        self.end_line(format_args!(" {comparison} {}", Shortest(side)))
    }

    fn sum(
        &mut self,
        label: &str,
        condition: Option<&Condition>,
        terms: impl Iterator<Item = (usize, f64)>,
    ) -> io::Result<()> {
        let _ = write!(self.line, " {label}:");
        if let Some(&Condition { variable, value }) = condition {
            let _ = write!(
                self.line,
                " {} = {} ->",
                self.columns.get(variable),
                u8::from(value)
            );
        }
        for (column, value) in terms {
            self.break_long_line()?;
            let (sign, name) = (sign(value), self.columns.get(column));
            let _ = match value.abs() {
                1.0 => write!(self.line, " {sign} {name}"),
                size => write!(self.line, " {sign} {} {name}", Shortest(size)),
            };
        }
        Ok(())
    }

    fn bounds(&mut self, index: usize, column: Column<'_>) -> io::Result<()> {
        let name = self.columns.get(index);
        let (lower, upper) = (Shortest(column.lower), Shortest(column.upper));
        match (column.lower, column.upper) {
            (0.0, f64::INFINITY) => Ok(()),
            (f64::NEG_INFINITY, f64::INFINITY) => writeln!(self.out, " {name} free"),
            (_, f64::INFINITY) => writeln!(self.out, " {name} >= {lower}"),
            _ if column.lower == column.upper => writeln!(self.out, " {name} = {lower}"),
            _ => writeln!(self.out, " {lower} <= {name} <= {upper}"),
        }
    }

    fn list(
        &mut self,
        header: &str,
        program: &Program,
        wanted: fn(Column<'_>) -> bool,
    ) -> io::Result<()> {
        if !program.columns().any(wanted) {
            return Ok(());
        }
        writeln!(self.out, "{header}")?;
        for (j, _) in program.columns().enumerate().filter(|it| wanted(it.1)) {
            self.break_long_line()?;
            self.line.extend([" ", self.columns.get(j)]);
        }
        self.end_line(format_args!(""))
    }

    fn sets(&mut self, program: &Program) -> io::Result<()> {
        let sets = program.special_ordered_sets();
        let names = Labels::new(sets.iter().map(|set| set.name.as_str()), 's', repair);
        if !sets.is_empty() {
            writeln!(self.out, "SOS")?;
        }
        for (k, set) in sets.iter().enumerate() {
            let _ = write!(self.line, " {}: S{}::", names.get(k), set.kind.width());
            for &(j, weight) in &set.members {
                self.break_long_line()?;
                let _ = write!(self.line, " {}:{}", self.columns.get(j), Shortest(weight));
            }
            self.end_line(format_args!(""))?;
        }
        Ok(())
    }

    fn break_long_line(&mut self) -> io::Result<()> {
        if self.line.len() >= LINE_BYTES {
            self.end_line(format_args!(""))?;
        }
        Ok(())
    }

    fn end_line(&mut self, ending: fmt::Arguments<'_>) -> io::Result<()> {
        writeln!(self.out, "{}{ending}", self.line)?;
        self.line.clear();
        Ok(())
    }
}
