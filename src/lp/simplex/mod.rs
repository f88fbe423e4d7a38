//! The bounded, sparse revised simplex: dual, primal and parametric.
//!
//! Rows are equations `A x − s = 0` whose sums `s` are variables too, numbered
//! after the columns and bounded by the rows' sides. Inside, everything is scaled
//! by powers of two; every method takes and gives unscaled values.
//!
//! A [`Simplex`] lives across solves. It keeps its basis, factors and memory, so
//! a re-solve after a change of bounds, costs or rows starts where the last ended.

mod answer;
mod basis;
pub mod bench;
mod budget;
mod certificate;
mod crash;
mod crossover;
mod driver;
mod dual;
mod dual_ratio;
mod edit;
mod leaders;
mod parametric;
mod perturb;
mod pivot_row;
mod primal;
mod refine;
mod scaling;
#[cfg(test)]
pub(super) mod tests;
mod trial;
mod unfixed;

pub(super) use budget::{Turn, in_turns};
pub(super) use crossover::Guess;
pub(crate) use parametric::SweepEnd;

use super::lu::{Factor, Packed};
use crate::model::{BasisStatus, Problem, SparseMatrix};
use answer::Answer;
use dual_ratio::DualRatioTest;
use leaders::Leaders;
use parametric::SweepWork;
use pivot_row::PivotRow;
use primal::PrimalWork;
use trial::Checkpoint;
use unfixed::UnfixedRows;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LpStatus {
    Optimal,
    Infeasible,
    Unbounded,
    /// The optimum is proven to be at least the cutoff.
    Cutoff,
    IterationLimit,
    Interrupted,
    /// Numerical trouble: nothing is proven.
    Failed,
}

/// When a solve may end early.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub iterations: u64,
    pub cutoff: f64,
}

impl Limits {
    pub const NONE: Self = Self {
        iterations: u64::MAX,
        cutoff: f64::INFINITY,
    };
}

/// The scaled program. Vectors have one entry a variable: columns, then rows.
#[derive(Clone, Debug, Default)]
pub(super) struct Scaled {
    column_count: usize,
    /// `A`, by row.
    pub rows: SparseMatrix,
    /// `[A  −I]`, by column.
    pub columns: SparseMatrix,
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// A true value is its scaled value times this.
    scale: Vec<f64>,
    /// A scaled objective is the true one, less its offset, times this.
    cost_scale: f64,
    /// The rounding error of a reduced cost under the latest duals.
    dual_noise: f64,
    offset: f64,
}

/// Where the method stands, by variable.
#[derive(Clone, Debug, Default)]
struct Variables {
    status: Vec<BasisStatus>,
    /// The way a nonbasic variable can move: 1 or −1; zero if basic, fixed or free.
    direction: Vec<f64>,
    /// Current for nonbasic variables; basic values live in [`Basics`].
    value: Vec<f64>,
    reduced_cost: Vec<f64>,
    /// Costs and bounds as perturbed or shifted.
    cost: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// The nonbasic variables with no bound.
    free: Vec<u32>,
}

/// Where the method stands, by position in the basis.
#[derive(Clone, Debug, Default)]
struct Basics {
    variable: Vec<u32>,
    value: Vec<f64>,
    /// The bounds, widened by the variable's tolerance.
    floor: Vec<f64>,
    ceiling: Vec<f64>,
    /// The squared distance outside `floor..ceiling`.
    merit: Vec<f64>,
    /// The squared norm of the row of `B⁻¹`: the dual steepest-edge weight.
    weight: Vec<f64>,
}

/// Which derived data still hold, and which liberties are in force.
#[derive(Clone, Copy, Debug, Default)]
struct Flags {
    /// The basis came from a solve or from the caller.
    warm: bool,
    factored: bool,
    reduced_costs_hold: bool,
    /// The caller changed costs, so the basis may well be primal feasible.
    new_costs: bool,
    costs_shifted: bool,
    bounds_shifted: bool,
    /// A first phase or a crossover is under way.
    objective_is_void: bool,
    /// The method that ran last, unless that was a first phase or a crossover.
    last_method: Option<Method>,
    /// The next solve goes on with it, under the shifts that are in force.
    goes_on: bool,
}

#[derive(Clone, Copy, Debug)]
enum Method {
    Dual,
    Primal,
}

/// A linear program and the state of its solution.
#[derive(Clone, Debug, Default)]
pub(crate) struct Simplex {
    lp: Scaled,
    variables: Variables,
    basics: Basics,
    flags: Flags,
    factor: Factor,
    /// The scaled objective of the current basic solution, under the shifted costs.
    running_objective: f64,
    /// The leaving row of `B⁻¹`, by row.
    inverse_row: Packed<1>,
    pivot_row: PivotRow,
    unfixed: UnfixedRows,
    /// Results of solves with one, two and three right-hand sides.
    single: Packed<1>,
    pair: Packed<2>,
    triple: Packed<3>,
    /// Scratch by row and by variable.
    by_row: Vec<f64>,
    by_variable: Vec<f64>,
    /// Of the rows in the dual simplex, and of the variables in the primal.
    leaders: Leaders,
    ratio_test: DualRatioTest,
    primal: PrimalWork,
    sweep_work: SweepWork,
    checkpoint: Checkpoint,
    answer: Answer,
    random: perturb::Random,
    /// A hash of the exchanges made, which is the same whenever the basis is.
    fingerprint: u64,
    iterations: u64,
    work: u64,
}

impl Simplex {
    /// Takes the problem's linear relaxation.
    pub fn new(problem: &Problem) -> Self {
        Self::with_scales(problem, scaling::variable_scales(problem))
    }

    /// As [`Self::new`], with tolerances applied to the matrix as it is written.
    pub fn unscaled(problem: &Problem) -> Self {
        Self::with_scales(
            problem,
            vec![1.0; problem.column_count() + problem.row_count()],
        )
    }

    pub fn row_count(&self) -> usize {
        self.basics.variable.len()
    }

    fn variable_count(&self) -> usize {
        self.lp.scale.len()
    }

    pub(super) fn scaled(&self) -> &Scaled {
        &self.lp
    }

    /// Whether it has neither been solved nor been given a basis.
    pub fn is_cold(&self) -> bool {
        !self.flags.warm
    }

    /// The objective at the current basis, during a solve; not a number if it has none.
    pub(super) fn estimate(&self) -> f64 {
        match self.flags.objective_is_void {
            true => f64::NAN,
            false => self.lp.true_objective(self.running_objective),
        }
    }

    /// How many basic variables are outside their bounds.
    pub(super) fn infeasibilities(&self) -> usize {
        self.basics
            .merit
            .iter()
            .filter(|&&merit| merit > 0.0)
            .count()
    }

    /// Counts ticks that were spent elsewhere on its basis.
    pub(super) fn charge(&mut self, ticks: u64) {
        self.work += ticks;
    }

    /// Pivots made by this object.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// Ticks spent by this object: about one for each nonzero touched.
    pub fn work(&self) -> u64 {
        self.work + self.factor.work()
    }
}
