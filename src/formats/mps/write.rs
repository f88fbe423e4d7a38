//! Writes free MPS that depends on no dialect, but for the objective's constant:
//! the sense, and every bound that readers default differently, are spelled out.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::formats::labels::{self, Labels};
use crate::formats::number::{self, Shortest};
use crate::model::{Column, Program, Sense};

/// What all readers take as infinite.
const NO_BOUND: f64 = 1e30;

/// A row as MPS states it.
struct Statement {
    kind: char,
    rhs: f64,
    range: Option<f64>,
    /// The name and upper side of a second row, where no range gives both sides exactly.
    twin: Option<(String, f64)>,
}

pub(in crate::formats) fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    let mut columns = Labels::new(
        program.columns().map(|column| column.name),
        'x',
        repair_column,
    );
    let mut rows = Labels::new(program.rows().map(|row| row.name), 'r', repair);
    let objective = rows.fresh("obj");
    let statements: Vec<_> = (0..program.rows().len())
        .map(|i| statement(program, i, &mut rows))
        .collect();

    let title = format!("NAME          {}", labels::title(program.name()));
    writeln!(out, "{}", title.trim_end())?;
    if program.sense() == Sense::Maximize {
        writeln!(out, "OBJSENSE\n    MAX")?;
    }
    writeln!(out, "ROWS\n N  {objective}")?;
    for (i, statement) in statements.iter().enumerate() {
        writeln!(out, " {}  {}", statement.kind, rows.get(i))?;
        if let Some((twin, _)) = &statement.twin {
            writeln!(out, " L  {twin}")?;
        }
    }

    writeln!(out, "COLUMNS")?;
    let by_column = program.rows.transposed(program.cost.len());
    let mut between_markers = false;
    for (j, column) in program.columns().enumerate() {
        if std::mem::replace(&mut between_markers, column.integer) != column.integer {
            marker(out, column.integer)?;
        }
        let name = columns.get(j);
        if column.cost != 0.0 || by_column.range(j).is_empty() {
            line(out, "", name, &objective, column.cost)?;
        }
        for (i, value) in by_column.entries(j) {
            line(out, "", name, rows.get(i), value)?;
            if let Some((twin, _)) = &statements[i].twin {
                line(out, "", name, twin, value)?;
            }
        }
    }
    if between_markers {
        marker(out, false)?;
    }

    // Other readers tell a set from a row or a column by its name.
    let sets = ["RHS", "RNG"].map(|it| rows.fresh(it));
    let bounds = columns.fresh("BND");
    let offset = (objective.as_str(), program.offset());
    write_sides(out, &statements, &rows, &sets, offset)?;
    writeln!(out, "BOUNDS")?;
    for (j, column) in program.columns().enumerate() {
        write_bounds(out, &bounds, columns.get(j), column)?;
    }
    write_logic(out, program, &statements, &rows, &columns)?;
    writeln!(out, "ENDATA")
}

fn write_logic(
    out: &mut dyn Write,
    program: &Program,
    statements: &[Statement],
    rows: &Labels<'_>,
    columns: &Labels<'_>,
) -> io::Result<()> {
    let (sets, conditions) = (&program.logic.sets, &program.logic.conditions);
    let names = Labels::new(sets.iter().map(|set| set.name.as_str()), 's', repair_set);
    if !sets.is_empty() {
        writeln!(out, "SOS")?;
    }
    for (k, set) in sets.iter().enumerate() {
        writeln!(out, " S{} {}", set.kind.width(), names.get(k))?;
        for &(j, weight) in &set.members {
            writeln!(out, "    {:<8}  {}", columns.get(j), Shortest(weight))?;
        }
    }
    if !conditions.is_empty() {
        writeln!(out, "INDICATORS")?;
    }
    for (&i, condition) in conditions {
        let twin = statements[i].twin.as_ref().map(|it| it.0.as_str());
        for row in [rows.get(i)].into_iter().chain(twin) {
            line(
                out,
                "IF",
                row,
                columns.get(condition.variable),
                condition.value.into(),
            )?;
        }
    }
    Ok(())
}

/// `S1 7` would be a member of the set before, if a column is called `S1`.
fn repair_set(name: &str) -> Cow<'_, str> {
    match number::parse(name) {
        Some(_) => Cow::Owned(format!("_{name}")),
        None => repair(name),
    }
}

fn repair(name: &str) -> Cow<'_, str> {
    // SCIP reads no longer name. A suffix may still be added.
    let name = if name.len() > 255 {
        &name[..name.floor_char_boundary(240)]
    } else {
        name
    };
    let name = labels::replacing(name, |c| c > ' ' && !c.is_control());
    if name.starts_with('$') || name.eq_ignore_ascii_case("'MARKER'") {
        Cow::Owned(format!("_{name}"))
    } else {
        name
    }
}

