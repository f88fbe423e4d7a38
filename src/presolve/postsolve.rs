//! The way back from an answer to the reduced problem.
//!
//! Steps are undone last first, so each finds the problem as it left it. Each
//! keeps one invariant: a nonbasic status agrees with the sign of its dual, even
//! where the two bounds coincide. A row that no step restores is basic, with a
//! dual of zero.

use super::Goal;
use super::doubleton::BoundTransfer;
use super::fixed_column::FixedColumn;
use super::forcing_row::ForcingRow;
use super::integer::implied_integers::ScaledColumn;
use super::parallel_columns::MergedColumns;
use super::parallel_rows::MergedRows;
use super::singleton_row::SingletonRow;
use super::slack_column::SlackColumn;
use super::substitution::Substitution;
use super::tight_row::TightRow;
use crate::model::tolerance::NOISE;
use crate::model::{BasisStatus, ColumnIndex, KeptColumns, Problem};

/// A basic solution with its duals: `reduced_costs = cost − Aᵀ duals`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Vertex {
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    /// The columns, then the rows.
    pub statuses: Vec<BasisStatus>,
}

impl Vertex {
    pub(super) fn row_status(&mut self, row: usize) -> &mut BasisStatus {
        &mut self.statuses[self.values.len() + row]
    }
}

/// The status at the upper limit for a positive `step`, else at the lower.
pub(super) fn status_toward(step: f64) -> BasisStatus {
    if step > 0.0 {
        BasisStatus::AtUpper
    } else {
        BasisStatus::AtLower
    }
}

/// The direction of the limit that `status` is at, if it is at one.
pub(super) fn direction_of(status: BasisStatus) -> Option<f64> {
    match status {
        BasisStatus::AtLower => Some(-1.0),
        BasisStatus::AtUpper => Some(1.0),
        BasisStatus::Basic | BasisStatus::Free => None,
    }
}

/// Which of two limits a reduction tightened.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tightened {
    pub lower: bool,
    pub upper: bool,
}

impl Tightened {
    /// The direction of the limit that `status` is at, if that limit was tightened.
    pub fn holding(self, status: BasisStatus) -> Option<f64> {
        direction_of(status).filter(|&step| if step > 0.0 { self.upper } else { self.lower })
    }
}

/// A row or column as it once was, kept in the trail.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Saved {
    start: usize,
    end: usize,
}

#[derive(Debug)]
pub(super) enum Record {
    BoundTransfer(BoundTransfer),
    FixedColumn(FixedColumn),
    ForcingRow(ForcingRow),
    MergedColumns(MergedColumns),
    MergedRows(MergedRows),
    ScaledColumn(ScaledColumn),
    SingletonRow(SingletonRow),
    SlackColumn(Box<SlackColumn>),
    Substitution(Substitution),
    TightRow(TightRow),
}

/// The steps taken, and the rows and columns that they saved, end to end.
#[derive(Debug)]
pub(super) struct Trail {
    keeps_duals: bool,
    steps: Vec<Record>,
    terms: Vec<(usize, f64)>,
}

impl Trail {
    pub fn new(goal: Goal) -> Self {
        Self {
            keeps_duals: goal == Goal::Linear,
            steps: Vec::new(),
            terms: Vec::new(),
        }
    }

    pub fn push(&mut self, step: Record) {
        self.steps.push(step);
    }

    /// Records a step that changes no value, if duals are wanted.
    pub fn push_for_duals(&mut self, step: Record) {
        if self.keeps_duals {
            self.steps.push(step);
        }
    }

    pub fn save(&mut self, terms: impl Iterator<Item = (usize, f64)>) -> Saved {
        let start = self.terms.len();
        self.terms.extend(terms);
        let end = self.terms.len();
        Saved { start, end }
    }

    /// Saves terms that only the duals need, if those are wanted.
    pub fn save_for_duals(&mut self, terms: impl Iterator<Item = (usize, f64)>) -> Saved {
        if self.keeps_duals {
            self.save(terms)
        } else {
            Saved::default()
        }
    }

    pub fn terms(&self, saved: Saved) -> &[(usize, f64)] {
        &self.terms[saved.start..saved.end]
    }

    pub fn dot(&self, saved: Saved, dense: &[f64]) -> f64 {
        self.terms(saved)
            .iter()
            .map(|&(index, value)| value * dense[index])
            .sum()
    }
}

/// Turns answers to a reduced problem into answers to the original.
#[derive(Debug)]
pub(crate) struct Postsolve {
    trail: Trail,
    row_count: usize,
    column_count: usize,
    kept_rows: Vec<u32>,
    kept_columns: Vec<u32>,
    /// For each kept column, whether it is an integer.
    integer: Vec<bool>,
    /// For each kept column, then each kept row, whether its limits coincide.
    pinned: Vec<bool>,
}

impl Postsolve {
    pub(super) fn new(
        trail: Trail,
        (row_count, column_count): (usize, usize),
        kept_rows: Vec<u32>,
        kept_columns: Vec<u32>,
        reduced: &Problem,
    ) -> Self {
        let lower = reduced.column_lower.iter().chain(&reduced.row_lower);
        let upper = reduced.column_upper.iter().chain(&reduced.row_upper);
        Self {
            trail,
            row_count,
            column_count,
            kept_rows,
            kept_columns,
            integer: reduced.integer.clone(),
            pinned: lower
                .zip(upper)
                .map(|(lower, upper)| lower == upper)
                .collect(),
        }
    }

