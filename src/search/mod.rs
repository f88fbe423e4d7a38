//! What the engines for integer programs share: where solutions and bounds go, and what a
//! search may spend. The engines themselves are `sat`, `knapsack`, `mip` and `covering`.

mod checker;
mod common_step;
mod config;
mod debug_solution;
mod objective_grid;
mod pseudocosts;
mod scheduling;
mod solution_store;

pub(crate) use checker::Checker;
pub(crate) use common_step::{LARGEST_DECIMAL, common_step, steps_within};
pub(crate) use config::Config;
pub(crate) use debug_solution::DebugSolution;
pub(crate) use pseudocosts::{Mean, Pseudocosts, SharedFloat};
pub(crate) use scheduling::{Account, furthest_behind};
pub(crate) use solution_store::{
    ENDLESS_BRANCHING, FAILED_RELAXATION, REFUSED_POINT, Scope, SolutionStore, Verdict,
};
