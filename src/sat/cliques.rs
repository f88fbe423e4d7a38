//! Recovers "at most one" rows from the pairs that state them (Biere and others, 2014).
//!
//! Resolution cannot count, so pigeons in pairs take exponential time. As rows, the
//! same facts add up in a few steps of the cutting-planes solver.

use super::formula::Formula;
use super::row::{Row, Term};
use crate::graph::cover_pairs;
use crate::model::Control;

/// The same formula with groups of pairs as rows; `None` if it has no such group, or
/// if the solve is stopped.
pub(crate) fn with_groups(formula: &Formula, control: &Control) -> Option<Formula> {
    let pairs = formula.clauses.iter().filter_map(|it| it.try_into().ok());
    let (groups, is_covered) = cover_pairs(formula.variables, pairs, control)?;
    let row = |group: &[_]| Row {
        terms: (group.iter().map(|&literal| Term { weight: 1, literal })).collect(),
        degree: group.len() as i64 - 1,
    };
    let mut grouped = Formula::new(formula.variables);
    grouped.rows.clone_from(&formula.rows);
    grouped.rows.extend(groups.iter().map(row));
    let mut is_covered = is_covered.into_iter();
    for clause in formula.clauses.iter() {
        if clause.len() != 2 || is_covered.next() == Some(false) {
            grouped.clauses.push(clause.iter().copied());
        }
    }
    (groups.count() > 0).then_some(grouped)
}
