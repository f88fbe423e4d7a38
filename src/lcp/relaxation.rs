//! The linear relaxation `u ≥ 0, M u + q ≥ 0` under a branch's fixings, and its sweep.
//!
//! It has no row `eᵀu ≤ α`: no such `α` is known for a general LCP, and a guessed one
//! would turn "no solution this small" into "no solution". The sweep ends where its
//! cost becomes unbounded along a ray.

use std::ops::ControlFlow;

use super::block_pivoting::polish;
use super::perron::sweep_base;
use super::refutation::{Zero, refuted_pairs};
use super::scaling::Scaled;
use crate::lp::{Limits, LpStatus, Simplex, SweepEnd};
use crate::model::tolerance::{FEASIBILITY, PRIMAL};
use crate::model::{ColumnIndex, Control, Lcp, Problem, RowIndex};

/// What a look at a branch established.
pub(super) enum BranchOutcome {
    /// A checked solution, in the original's units.
    Solved(Vec<f64>),
    /// There is no solution while these pairs stay fixed.
    Refuted(Vec<u32>),
    /// A vertex that is no solution.
    Open(Vertex),
    /// Numerical trouble: nothing is known.
    Failed,
    Interrupted,
}

/// A point of the relaxation.
#[derive(Clone)]
pub(super) struct Vertex {
    pub u: Vec<f64>,
    pub w: Vec<f64>,
}

impl Vertex {
    fn new(lcp: &Lcp, u: &[f64]) -> Self {
        let mut w = vec![0.0; u.len()];
        lcp.product(u, &mut w, None);
        perron_kernels::axpy(&mut w, 1.0, &lcp.q);
        Self { u: u.to_vec(), w }
    }

    /// How far one pair is from complementary.
    pub fn violation(&self, pair: usize) -> f64 {
        self.u[pair].min(self.w[pair])
    }

    /// `uᵀw`.
    fn gap(&self) -> f64 {
        perron_kernels::dot(&self.u, &self.w)
    }

    fn solution(&self, scaled: &Scaled<'_>, control: &Control) -> Option<Vec<f64>> {
        // Rounding error in `w` grows with `u`; the check has the last word.
        let slack = FEASIBILITY * self.u.iter().fold(1.0, |size: f64, &u| size.max(u));
        if (0..self.u.len()).any(|pair| self.violation(pair) > slack) {
            return None;
        }
        let in_support: Vec<bool> = self
            .u
            .iter()
            .zip(&self.w)
            .map(|(&u, &w)| u > w.max(PRIMAL))
            .collect();
        polish(scaled, &self.u, &in_support, control)
    }
}

/// The relaxation's rows, with the cost `eᵀu`.
pub(super) fn linear_problem(lcp: &Lcp) -> Problem {
    let mut problem = Problem::default();
    for (row, q) in lcp.q.iter().enumerate() {
        problem.push_column(1.0, 0.0, f64::INFINITY, false);
        lcp.for_row(row, |column, value| {
            if value != 0.0 {
                problem.rows.push_entry(column, value);
            }
        });
        problem.push_row(-q, f64::INFINITY, []);
    }
    problem.index_columns();
    problem
}

/// One worker's relaxation, kept warm from branch to branch.
#[derive(Clone)]
pub(super) struct Relaxation<'a> {
    scaled: &'a Scaled<'a>,
    simplex: Simplex,
    /// The sweep's cost is `base + t direction`.
    base: Vec<f64>,
    direction: Vec<f64>,
    fixed: Vec<Option<Zero>>,
}

impl<'a> Relaxation<'a> {
    pub fn new(scaled: &'a Scaled<'a>, control: &Control) -> Self {
        let lcp = &*scaled.lcp;
        Self {
            scaled,
            simplex: Simplex::new(&linear_problem(lcp)),
            base: sweep_base(lcp, lcp.pool(control), control),
            direction: vec![-1.0; lcp.order()],
            fixed: vec![None; lcp.order()],
        }
    }

    /// Moves to the branch with these fixings.
    pub fn fix(&mut self, fixed: &[Option<Zero>]) {
        for (pair, (held, &wanted)) in self.fixed.iter_mut().zip(fixed).enumerate() {
            if *held != wanted {
                *held = wanted;
                let side = -self.scaled.lcp.q[pair];
                let upper = |zero, value| {
                    if wanted == Some(zero) {
                        value
                    } else {
                        f64::INFINITY
                    }
                };
                self.simplex
                    .set_column_bounds(ColumnIndex(pair), 0.0, upper(Zero::U, 0.0));
                self.simplex
                    .set_row_bounds(RowIndex(pair), side, upper(Zero::W, side));
            }
        }
    }

    /// Solves the branch's linear program; after trouble, once more from scratch.
    pub fn solve(&mut self, control: &Control) -> BranchOutcome {
        let finding = self.solve_warm(control);
        if !matches!(finding, BranchOutcome::Failed) {
            return finding;
        }
        let lcp = &*self.scaled.lcp;
        self.simplex = Simplex::new(&linear_problem(lcp));
        let fixed = std::mem::replace(&mut self.fixed, vec![None; lcp.order()]);
        self.fix(&fixed);
        self.solve_warm(control)
    }

    fn solve_warm(&mut self, control: &Control) -> BranchOutcome {
        let lcp = &*self.scaled.lcp;
        match self.simplex.solve(Limits::NONE, control) {
            LpStatus::Optimal => {
                let vertex = Vertex::new(lcp, self.simplex.values());
                vertex
                    .solution(self.scaled, control)
                    .map_or(BranchOutcome::Open(vertex), BranchOutcome::Solved)
            }
            LpStatus::Infeasible => refuted_pairs(lcp, &self.fixed, self.simplex.farkas_ray())
                .map_or(BranchOutcome::Failed, BranchOutcome::Refuted),
            LpStatus::Interrupted => BranchOutcome::Interrupted,
            _ => BranchOutcome::Failed,
        }
    }

    /// Tests every vertex of the sweep. If none is a solution, gives the one with
    /// the least `uᵀw`.
    pub fn sweep(&mut self, control: &Control) -> BranchOutcome {
        // A sweep gives no multipliers, so a plain solve settles feasibility first.
        let first = match self.solve(control) {
            BranchOutcome::Open(vertex) => vertex,
            settled => return settled,
        };
        let scaled = self.scaled;
        let (mut best, mut solution) = (None::<Vertex>, None);
        let end = self
            .simplex
            .sweep(&self.base, &self.direction, control, |u| {
                let vertex = Vertex::new(&scaled.lcp, &u[..first.u.len()]);
                solution = vertex.solution(scaled, control);
                if best.as_ref().is_none_or(|best| vertex.gap() < best.gap()) {
                    best = Some(vertex);
                }
                if solution.is_some() {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
        match (solution, end) {
            (Some(u), _) => BranchOutcome::Solved(u),
            (None, SweepEnd::Interrupted) => BranchOutcome::Interrupted,
            (None, _) => BranchOutcome::Open(best.unwrap_or(first)),
        }
    }
}
