//! Some rows and bounds as a program of their own, in which each can be switched off,
//! and the checked tests of whether those that are on can hold.

use std::time::Duration;

use super::Member;
use crate::lp::{Limits, LpStatus, Simplex};
use crate::model::{
    ColumnIndex, Control, Options, Problem, Program, Result, RowIndex, Sense, Status, largest_size,
    tolerance,
};
use crate::verify;

/// A search over an integer whose bound was switched off may never end, so it gets
/// this much.
const ENDLESS_NODES: u64 = 20_000;
const ENDLESS_TIME: Duration = Duration::from_secs(10);

pub(super) enum Feasibility {
    /// With a ray, if the relaxation is infeasible too.
    Infeasible(Option<Vec<f64>>),
    Feasible(Vec<f64>),
    Unknown,
}

pub(super) struct Subsystem {
    /// Without costs, names, and the rows and variables that no member has.
    program: Program,
    /// In the indices of `program`, each with its number.
    members: Vec<(Member, f64)>,
    is_on: Vec<bool>,
    simplex: Simplex,
}

impl Member {
    /// All the finite sides and bounds of a program.
    pub(super) fn all(program: &Program) -> Vec<Self> {
        let rows = (0..program.rows().len()).flat_map(|i| [Self::RowLower(i), Self::RowUpper(i)]);
        let columns = 0..program.columns().len();
        let bounds = columns.flat_map(|j| [Self::ColumnLower(j), Self::ColumnUpper(j)]);
        (rows
            .chain(bounds)
            .filter(|it| it.limit(program).is_finite()))
        .collect()
    }

    fn limit(self, program: &Program) -> f64 {
        match self {
            Self::RowLower(i) => program.row_lower[i],
            Self::RowUpper(i) => program.row_upper[i],
            Self::ColumnLower(j) => program.column_lower[j],
            Self::ColumnUpper(j) => program.column_upper[j],
        }
    }

    /// Sets its number, or removes it.
    fn set(self, program: &mut Program, limit: Option<f64>) {
        let (slot, none) = match self {
            Self::RowLower(i) => (&mut program.row_lower[i], f64::NEG_INFINITY),
            Self::RowUpper(i) => (&mut program.row_upper[i], f64::INFINITY),
            Self::ColumnLower(j) => (&mut program.column_lower[j], f64::NEG_INFINITY),
            Self::ColumnUpper(j) => (&mut program.column_upper[j], f64::INFINITY),
        };
        *slot = limit.unwrap_or(none);
    }
}

impl Subsystem {
    /// The sides of one row must be next to each other in `members`. All start on.
    pub fn new(whole: &Program, members: &[Member]) -> Result<Self> {
        let (free_lower, free_upper) = (f64::NEG_INFINITY, f64::INFINITY);
        let mut builder = Program::builder(Sense::Minimize);
        let (mut column_of, mut integer) = (vec![None; whole.cost.len()], Vec::new());
        let mut column = |j: usize| {
            *column_of[j].get_or_insert_with(|| {
                integer.push(whole.integer[j]);
                integer.len() - 1
            })
        };
        let (mut own, mut last_row) = (Vec::new(), None);
        for &member in members {
            let renumbered = match member {
                Member::ColumnLower(j) => Member::ColumnLower(column(j)),
                Member::ColumnUpper(j) => Member::ColumnUpper(column(j)),
                Member::RowLower(i) | Member::RowUpper(i) => {
                    if last_row.replace(i) != Some(i) {
                        let terms = whole.rows.entries(i).map(|(j, value)| (column(j), value));
                        builder.add_row("", free_lower, free_upper, terms);
                    }
                    let row = builder.program.row_lower.len() - 1;
                    match member {
                        Member::RowLower(_) => Member::RowLower(row),
                        _ => Member::RowUpper(row),
                    }
                }
            };
            own.push((renumbered, member.limit(whole)));
        }
        for _ in &integer {
            builder.add_continuous("", 0.0, free_lower, free_upper);
        }
        builder.program.integer = integer;
        let mut program = builder.build()?;
        (own.iter()).for_each(|&(member, limit)| member.set(&mut program, Some(limit)));
        Ok(Self {
            simplex: Simplex::new(&Problem::from_program(&program)),
            program,
            is_on: vec![true; own.len()],
            members: own,
        })
    }

    pub fn is_on(&self, position: usize) -> bool {
        self.is_on[position]
    }

    pub fn switch(&mut self, position: usize, is_on: bool) {
        let ((member, limit), program) = (self.members[position], &mut self.program);
        self.is_on[position] = is_on;
        member.set(program, is_on.then_some(limit));
        match member {
            Member::RowLower(i) | Member::RowUpper(i) => {
                (self.simplex).set_row_bounds(
                    RowIndex(i),
                    program.row_lower[i],
                    program.row_upper[i],
                );
            }
            Member::ColumnLower(j) | Member::ColumnUpper(j) => {
                let (lower, upper) = (program.column_lower[j], program.column_upper[j]);
                self.simplex.set_column_bounds(ColumnIndex(j), lower, upper);
            }
        }
    }

