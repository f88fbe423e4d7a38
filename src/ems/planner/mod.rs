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

use std::sync::Arc;

use super::plan::Plan;
use super::scenario::{Objective, Scenario};
use crate::model::{Error, Options, Result};
pub use frontier::{Frontier, FrontierPoint, frontier};
use in_time::Required;
use job::{Choice, Job, Task};
pub use outcome::Outcome;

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
    let findings = choices.into_iter().map(|choice| {
        let period = choice.job.period;
        let Some((start, forecasts)) = starts.get(period).zip(given_forecasts) else {
            return task.forecast(choice, control);
        };
        let kept = Choice {
            vehicles: start.clone(),
            ..choice.clone()
        };
        let kept = kept.with(Arc::clone(&forecasts[period]));
        if choice.vehicles == *start {
            return kept;
        }
        let found = task.forecast(choice, control);
        let required = Required::new(scenario, period);
        let shortfall = |it: &[u32]| required.shortfall(&scenario.reach.vehicles_in_reach(it));
        let noise = found.forecast.margin;
        let is_kept = task.objective == Objective::InTime
            && shortfall(start) <= shortfall(&found.choice.vehicles)
            && kept.forecast.share >= found.forecast.share - noise;
        if is_kept { kept } else { found }
    });
    Outcome::new(&task, findings.collect(), effort)
}
