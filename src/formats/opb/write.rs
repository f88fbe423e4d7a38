//! Writes OPB in the competitions' strict form: only `min:`, `>=` and `=`.

use std::io::{self, Write};

use super::wide::MAX_BITS;
use crate::model::{Program, Sense};

/// Why OPB cannot hold `program`, if it cannot.
pub(in crate::formats) fn obstacle(program: &Program) -> Option<&'static str> {
    let sides = program.row_lower.iter().chain(&program.row_upper);
    let mut numbers = sides
        .filter(|side| side.is_finite())
        .chain(&program.cost)
        .chain(&program.rows.value);
    if !program.is_binary() || program.cost.is_empty() {
        Some("OPB holds only 0-1 variables")
    } else if !numbers.clone().all(|number| number.fract() == 0.0) {
        Some("OPB holds only whole numbers")
    } else if numbers.any(|number| number.abs() >= (1u64 << MAX_BITS) as f64) {
        Some("OPB with a number of 2^60 or more might not read back the same")
    } else if program.offset != 0.0 || program.sense == Sense::Maximize {
        Some("OPB holds only a minimised objective without a constant")
    } else {
        None
    }
}

pub(in crate::formats) fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    let mut statements = Vec::new();
    for (index, row) in program.rows().enumerate() {
        if row.lower == row.upper {
            statements.push((index, 1.0, "=", row.lower));
            continue;
        }
        let sides = [(1.0, row.lower), (-1.0, row.upper)]
            .into_iter()
            .filter(|(_, side)| side.is_finite());
        statements.extend(sides.map(|(sign, side)| (index, sign, ">=", sign * side + 0.0)));
    }
    writeln!(
        out,
        "* #variable= {} #constraint= {}",
        program.cost.len(),
        statements.len()
    )?;
    if program.cost.iter().any(|&cost| cost != 0.0) {
        write!(out, "min: ")?;
        let costs = program.cost.iter().copied().enumerate();
        write_sum(out, costs.filter(|&(_, cost)| cost != 0.0))?;
        writeln!(out, ";")?;
    }
    for (row, sign, relation, side) in statements {
        if program.rows.range(row).is_empty() {
            write_sum(out, [(0, 0.0)].into_iter())?;
        }
        let terms = program.rows.entries(row);
        write_sum(out, terms.map(|(column, value)| (column, sign * value)))?;
        writeln!(out, "{relation} {side:.0} ;")?;
    }
    Ok(())
}

fn write_sum(out: &mut dyn Write, mut terms: impl Iterator<Item = (usize, f64)>) -> io::Result<()> {
    terms.try_for_each(|(column, value)| write!(out, "{value:+.0} x{} ", column + 1))
}
