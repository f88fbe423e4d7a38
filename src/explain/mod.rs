//! Why an answer is as it is: the [`ranging()`] of an optimal one, and the [`conflict`] behind an
//! infeasible one.
//!
//! A conflict is an irreducible infeasible subsystem (IIS): some rows and bounds that cannot all
//! hold, of which none can be spared. A simplex ray, where there is one, names nearly such a set at
//! once. Members are then left out, in groups, for as long as the rest stay infeasible.

mod filter;
mod ranging;
mod subsystem;

pub use ranging::{Ranging, ranging};

use crate::model::{Control, Error, Options, Program, Result, Solution, Status, guarded};

/// Rows and bounds that no point meets, given that integer variables are whole.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// Rows, then bounds, each in the program's order.
    pub members: Vec<Member>,
    /// Whether a solution was found for the set without each one of its members. If
    /// not, because of a limit, the set is still infeasible but may be too large.
    pub is_irreducible: bool,
}

/// One side of a row, or one bound of a variable, by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Member {
    /// A row's lower side.
    RowLower(usize),
    /// A row's upper side.
    RowUpper(usize),
    /// A variable's lower bound.
    ColumnLower(usize),
    /// A variable's upper bound.
    ColumnUpper(usize),
}

/// Finds a conflict in a program that `solution`, its answer, calls infeasible. At a
/// limit it gives the smallest that it has.
///
/// # Errors
/// [`Error::Invalid`] when the answer is not `infeasible`, and [`Error::Unsupported`]
/// when the program's file has whole numbers that a double cannot hold, or it has
/// constraints besides rows and bounds.
pub fn conflict(program: &Program, solution: &Solution, options: &Options) -> Result<Conflict> {
    if solution.status != Status::Infeasible {
        let cause = format!("the answer is {}, so there is no conflict", solution.status);
        return Err(Error::Invalid(cause));
    }
    if let Some(cause) = &program.rounded_input {
        return Err(Error::Unsupported(format!("cannot explain: {cause}")));
    }
    program.check_plain("the search for a conflict")?;
    if options.lazy_constraints.is_some() {
        let cause = "the search for a conflict takes no lazy constraints";
        return Err(Error::Unsupported(cause.into()));
    }
    let (ray, control) = (solution.ray.as_deref(), Control::new(options));
    guarded(|| filter::reduce(program, ray, options, &control))
}
