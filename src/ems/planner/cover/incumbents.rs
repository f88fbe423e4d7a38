//! The best plan and bound of every job, shared by the threads of one run.

use parking_lot::Mutex;

use super::placement::Placement;
use crate::ems::cover::Cover;
use crate::ems::plan::faults;
use crate::ems::planner::job::Job;
use crate::ems::scenario::Scenario;
use crate::ems::score::cover_objective;
use crate::model::{relative_gap, tolerance};

/// Where a job stands. Its plan is always valid.
#[derive(Clone, Debug)]
pub(super) struct Incumbent {
    pub job: Job,
    pub vehicles: Vec<u32>,
    pub objective: f64,
    pub bound: f64,
    /// Whether the engine has proven the plan within the gap.
    pub proven: bool,
    /// Why the engine gave up, when no limit stopped it.
    pub reason: Option<String>,
}

impl Incumbent {
    /// The better of a greedy plan and `start`, fitted to the job's fleet.
    pub(super) fn first(scenario: &Scenario, job: Job, start: Option<Vec<u32>>) -> Self {
        let cover = Cover::new(scenario, job.period, job.fleet);
        let greedy = Placement::greedy(&cover);
        let start = start.map(|vehicles| Placement::adapted(&cover, vehicles));
        let placement = start
            .filter(|it| it.objective() <= greedy.objective())
            .unwrap_or(greedy);
        Self {
            job,
            objective: placement.objective(),
            bound: placement.bound(),
            vehicles: placement.into_vehicles(),
            proven: false,
            reason: None,
        }
    }

    pub fn is_within(&self, gap: f64) -> bool {
        self.proven || relative_gap(self.objective, self.bound) <= gap
    }
}

pub(super) struct Incumbents<'a> {
    pub scenario: &'a Scenario,
    pub by_job: Vec<Mutex<Incumbent>>,
}

impl Incumbents<'_> {
    pub fn job(&self, index: usize) -> Job {
        self.by_job[index].lock().job
    }

    /// Checks `vehicles` against the scenario, and keeps them if they are better.
    /// With `wins_ties` it also keeps equal ones, so that a job's last plan does not
    /// depend on which of the earlier ones were seen.
    pub fn offer(&self, index: usize, vehicles: Vec<u32>, wins_ties: bool) -> Result<(), String> {
        let Job { period, fleet } = self.job(index);
        if let Some(fault) = faults(self.scenario, fleet, &vehicles).pop() {
            return Err(format!("the engine's plan was dropped: {fault}"));
        }
        let objective = cover_objective(self.scenario, period, fleet, &vehicles);
        let margin = if wins_ties { 1.0 } else { -1.0 } * tolerance::EQUAL;
        let mut incumbent = self.by_job[index].lock();
        if objective < incumbent.objective * (1.0 + margin) || (wins_ties && objective == 0.0) {
            (incumbent.vehicles, incumbent.objective) = (vehicles, objective);
        }
        Ok(())
    }

    /// Takes the engine's bound, unless a plan at hand disproves it.
    pub fn raise_bound(&self, index: usize, bound: f64, proven: bool) -> Result<(), String> {
        let mut incumbent = self.by_job[index].lock();
        let calls = self.scenario.periods[incumbent.job.period].calls;
        let slack = tolerance::FEASIBILITY * incumbent.objective + tolerance::EQUAL * calls;
        if bound > incumbent.objective + slack {
            return Err("the engine's bound was dropped: a known plan is better".into());
        }
        incumbent.bound = incumbent.bound.max(bound).min(incumbent.objective);
        incumbent.proven |= proven;
        Ok(())
    }

    /// Offers the plans of the same period under the next smaller and larger fleets.
    pub fn borrow_from_neighbours(&self, index: usize, cover: &Cover) -> Result<(), String> {
        let Job { period, fleet } = self.job(index);
        let same_period = || {
            let jobs = (0..self.by_job.len()).map(|other| (self.job(other), other));
            (jobs.filter(|it| it.0.period == period)).map(|(job, other)| (job.fleet, other))
        };
        let smaller = same_period().filter(|other| other.0 < fleet).max();
        let larger = same_period().filter(|other| other.0 > fleet).min();
        for (_, other) in smaller.into_iter().chain(larger) {
            let vehicles = self.by_job[other].lock().vehicles.clone();
            let adapted = Placement::adapted(cover, vehicles);
            self.offer(index, adapted.into_vehicles(), false)?;
        }
        Ok(())
    }
}
