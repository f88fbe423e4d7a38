//! The whole pipeline: presolve, search, undo, verify.

use crate::model::{Error, Lcp, Options, Program, Result, Solution};

/// Solves a program.
///
/// # Errors
/// [`Error::Unsupported`] when the chosen method cannot take the program.
pub fn solve(program: &Program, options: &Options) -> Result<Solution> {
    if !program.integer.contains(&true) {
        let control = crate::model::Control::new(options);
        return Ok(control.stamp(crate::linear::solve_linear(program, &control)));
    }
    Err(Error::Unsupported(
        "this build has no engine for programs".into(),
    ))
}

/// Solves a linear complementarity problem.
///
/// # Errors
/// [`Error::Unsupported`] when the chosen method cannot take the problem.
pub fn solve_lcp(_lcp: &Lcp, _options: &Options) -> Result<Solution> {
    Err(Error::Unsupported(
        "this build has no engine for LCPs".into(),
    ))
}