    /// For each column of the reduced problem, the column that it came from; for a
    /// merged one, one of its members.
    pub fn origins(&self) -> impl Iterator<Item = ColumnIndex> + Clone {
        self.kept_columns.iter().map(|&it| ColumnIndex(it as usize))
    }

    /// The way between the two problems, if every column that is gone was fixed.
    pub fn kept_columns(&self) -> KeptColumns {
        let fixed = self.values(&vec![0.0; self.kept_columns.len()]);
        KeptColumns::new(self.origins().map(|it| it.0), fixed)
    }

    /// A feasible point of the original, of the same value as this feasible point
    /// of the reduced problem. Integers are rounded first.
    pub fn values(&self, reduced: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.column_count];
        for (k, &column) in self.kept_columns.iter().enumerate() {
            values[column as usize] = if self.integer[k] {
                reduced[k].round()
            } else {
                reduced[k]
            };
        }
        let trail = &self.trail;
        for step in trail.steps.iter().rev() {
            match step {
                Record::FixedColumn(step) => step.restore_value(&mut values),
                Record::MergedColumns(step) => _ = step.restore_values(&mut values),
                Record::ScaledColumn(step) => step.restore_value(&mut values),
                Record::SlackColumn(step) => _ = step.restore_value(trail, &mut values),
                Record::Substitution(step) => step.restore_value(trail, &mut values),
                Record::BoundTransfer(_)
                | Record::ForcingRow(_)
                | Record::MergedRows(_)
                | Record::SingletonRow(_)
                | Record::TightRow(_) => {}
            }
        }
        values
    }

    /// Multipliers that should prove the original infeasible, from those that prove it of
    /// `reduced`. A ray is the limit of duals that grow until the costs no longer count,
    /// so it is undone as such duals are. Steps that rest on the costs can spoil it.
    pub fn ray(&self, reduced: &Problem, multipliers: &[f64]) -> Vec<f64> {
        const GROWTH: f64 = (1u128 << 127) as f64;
        let duals: Vec<f64> = multipliers.iter().map(|y| GROWTH * GROWTH * y).collect();
        let reduced_cost = |j: usize| {
            let terms = reduced.columns.entries(j).map(|(i, a)| -a * duals[i]);
            let (sum, size) = terms.fold((0.0, 0.0), |sums, x| (sums.0 + x, sums.1 + x.abs()));
            if f64::abs(sum) > NOISE * size {
                sum
            } else {
                0.0
            }
        };
        let reduced_costs: Vec<f64> = (0..reduced.column_count()).map(reduced_cost).collect();
        let status = |&dual: &f64| match dual == 0.0 {
            true => BasisStatus::Basic,
            false => status_toward(-dual),
        };
        let vertex = self.vertex(&Vertex {
            values: vec![0.0; reduced_costs.len()],
            statuses: reduced_costs.iter().chain(&duals).map(status).collect(),
            duals,
            reduced_costs,
        });
        let shrink = |y: f64| {
            if y.abs() > GROWTH {
                y / (GROWTH * GROWTH)
            } else {
                0.0
            }
        };
        vertex.duals.into_iter().map(shrink).collect()
    }

    /// An optimal basis of the original from one of the reduced problem, which
    /// must have been made for [`Goal::Linear`].
    pub fn vertex(&self, reduced: &Vertex) -> Vertex {
        debug_assert!(self.trail.keeps_duals);
        let mut vertex = Vertex {
            values: vec![0.0; self.column_count],
            duals: vec![0.0; self.row_count],
            reduced_costs: vec![0.0; self.column_count],
            statuses: vec![BasisStatus::Basic; self.column_count + self.row_count],
        };
        let status = |variable: usize, dual: f64| match reduced.statuses[variable] {
            BasisStatus::Basic => BasisStatus::Basic,
            _ if self.pinned[variable] => status_toward(-dual),
            status => status,
        };
        for (k, &column) in self.kept_columns.iter().enumerate() {
            vertex.values[column as usize] = reduced.values[k];
            vertex.reduced_costs[column as usize] = reduced.reduced_costs[k];
            vertex.statuses[column as usize] = status(k, reduced.reduced_costs[k]);
        }
        for (k, &row) in self.kept_rows.iter().enumerate() {
            vertex.duals[row as usize] = reduced.duals[k];
            *vertex.row_status(row as usize) =
                status(self.kept_columns.len() + k, reduced.duals[k]);
        }
        let trail = &self.trail;
        for step in trail.steps.iter().rev() {
            match step {
                Record::BoundTransfer(step) => step.restore(&mut vertex),
                Record::FixedColumn(step) => step.restore(trail, &mut vertex),
                Record::ForcingRow(step) => step.restore(trail, &mut vertex),
                Record::MergedColumns(step) => step.restore(&mut vertex),
                Record::MergedRows(step) => step.restore(&mut vertex),
                // Only an integer program has these.
                Record::ScaledColumn(_) => {}
                Record::SingletonRow(step) => step.restore(&mut vertex),
                Record::SlackColumn(step) => step.restore(trail, &mut vertex),
                Record::Substitution(step) => step.restore(trail, &mut vertex),
                Record::TightRow(step) => step.restore(&mut vertex),
            }
        }
        vertex
    }
}
