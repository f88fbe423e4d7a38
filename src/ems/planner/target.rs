//! Planning for the share in time itself.
//!
//! The model's objective stops at each zone's level and a target's share does not, so
//! the best plan for a fleet may miss a target that another plan for it reaches.

use super::board::{Job, Standing};
use super::{SAME_COST, place_spares, schedule};
use crate::ems::cover::Standard;
use crate::ems::scenario::Scenario;
use crate::ems::score::PeriodScore;
use crate::model::{Control, Options, Result, Solution};

/// The levels of this reliability leave out next to nothing of the share.
const FULL_RELIABILITY: f64 = 0.99999;

/// A job's plan, and what is known of the best share that any plan for it has.
pub(super) struct Entry {
    pub standing: Standing,
    /// No plan answers more calls an hour in time.
    pub ceiling: f64,
    /// Whether the job has been planned for the share itself.
    pub is_replanned: bool,
    /// Whether its plan came from that.
    pub is_replaced: bool,
}

impl Entry {
    pub fn new(scenario: &Scenario, standing: Standing) -> Self {
        Self {
            ceiling: ceiling(scenario, &standing),
            standing,
            is_replanned: false,
            is_replaced: false,
        }
    }
}

/// Under any levels, a plan loses at least its objective from the calls that find some
/// vehicle free.
fn ceiling(scenario: &Scenario, standing: &Standing) -> f64 {
    let Job { period, fleet } = standing.job;
    let unqueued = Standard::new(scenario, period, fleet).weight_between(0, fleet);
    scenario.periods[period].calls * unqueued - standing.bound.min(standing.objective)
}

/// Plans `entries` again with the levels raised, keeps each plan with a better share,
/// and returns the engine's effort.
pub(super) fn replan(
    scenario: &Scenario,
    entries: Vec<&mut Entry>,
    options: &Options,
    control: &Control,
) -> Result<Solution> {
    let raised = scenario.with_levels_for(FULL_RELIABILITY.max(scenario.reliability));
    let jobs: Vec<_> = entries.iter().map(|it| it.standing.job).collect();
    let start = |job| {
        let entry = entries.iter().find(|it| it.standing.job == job);
        entry.map(|it| it.standing.vehicles.clone())
    };
    let (solved, effort) = schedule::run(&raised, &jobs, start, options, control, &mut drop)?;
    for (entry, mut found) in entries.into_iter().zip(solved) {
        place_spares(&raised, &mut found);
        entry.ceiling = entry.ceiling.min(ceiling(&raised, &found));
        entry.is_replanned = true;
        let Job { period, fleet } = found.job;
        let score = |it: &Standing| PeriodScore::new(scenario, period, fleet, &it.vehicles);
        let (old, new) = (score(&entry.standing), score(&found));
        if new.shares.in_time > old.shares.in_time + SAME_COST {
            entry.standing.proven &= new.objective <= old.objective;
            entry.standing.objective = new.objective;
            entry.standing.vehicles = found.vehicles;
            entry.is_replaced = true;
        }
    }
    Ok(effort)
}