    /// A few pivots from the last basis decide most tests, and a whole solve the rest.
    pub fn test(&mut self, options: &Options, control: &Control) -> Result<Feasibility> {
        if let Some(verdict) = self.test_relaxation(control) {
            return Ok(verdict);
        }
        let mut options = Options {
            threads: options.threads,
            seed: options.seed,
            deterministic: options.deterministic,
            memory_limit: options.memory_limit,
            node_limit: options.node_limit,
            cancel: options.cancel.clone(),
            time_limit: (options.time_limit).map(|it| it.saturating_sub(control.elapsed())),
            ..Options::default()
        };
        if self.has_loosed_an_integer() {
            options.node_limit = options.node_limit.or(Some(ENDLESS_NODES));
            options.time_limit = options.time_limit.into_iter().chain([ENDLESS_TIME]).min();
        }
        let solution = crate::solve(&self.program, &options)?;
        Ok(match (solution.status, solution.values) {
            (Status::Infeasible, _) => Feasibility::Infeasible(solution.ray),
            (_, Some(point)) => Feasibility::Feasible(point),
            _ => Feasibility::Unknown,
        })
    }

    pub fn test_relaxation(&mut self, control: &Control) -> Option<Feasibility> {
        match self.simplex.solve(Limits::NONE, control) {
            LpStatus::Optimal => {
                let point = self.simplex.values();
                self.accepts(point)
                    .then(|| Feasibility::Feasible(point.into()))
            }
            LpStatus::Infeasible => {
                let ray = self.simplex.farkas_ray();
                verify::proves_infeasible(&self.program, ray)
                    .then(|| Feasibility::Infeasible(Some(ray.into())))
            }
            LpStatus::Interrupted => Some(Feasibility::Unknown),
            _ => None,
        }
    }

    fn has_loosed_an_integer(&self) -> bool {
        (self.members.iter().zip(&self.is_on)).any(|(&(member, _), &is_on)| match member {
            Member::ColumnLower(j) | Member::ColumnUpper(j) => !is_on && self.program.integer[j],
            _ => false,
        })
    }

    /// Whether `point` passes the check against the members that are on.
    pub fn accepts(&self, point: &[f64]) -> bool {
        verify::check(&self.program, point).is_ok()
    }

    /// Whether `point` meets a member, by a plain sum with no tolerance.
    pub fn meets(&self, position: usize, point: &[f64]) -> bool {
        let value = |j: usize| {
            if self.program.integer[j] {
                point[j].round()
            } else {
                point[j]
            }
        };
        let sum = |i| (self.program.rows.entries(i).map(|(j, a)| a * value(j))).sum::<f64>();
        match self.members[position] {
            (Member::RowLower(i), limit) => sum(i) >= limit,
            (Member::RowUpper(i), limit) => sum(i) <= limit,
            (Member::ColumnLower(j), limit) => value(j) >= limit,
            (Member::ColumnUpper(j), limit) => value(j) <= limit,
        }
    }

    /// Switches off the members that `ray` has no use for, if it is a proof without them.
    pub fn narrow_to(&mut self, ray: &[f64]) {
        let largest = largest_size(ray.iter().copied());
        // The first try takes small numbers for noise.
        for noise in [tolerance::EQUAL, tolerance::DROP, 0.0] {
            let cleaned = |&y: &f64| if y.abs() > noise * largest { y } else { 0.0 };
            let ray: Vec<_> = ray.iter().map(cleaned).collect();
            let mut slopes = vec![(0.0, 0.0); self.program.cost.len()];
            for (i, &y) in ray.iter().enumerate().filter(|&(_, &y)| y != 0.0) {
                for (j, value) in self.program.rows.entries(i) {
                    slopes[j] = (slopes[j].0 + y * value, slopes[j].1 + (y * value).abs());
                }
            }
            let is_used = |position: usize| match self.members[position].0 {
                Member::RowLower(i) => ray[i] > 0.0,
                Member::RowUpper(i) => ray[i] < 0.0,
                Member::ColumnLower(j) => slopes[j].0 < -noise * slopes[j].1,
                Member::ColumnUpper(j) => slopes[j].0 > noise * slopes[j].1,
            };
            let idle: Vec<_> = (0..self.members.len())
                .filter(|&position| self.is_on[position] && !is_used(position))
                .collect();
            idle.iter()
                .for_each(|&position| self.switch(position, false));
            if verify::proves_infeasible(&self.program, &ray) {
                return;
            }
            idle.iter()
                .for_each(|&position| self.switch(position, true));
        }
    }

    /// `ray`, which is by row of `whole`, by row of the subsystem of `members`.
    pub fn own_ray(members: &[Member], ray: &[f64]) -> Vec<f64> {
        let row = |member: &Member| match *member {
            Member::RowLower(i) | Member::RowUpper(i) => Some(i),
            _ => None,
        };
        let mut rows: Vec<_> = members.iter().filter_map(row).collect();
        rows.dedup();
        let multiplier = |i: usize| ray.get(i).copied().unwrap_or_default();
        rows.into_iter().map(multiplier).collect()
    }
}
