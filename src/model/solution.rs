//! The answer to a solve: a status, a checked solution and a proven bound.

use std::fmt;

use super::Stats;

/// What a solve established.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// A checked solution, proven within the gap; also a solved LCP.
    Optimal,
    /// A checked solution without a proof: a limit came first, or the answer has a `reason`.
    Feasible,
    /// Proven to have no solution.
    Infeasible,
    /// Proven to have solutions of any value.
    Unbounded,
    /// No solution and no proof.
    #[default]
    Unknown,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::Unknown => "unknown",
        })
    }
}

/// What became of the start that a solve was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StartOutcome {
    /// It was a solution.
    Accepted,
    /// Its missing values were filled in, and the others kept.
    Completed,
    /// Some of its values were changed to make a solution.
    Repaired,
    /// It was no solution, and none was made from it.
    Dropped,
}

impl fmt::Display for StartOutcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Accepted => "accepted",
            Self::Completed => "completed",
            Self::Repaired => "repaired",
            Self::Dropped => "dropped",
        })
    }
}

/// Where a variable, or the sum of a row, stands in a simplex basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BasisStatus {
    /// In the basis.
    Basic,
    /// Out of the basis, at its lower bound.
    AtLower,
    /// Out of the basis, at its upper bound.
    AtUpper,
    /// Out of the basis, at zero, with no bound.
    Free,
}

/// A simplex basis. As many entries are basic as there are rows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Basis {
    /// One status a variable.
    pub columns: Vec<BasisStatus>,
    /// One status a row.
    pub rows: Vec<BasisStatus>,
}

impl Basis {
    /// From one status a variable, and one a row.
    pub fn new(columns: Vec<BasisStatus>, rows: Vec<BasisStatus>) -> Self {
        Self { columns, rows }
    }
}

/// The dual side of an optimal answer to a linear program, in its own sense:
/// `reduced_costs = cost − Aᵀ rows`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Duals {
    /// The objective's change for each unit that a row's active side rises.
    pub rows: Vec<f64>,
    /// The objective's change for each unit that a variable's active bound rises.
    pub reduced_costs: Vec<f64>,
    /// The final basis.
    pub basis: Basis,
}

/// The answer to a solve. Values are in the program's own sense, its constant
/// included.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// What was established.
    pub status: Status,
    /// The value of `values`. An LCP has none.
    pub objective: Option<f64>,
    /// A proven limit on the best value.
    pub bound: Option<f64>,
    /// One value a variable, checked against the original model.
    pub values: Option<Vec<f64>>,
    /// Duals, reduced costs and basis, for a linear program solved to optimality.
    pub duals: Option<Duals>,
    /// The checked proof behind a linear program's status: when infeasible, one
    /// multiplier a row; when unbounded, one step a variable.
    pub ray: Option<Vec<f64>>,
    /// Why the status is weaker than asked for, when no limit explains it.
    pub reason: Option<String>,
    /// What became of the start, if the options had one.
    pub start: Option<StartOutcome>,
    /// Wall time of the solve.
    pub seconds: f64,
    /// Nodes searched.
    pub nodes: u64,
    /// Pivots made, and interior-point steps.
    pub iterations: u64,
    /// Probes started.
    pub probes: u64,
    /// Time and counts by phase.
    pub stats: Stats,
}

impl Solution {
    /// `|objective − bound| / max(|objective|, 1e-10)`, where both are known.
    pub fn gap(&self) -> Option<f64> {
        Some(relative_gap(self.objective?, self.bound?))
    }

    /// Adds the counts and timers of `part`.
    #[cfg(feature = "ems")]
    pub(crate) fn add_effort(&mut self, part: &Self) {
        self.nodes += part.nodes;
        self.iterations += part.iterations;
        self.probes += part.probes;
        self.stats.add(&part.stats);
        self.stats.account_for(self.seconds);
    }
}

pub(crate) fn relative_gap(objective: f64, bound: f64) -> f64 {
    (objective - bound).abs() / objective.abs().max(1e-10)
}
