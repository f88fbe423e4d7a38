//! The linear relaxation, whose multipliers are only advice: they are rounded to whole
//! numbers, and what counts is the exact sum that those give.
//!
//! It minimises the goal's shortfall, so a node is refuted when that is above zero.

use super::inequality::{Inequality, LARGEST_SUM, Sum};
use super::log::Operation;
use crate::graph::Literal;
use crate::lp::{Limits, LpStatus, Simplex};
use crate::model::{ColumnIndex, Control, Problem, SparseMatrix, tolerance};
use crate::sat::Solver;

/// The pivots of one try at a branch.
const TRIAL_PIVOTS: u64 = 30;

pub(super) struct Relaxation {
    simplex: Simplex,
    pub rows: Vec<Inequality>,
    /// The inequality that asks for a better solution.
    pub goal: Option<Inequality>,
    /// The variable of each column, and the column of each variable that has one.
    variables: Vec<usize>,
    column_of: Vec<usize>,
    /// By column, as the simplex has them.
    fixed: Vec<Option<bool>>,
    /// The last optimum, by variable.
    pub point: Vec<f64>,
    is_solved: bool,
    /// A shortfall below this may be rounding error.
    noise: f64,
    pub sum: Sum,
    ticks: u64,
}

impl Relaxation {
    pub fn new(variable_count: usize, rows: Vec<Inequality>, goal: Option<Inequality>) -> Self {
        let (mut problem, mut variables) = (Problem::default(), Vec::new());
        let mut column_of = vec![usize::MAX; variable_count];
        for (variable, _) in rows.iter().chain(&goal).flat_map(|row| row.coefficients()) {
            if column_of[variable] == usize::MAX {
                column_of[variable] = problem.push_column(0.0, 0.0, 1.0, false);
                variables.push(variable);
            }
        }
        for row in &rows {
            problem.push_row(row.side() as f64, f64::INFINITY, entries(row, &column_of));
        }
        if let Some(goal) = &goal {
            problem.offset = goal.side() as f64;
            entries(goal, &column_of).for_each(|(column, value)| problem.cost[column] = -value);
        }
        problem.index_columns();
        Self {
            simplex: Simplex::new(&problem),
            noise: tolerance::PRIMAL
                + tolerance::ROUNDING * goal.as_ref().map_or(0.0, |it| it.size()),
            rows,
            goal,
            fixed: vec![None; variables.len()],
            variables,
            column_of,
            point: vec![0.0; variable_count],
            is_solved: false,
            sum: Sum::new(variable_count),
            ticks: 0,
        }
    }

    pub fn ticks(&self) -> u64 {
        self.ticks + self.simplex.work()
    }

    /// The variables that it has columns for.
    pub fn variables(&self) -> &[usize] {
        &self.variables
    }

    pub fn has_columns_for(&self, row: &Inequality) -> bool {
        (row.coefficients()).all(|(variable, _)| self.column_of[variable] != usize::MAX)
    }

    pub fn shortfall(&self) -> f64 {
        self.simplex.objective()
    }

    pub fn is_short(&self) -> bool {
        self.shortfall() >= self.noise
    }

    /// Solves under the solver's assignment.
    pub fn solve(&mut self, solver: &Solver, pivots: u64, control: &Control) -> LpStatus {
        self.ticks += 100 + 4 * self.variables.len() as u64;
        for (column, &variable) in self.variables.iter().enumerate() {
            let value = solver.value(variable);
            let old = std::mem::replace(&mut self.fixed[column], value);
            if old != value {
                let (lower, upper) = value.map_or((0.0, 1.0), |it| (it.into(), it.into()));
                self.simplex
                    .set_column_bounds(ColumnIndex(column), lower, upper);
                self.is_solved &= old.is_none() && self.point[variable] == lower;
            }
        }
        if self.is_solved {
            return LpStatus::Optimal;
        }
        let status = self.simplex.solve(self.limits(pivots), control);
        if status == LpStatus::Optimal {
            for (&variable, &value) in self.variables.iter().zip(self.simplex.values()) {
                self.point[variable] = value;
            }
            self.is_solved = true;
        }
        status
    }

    fn limits(&self, iterations: u64) -> Limits {
        let mut limits = Limits::NONE;
        limits.iterations = iterations;
        if self.goal.is_some() {
            limits.cutoff = self.noise;
        }
        limits
    }

