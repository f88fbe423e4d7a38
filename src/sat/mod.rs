//! Conflict-driven clause learning (Marques-Silva and Sakallah, 1999) over clauses and
//! pseudo-Boolean rows.
//!
//! A 0-1 problem is read as a [`formula`] in whole numbers, and given to one [`solver`] or to a
//! [`portfolio`] of them.

pub(crate) mod cliques;
mod exchange;
mod formula;
mod portfolio;
mod row;
mod solver;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use exchange::{Batch, Exchange};
pub(crate) use formula::Formula;
pub(crate) use portfolio::Portfolio;
pub(crate) use row::{LARGEST_TOTAL, Row, Term};
pub(crate) use solver::{Answer, ClauseId, Learning, Mode, ProofSink, Restarts, Solver, Vsids};
