//! `--competition`: the `s`, `o` and `v` lines and the exit codes of the SAT and
//! pseudo-Boolean contests.

use std::process::ExitCode;

use crate::formats::{Format, ProgramFile};
use crate::{Error, Program, Result, Solution, Status, verify};

use crate::cli::solving::Session;
use crate::cli::{answer, console};

const EXIT_SATISFIABLE: u8 = 10;
const EXIT_UNSATISFIABLE: u8 = 20;
const EXIT_OPTIMUM: u8 = 30;
const LINE_BYTES: usize = 72;

/// A `v` line can only say true or false.
pub fn check_program(program: &Program) -> Result<()> {
    match program
        .columns()
        .find(|column| !column.integer || column.lower < 0.0 || column.upper > 1.0)
    {
        Some(column) => Err(Error::Unsupported(format!(
            "--competition takes 0-1 programs, and `{}` is not a 0-1 variable",
            column.name
        ))),
        None => Ok(()),
    }
}

/// The `o` line of a solution, with every digit.
pub fn objective_line(program: &Program, values: &[f64]) -> Option<String> {
    let rounded = verify::check(program, values).ok()?;
    let exact = verify::whole_objective(program, values);
    Some(format!(
        "o {}\n",
        exact.unwrap_or_else(|| (rounded + 0.0).to_string())
    ))
}

/// Prints the closing lines. There is no `file` when the limit came before its end.
pub fn print(
    file: Option<&ProgramFile>,
    solution: &Solution,
    session: &Session,
) -> Result<ExitCode> {
    let has_objective = file.is_some_and(|file| file.has_objective);
    let is_exact = !session.flags.allows_gap() || solution.gap() == Some(0.0);
    let (verdict, code) = match solution.status {
        Status::Optimal if has_objective && is_exact => ("OPTIMUM FOUND", EXIT_OPTIMUM),
        Status::Optimal | Status::Feasible => ("SATISFIABLE", EXIT_SATISFIABLE),
        Status::Infeasible => ("UNSATISFIABLE", EXIT_UNSATISFIABLE),
        _ => ("UNKNOWN", 0),
    };
    let mut text = String::new();
    if session.flags.stats || solution.reason.is_some() {
        for line in answer::text(solution, session).lines() {
            text += &format!("c {line}\n");
        }
    }
    text += &format!("s {verdict}\n");
    if let (Some(file), Some(values)) = (file, &solution.values) {
        append_values(&mut text, file, values);
    }
    console::print(&text)?;
    Ok(ExitCode::from(code))
}

fn append_values(text: &mut String, file: &ProgramFile, values: &[f64]) {
    let is_formula = file.format == Format::Cnf;
    let mut line_start = text.len();
    text.push('v');
    for (column, &value) in file.program.columns().zip(values) {
        if text.len() - line_start > LINE_BYTES {
            line_start = text.len();
            text.push_str("\nv");
        }
        let number = column.name.strip_prefix('x').filter(|_| is_formula);
        text.push_str(if value > 0.5 { " " } else { " -" });
        text.push_str(&console::printable(number.unwrap_or(column.name)));
    }
    text.push_str(if is_formula { " 0\n" } else { "\n" });
}
