//! An answer explained: in sentences, as a web page and as a map layer.

mod areas;
mod assumptions;
mod chart;
mod decisions;
mod fleet_size;
mod geojson;
mod map;
mod page;
mod projection;
mod roads;
mod summary;
mod tables;
mod warnings;

use std::ops::Range;

use super::compare::Comparison;
use super::plan::Plan;
use super::planner::{Frontier, Outcome, Roster};
use super::score::Score;
use super::service::Simulation;
use crate::model::{Error, Result};

/// A best plan, with whatever it is to be shown beside.
#[derive(Clone, Debug)]
pub struct Report<'a> {
    best: &'a Outcome<'a>,
    simulation: Option<&'a Simulation>,
    given: Option<Given<'a>>,
    /// The one that the plan was chosen from.
    frontier: Option<&'a Frontier<'a>>,
    /// One that is only shown.
    fleets: Option<&'a Frontier<'a>>,
    roster: Option<&'a Roster>,
    options: Option<&'a Comparison<'a>>,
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
            fleets: None,
            roster: None,
            options: None,
        }
    }

    /// Explains a frontier and the plan chosen from it.
    pub fn of_frontier(frontier: &'a Frontier<'a>) -> Self {
        Self {
            frontier: Some(frontier),
            ..Self::new(&frontier.outcome, None)
        }
    }

    /// Explains a roster, given its [`Roster::outcome`].
    pub fn of_roster(roster: &'a Roster, outcome: &'a Outcome<'a>) -> Self {
        Self {
            roster: Some(roster),
            ..Self::new(outcome, None)
        }
    }

    /// Explains the unchanged scenario's plan, and what each option changes.
    pub fn of_comparison(comparison: &'a Comparison<'a>) -> Self {
        Self {
            options: Some(comparison),
            ..Self::new(&comparison.base, None)
        }
    }

    /// Also shows on the page what each fleet size achieves.
    pub fn with_fleets(self, fleets: Option<&'a Frontier<'a>>) -> Self {
        Self { fleets, ..self }
    }

    /// The periods of each view of the page: all together and, of several, each alone.
    fn spans(&self) -> Vec<Range<usize>> {
        let count = self.best.plan.vehicles.len();
        let each = (0..count).filter(|_| count > 1).map(|it| it..it + 1);
        std::iter::once(0..count).chain(each).collect()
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