/// A column's name opens its lines, where HiGHS takes these for a header however it is indented.
fn repair_column(name: &str) -> Cow<'_, str> {
    let headers = ["NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION"];
    match headers
        .iter()
        .any(|header| header.eq_ignore_ascii_case(name))
    {
        true => Cow::Owned(format!("_{name}")),
        false => repair(name),
    }
}

fn statement(program: &Program, row: usize, names: &mut Labels<'_>) -> Statement {
    let (lower, upper) = (program.row_lower[row], program.row_upper[row]);
    let plain = |kind, rhs| Statement {
        kind,
        rhs,
        range: None,
        twin: None,
    };
    match (lower.is_finite(), upper.is_finite()) {
        (false, false) => return plain('N', 0.0),
        (false, true) => return plain('L', upper),
        (true, false) => return plain('G', lower),
        (true, true) if lower == upper => return plain('E', lower),
        (true, true) => {}
    }
    let width = upper - lower;
    for range in [width, width.next_up(), width.next_down()] {
        // Other readers take a range this wide as none.
        let usable = range > 0.0 && range < crate::model::tolerance::INFINITE;
        if usable && lower + range == upper {
            return Statement {
                range: Some(range),
                ..plain('G', lower)
            };
        }
        if usable && upper - range == lower {
            return Statement {
                range: Some(range),
                ..plain('L', upper)
            };
        }
    }
    let twin = names.fresh(&format!("{}_upper", names.get(row)));
    Statement {
        twin: Some((twin, upper)),
        ..plain('G', lower)
    }
}

fn write_sides(
    out: &mut dyn Write,
    statements: &[Statement],
    rows: &Labels<'_>,
    [sides, ranges]: &[String; 2],
    (objective, offset): (&str, f64),
) -> io::Result<()> {
    writeln!(out, "RHS")?;
    if offset != 0.0 {
        line(out, "", sides, objective, -offset)?;
    }
    for (i, statement) in statements.iter().enumerate() {
        if statement.rhs != 0.0 {
            line(out, "", sides, rows.get(i), statement.rhs)?;
        }
        if let Some((twin, upper)) = &statement.twin {
            line(out, "", sides, twin, *upper)?;
        }
    }
    if statements.iter().any(|statement| statement.range.is_some()) {
        writeln!(out, "RANGES")?;
    }
    for (i, statement) in statements.iter().enumerate() {
        if let Some(range) = statement.range {
            line(out, "", ranges, rows.get(i), range)?;
        }
    }
    Ok(())
}

fn write_bounds(out: &mut dyn Write, set: &str, name: &str, column: Column<'_>) -> io::Result<()> {
    let Column {
        lower,
        upper,
        integer,
        ..
    } = column;
    let flag = |out: &mut dyn Write, kind: &str| writeln!(out, " {kind} {set:<8}  {name}");
    if column.semi_continuous {
        match lower.is_finite() {
            true => line(out, "LO", set, name, lower)?,
            false => flag(out, "MI")?,
        }
        line(
            out,
            if integer { "SI" } else { "SC" },
            set,
            name,
            if upper.is_finite() { upper } else { NO_BOUND },
        )?;
        // To some readers, Perron among them, `SC` with 0 states no bound.
        return if upper == 0.0 {
            line(out, "UP", set, name, upper)
        } else {
            Ok(())
        };
    }
    if lower == upper {
        return line(out, "FX", set, name, lower);
    }
    if integer && (lower, upper) == (0.0, 1.0) {
        return flag(out, "BV");
    }
    if lower.is_infinite() && upper.is_infinite() {
        return flag(out, "FR");
    }
    if lower.is_infinite() {
        flag(out, "MI")?;
    } else if lower != 0.0 || upper < 0.0 {
        line(out, "LO", set, name, lower)?;
    }
    if upper.is_finite() {
        line(out, "UP", set, name, upper)?;
    } else if integer {
        flag(out, "PL")?;
    }
    Ok(())
}

/// Short names land in the fixed columns, so that fixed readers take the file too.
fn line(out: &mut dyn Write, kind: &str, first: &str, second: &str, value: f64) -> io::Result<()> {
    writeln!(
        out,
        " {kind:<2} {first:<8}  {second:<8}  {}",
        Shortest(value)
    )
}

fn marker(out: &mut dyn Write, opens: bool) -> io::Result<()> {
    let kind = if opens { "INTORG" } else { "INTEND" };
    writeln!(out, "    MARKER    'MARKER'                 '{kind}'")
}
