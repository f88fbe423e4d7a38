//! The CPLEX LP format, with what Gurobi, SCIP, HiGHS, GLPK and modelling tools add.

mod declarations;
mod keywords;
mod lexer;
mod logic;
mod read;
mod rows;
mod write;

pub(super) use keywords::opens_objective;
pub(super) use read::read;
pub(super) use write::write;

/// No spelling of a ranged row is common to all readers. So it is written as two
/// rows with this comment between, by which Perron joins them again.
const SAME_ROW: &str = "\\ the upper side of the same row";
/// What word processors put for `-`. A name may not open with one.
const TYPESET_MINUS: [char; 2] = ['\u{2212}', '\u{2013}'];
/// The comment in which CPLEX names a model.
const TITLE: &str = "\\Problem name:";
