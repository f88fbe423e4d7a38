//! An answer explained: in sentences, as a web page and as a map layer.

mod areas;
mod assumptions;
mod chart;
mod fleet_size;
mod geojson;
mod map;
mod page;
mod projection;
mod summary;
mod warnings;

use super::plan::Plan;
use super::planner::{Frontier, Outcome};
use super::score::Score;
use super::service::Simulation;
use crate::model::{Error, Result};

/// A best plan, with whatever it is to be shown beside.
#[derive(Clone, Debug)]
pub struct Report<'a> {
    best: &'a Outcome<'a>,
    simulation: Option<&'a Simulation>,
    given: Option<Given<'a>>,
    frontier: Option<&'a Frontier<'a>>,
}

/// A deployment that the best plan is compared with.
#[derive(Clone, Debug)]
struct Given<'a> {
    plan: &'a Plan<'a>,
    score: Score,
    simulation: Option<&'a Simulation>,
}

impl<'a> Report<'a> {
    /// Explains a plan and, if there is one, its simulation.
    pub fn new(best: &'a Outcome<'a>, simulation: Option<&'a Simulation>) -> Self {
        Self {
            best,
            simulation,
            given: None,
            frontier: None,
        }
    }

    /// Explains a frontier and the plan chosen from it.
    pub fn of_frontier(frontier: &'a Frontier<'a>) -> Self {
        Self {
            frontier: Some(frontier),
            ..Self::new(&frontier.outcome, None)
        }
    }

    /// Compares the best plan with `given` and, if there is one, its simulation.
    ///
    /// # Errors
    /// [`Error::Invalid`] when the plans are of different scenarios.
    pub fn beside(self, given: &'a Plan<'a>, simulation: Option<&'a Simulation>) -> Result<Self> {
        if !std::ptr::eq(given.scenario, self.best.plan.scenario) {
            return Err(Error::Invalid(
                "the two plans are of different scenarios".into(),
            ));
        }
        let given = Some(Given {
            plan: given,
            score: given.score(),
            simulation,
        });
        Ok(Self { given, ..self })
    }
}
