//! The problem while it is being reduced, and what can be read off it.
//!
//! Rows and columns keep their original numbers until [`Workspace::finish`].

use super::effort::{Effort, Queue};
use super::matrix::Matrix;
use super::postsolve::{Postsolve, Saved, Trail};
pub(super) use super::rule::Rule;
pub(super) use super::state::{Column, Row};
use super::{Goal, Outcome, Reduction};
use crate::model::tolerance::EQUAL;
use crate::model::{Problem, Technique};

/// A search of the whole matrix may always take this many ticks.
const BASE_ALLOWANCE: usize = 100_000;

/// Reductions that stand in the way of better ones wait for a later stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Early,
    /// Slacks with a cost leave their equations, which can then eliminate no other column.
    Slacks,
    /// Rows tighten the bounds of continuous columns, which then no longer look free.
    Bounds,
}

pub(super) struct Workspace<'a> {
    pub goal: Goal,
    pub matrix: Matrix,
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    pub offset: f64,
    /// A substitution may move no more than this into the offset, or its rounding would
    /// bury the other costs.
    pub largest_shift: f64,
    pub row_queue: Queue,
    pub column_queue: Queue,
    pub trail: Trail,
    /// A row that cannot be met, and 1 if that is on its lower side, else −1.
    pub refuted_row: Option<(usize, f64)>,
    pub effort: Effort<'a>,
    /// How often each [`Rule`] has applied.
    pub applied: [usize; Rule::COUNT],
    /// How many rows and columns are left.
    pub remaining: usize,
    pub stage: Stage,
    /// The ticks that probing may still earn by its successes.
    pub probing_rewards: usize,
}

impl<'a> Workspace<'a> {
    pub fn count(&mut self, rule: Rule) {
        self.applied[rule as usize] += 1;
    }

    /// Runs a reduction unless it is switched off, and counts what it changed.
    #[inline]
    pub fn attempt<T>(
        &mut self,
        technique: Technique,
        reduce: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let call = self.effort.control.call(technique)?;
        let before = call.is_counted().then(|| self.changes());
        let result = reduce(self);
        call.found(before.map_or(0, |before| self.changes() - before));
        Some(result)
    }

    /// The same for a reduction that may end presolve. Switched off, it gives the default.
    #[inline]
    pub fn try_to<T: Default>(
        &mut self,
        technique: Technique,
        reduce: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.attempt(technique, reduce).unwrap_or(Ok(T::default()))
    }

    pub fn changes(&self) -> usize {
        self.applied.iter().sum()
    }

    /// Keeps the terms of `row` but that of `column`, for a postsolve.
    pub fn save_rest(&mut self, row: usize, column: usize) -> Saved {
        let terms = self.matrix.rows.terms(row);
        self.trail.save(terms.filter(|term| term.0 != column))
    }

    /// The rows, columns and entries that are left.
    pub fn size(&self) -> usize {
        self.remaining
            + (0..self.rows.len())
                .map(|row| self.matrix.rows.len(row))
                .sum::<usize>()
    }

    /// A limit of its own for a search that could take quadratic time.
    pub fn allowance(&self, ticks_per_entry: usize) -> Effort<'a> {
        self.effort
            .fresh(BASE_ALLOWANCE + ticks_per_entry * self.size())
    }

    /// Whether `row` alone keeps `column` from passing its bound toward `step`.
    #[inline]
    pub fn row_implies_bound(&self, row: &Row, column: usize, coefficient: f64, step: f64) -> bool {
        let column = &self.columns[column];
        let (own, left) = (
            column.range(coefficient),
            row.range_left_to(column, coefficient),
        );
        let tolerance = if row.whole {
            0.0
        } else {
            EQUAL * coefficient.abs().min(row.unit)
        };
        if coefficient * step > 0.0 {
            left.1 <= own.1 + tolerance
        } else {
            left.0 >= own.0 - tolerance
        }
    }

    /// Whether the bound of `column` toward `step` is missing or follows from a row.
    pub fn bound_is_implied(&mut self, column: usize, step: f64) -> bool {
        if self.columns[column].bound_toward(step).is_infinite() {
            return true;
        }
        let found = self.matrix.columns.terms(column).position(|(row, value)| {
            let row = &self.rows[row];
            row.blocks(value * step) && self.row_implies_bound(row, column, value, step)
        });
        self.effort
            .spend(found.unwrap_or(self.matrix.columns.len(column)));
        found.is_some()
    }

    /// Renumbers what is left into a problem of its own.
    pub fn finish(self) -> Outcome<Reduction> {
        let mut clock = self.effort.fresh(0);
        clock.insist(0)?;
        let mut problem = Problem {
            offset: self.offset,
            ..Problem::default()
        };
        let mut kept_columns = Vec::new();
        let mut entry_count = 0;
        for (j, column) in self
            .columns
            .iter()
            .enumerate()
            .filter(|(_, column)| column.alive)
        {
            problem.push_column(column.cost, column.lower, column.upper, column.integer);
            kept_columns.push(j as u32);
            entry_count += self.matrix.columns.len(j);
        }
        let mut renumbered_rows = vec![0; self.rows.len()];
        let mut kept_rows = Vec::new();
        for (i, row) in self.rows.iter().enumerate().filter(|(_, row)| row.alive) {
            renumbered_rows[i] = kept_rows.len() as u32;
            kept_rows.push(i as u32);
            let (lower, upper) = row.safe_sides(self.goal, self.matrix.rows.largest(i));
            problem.row_lower.push(lower);
            problem.row_upper.push(upper);
        }
        problem.columns.index.reserve(entry_count);
        problem.columns.value.reserve(entry_count);
        for &j in &kept_columns {
            clock.insist(1 + self.matrix.columns.len(j as usize))?;
            let terms = self.matrix.columns.terms(j as usize);
            problem
                .columns
                .push_outer(terms.map(|(i, value)| (renumbered_rows[i] as usize, value)));
        }
        problem
            .columns
            .transpose_into(kept_rows.len(), &mut problem.rows);
        if !(0..kept_columns.len()).all(|j| problem.columns.outer(j).0.is_sorted()) {
            clock.insist(entry_count)?;
            problem.index_columns();
        }
        let size = (self.rows.len(), self.columns.len());
        let postsolve = Postsolve::new(self.trail, size, kept_rows, kept_columns, &problem);
        Ok(Reduction { problem, postsolve })
    }
}