    /// The shortfall after a few pivots with `literal` true; `None` if that refutes it.
    pub fn try_literal(&mut self, literal: Literal, control: &Control) -> Option<f64> {
        let (column, value) = (
            self.column_of[literal.variable()],
            literal.is_positive().into(),
        );
        let limits = self.limits(TRIAL_PIVOTS);
        let trial = self
            .simplex
            .try_bounds(ColumnIndex(column), value, value, limits, control);
        let is_refuted = matches!(trial.status, LpStatus::Infeasible | LpStatus::Cutoff);
        (!is_refuted).then_some(trial.objective)
    }

    /// Whether, at an optimum, the reduced cost of an open variable rules a value out.
    pub fn can_fix(&self) -> bool {
        let room = self.noise - self.shortfall();
        let mut columns = self.simplex.reduced_costs().iter().zip(&self.fixed);
        columns.any(|(cost, fixed)| fixed.is_none() && cost.abs() > room)
    }

    /// The sum of the goal and the rows by their duals, or of the rows by the ray.
    /// Rounding costs it at most `precision` of the margin that matters.
    pub fn lemma(&mut self, status: LpStatus, precision: f64) -> (Inequality, Vec<Operation>) {
        let (multipliers, goal) = match status {
            LpStatus::Infeasible => (self.simplex.farkas_ray(), None),
            _ => (self.simplex.duals(), self.goal.as_ref()),
        };
        let used: Vec<_> = (self.rows.iter().zip(multipliers.iter().copied()))
            .filter(|&(_, y)| y > 0.0 && y.is_finite())
            .chain(goal.map(|goal| (goal, 1.0)))
            .collect();
        let (mut sizes, mut reach, mut largest) = (0.0, 0.0, 0.0);
        for &(row, y) in &used {
            let size = row.size();
            (sizes, reach) = (sizes + size, reach + y * size);
            largest = f64::max(largest, y * row.largest_weight() as f64);
            self.ticks += 3 * row.terms.len() as u64;
        }
        // A ray comes without its margin, so that is guessed.
        let margin = goal.map_or(1e-2 * largest, |_| self.shortfall().abs().max(self.noise));
        let scale = (sizes / (precision * margin)).min(LARGEST_SUM / reach);
        // A whole scale keeps the goal's own multiplier exact.
        let scale = if goal.is_some() { scale.ceil() } else { scale };
        let mut steps = Vec::new();
        for (row, y) in used {
            let factor = (scale * y).round();
            if factor >= 1.0 && factor * row.size() <= 2.0 * LARGEST_SUM {
                self.sum.add(row, factor as i128);
                steps.push(Operation::Add(row.id, factor as i128));
            }
        }
        (self.sum.take_unsorted(), steps)
    }

    /// For each basic variable, it and its place in the basis.
    pub fn basic_variables(&self) -> impl Iterator<Item = (usize, usize)> {
        let basics = self.simplex.basic_variables().iter().enumerate();
        basics.filter_map(|(place, &column)| Some((*self.variables.get(column as usize)?, place)))
    }

    /// The multipliers by row that give the tableau's row at `place`.
    pub fn tableau_row(&mut self, place: usize) -> Vec<(u32, f64)> {
        let mut multipliers = Vec::new();
        self.simplex.inverse_row(place, &mut multipliers);
        multipliers
    }

    pub fn add_rows(&mut self, rows: Vec<Inequality>) {
        let mut matrix = SparseMatrix::default();
        for row in &rows {
            matrix.push_outer(entries(row, &self.column_of));
        }
        let lower: Vec<_> = rows.iter().map(|row| row.side() as f64).collect();
        (self.simplex).add_rows(&matrix, &lower, &vec![f64::INFINITY; rows.len()]);
        self.rows.extend(rows);
        self.is_solved = false;
    }

    /// Removes the rows from `first` on: all, or those that the optimum has no use for.
    pub fn remove_rows(&mut self, first: usize, all: bool) {
        let sums = &self.simplex.statuses()[self.variables.len()..];
        let is_kept = |row| row < first || !all && sums[row] != crate::model::BasisStatus::Basic;
        let keep: Vec<_> = (0..self.rows.len()).map(is_kept).collect();
        self.simplex.delete_rows(&keep);
        let mut keep = keep.into_iter();
        self.rows.retain(|_| keep.next() == Some(true));
        self.is_solved = false;
    }
}

fn entries(row: &Inequality, column_of: &[usize]) -> impl Iterator<Item = (usize, f64)> {
    (row.coefficients()).map(|(variable, value)| (column_of[variable], value as f64))
}
