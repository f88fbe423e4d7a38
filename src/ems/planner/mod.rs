//! From a scenario to its best plan, under either objective.
//!
//! [`in_time`] or [`cover`] chooses each period's vehicles. Whichever did, the plan's share is
//! then forecast on calls of its own, and set against a [`ceiling`] that no plan passes.

mod deployment;
mod job;

mod ceiling;
mod cover;
mod in_time;

mod frontier;
mod outcome;
mod roster;

use std::sync::Arc;

use super::plan::Plan;
use super::scenario::{Objective, Scenario};
use super::service::Forecast;
use crate::model::{Error, Options, Result};
pub use frontier::{Frontier, FrontierPoint, frontier};
use in_time::Required;
use job::{Finding, Job, Task};
pub use outcome::Outcome;
pub use roster::{Aim, Roster, roster};

/// Finds the best plan that `options` allow time for, by the scenario's `objective`. `on_better`
/// gets a first plan at once, then better ones as they are found; the last plan is the one
/// returned. The options' `start` and `on_solution` are not used: they speak of a program's
/// variables.
///
/// # Errors
/// [`Error::Invalid`] when [`Method::Paper`](crate::Method::Paper) is asked to plan for the share in time, and
/// [`Error::Unsupported`] when it cannot take the program.
pub fn plan<'a>(
    scenario: &'a Scenario,
    options: &Options,
    mut on_better: impl FnMut(&Plan<'a>),
) -> Result<Outcome<'a>> {
    plan_from(scenario, &scenario.fleets, None, options, &mut on_better)
}

impl<'a> Plan<'a> {
    /// As [`plan`], starting from this plan and keeping each period that cannot be
    /// bettered.
    ///
    /// # Errors
    /// As [`plan`], and [`Error::Invalid`] when this plan has [faults](Self::faults).
    pub fn improve(
        &self,
        options: &Options,
        mut on_better: impl FnMut(&Self),
    ) -> Result<Outcome<'a>> {
        if let Some(fault) = self.faults().pop() {
            return Err(Error::Invalid(fault));
        }
        let (scenario, fleets) = (self.scenario, &self.fleets);
        plan_from(scenario, fleets, Some(self), options, &mut on_better)
    }
}

fn plan_from<'a>(
    scenario: &'a Scenario,
    fleets: &[u32],
    given: Option<&Plan<'a>>,
    options: &Options,
    on_better: &mut dyn FnMut(&Plan<'a>),
) -> Result<Outcome<'a>> {
    let task = Task::new(scenario, options)?;
    let control = &task.control;
    let job = |(period, &fleet)| Job { period, fleet };
    let jobs: Vec<_> = fleets.iter().enumerate().map(job).collect();
    let starts = given.map_or(&[][..], |plan| &plan.vehicles);
    let mut report = |vehicles| {
        on_better(&Plan::new(
            scenario,
            fleets.to_vec(),
            vehicles,
            task.objective,
        ));
    };
    let given_forecasts = given.map(|plan| plan.forecasts(options.seed, control));
    let (choices, effort) = match task.is_for_cover() {
        true => cover::plan(&task, &jobs, starts, &mut report)?,
        false => {
            let shares = given_forecasts.iter().copied().flatten().map(|it| it.share);
            let starts: Vec<_> = starts.iter().cloned().zip(shares).collect();
            in_time::plan(&task, &jobs, &starts, &mut report)?
        }
    };
    let mut findings: Vec<_> = (choices.into_iter())
        .map(
            |choice| match starts.get(choice.job.period).zip(given_forecasts) {
                Some((start, forecasts)) if *start == choice.vehicles => {
                    let forecast = Arc::clone(&forecasts[choice.job.period]);
                    choice.with(forecast)
                }
                _ => task.forecast(choice, control),
            },
        )
        .collect();
    if let Some(forecasts) = given_forecasts.filter(|_| task.objective == Objective::InTime) {
        keep_what_is_as_good(scenario, &mut findings, starts, forecasts);
    }
    Outcome::new(&task, findings, effort)
}

/// Whether one period's `vehicles` come at least as near to what is `required` as the `others`.
pub(super) fn is_as_near(
    scenario: &Scenario,
    period: usize,
    vehicles: &[u32],
    others: &[u32],
) -> bool {
    let required = Required::new(scenario, period);
    let shortfall = |it: &[u32]| required.shortfall(&scenario.reach.vehicles_in_reach(it));
    required.is_empty() || shortfall(vehicles) <= shortfall(others)
}

/// Puts a given plan back in each period where the one found is no better. Goals hold over the
/// day, so with those it is all periods or none.
fn keep_what_is_as_good(
    scenario: &Scenario,
    findings: &mut [Finding],
    starts: &[Vec<u32>],
    forecasts: &[Arc<Forecast>],
) {
    let length = if scenario.service.has_goals() {
        findings.len()
    } else {
        1
    };
    for span in findings.chunks_mut(length) {
        let periods = || span.iter().map(|it| it.choice.job.period);
        let is_as_near = |it: &Finding| {
            is_as_near(
                scenario,
                it.choice.job.period,
                &starts[it.choice.job.period],
                &it.choice.vehicles,
            )
        };
        let given: Vec<_> = periods().map(|it| &*forecasts[it]).collect();
        let found: Vec<_> = span.iter().map(|it| &*it.forecast).collect();
        let [given, found, less] =
            [(&given, 0.0), (&found, 0.0), (&found, 1.0)].map(|(forecasts, margins)| {
                scenario
                    .service
                    .merit(&Forecast::group_shares(scenario, forecasts, margins))
            });
        // Noise may cost the plan found a little share, but not a goal that it meets.
        if span.iter().all(is_as_near) && given >= if found - less < 0.1 { less } else { found } {
            for found in span {
                let period = found.choice.job.period;
                found.choice.vehicles.clone_from(&starts[period]);
                found.forecast = Arc::clone(&forecasts[period]);
            }
        }
    }
}
