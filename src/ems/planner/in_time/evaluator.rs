//! What changes to one job's plan gain in its share, and which of them are allowed.

use fastrand::Rng;

use super::congestion::Savings;
use super::required::Required;
use crate::ems::planner::deployment::Deployment;
use crate::ems::planner::job::Job;
use crate::ems::queue::Queue;
use crate::ems::scenario::Scenario;
use crate::ems::service::{Calls, Change, Forecast, Gain, Race, after_wait};
use crate::model::{Control, Phase};

/// In a fleet that is less busy than this, a race would be nearly all idle steps, and the
/// covering problem is as good as exact.
const IDLE: f64 = 0.005;
/// Below this busy fraction, races take fewer calls to make up for their idle steps.
const LIGHT: f64 = 0.1;

pub(super) struct Evaluator<'a> {
    pub job: Job,
    pub calls: &'a Calls,
    pub required: Required,
    /// By site: the share of waiting calls that its vehicle would reach in time.
    after_wait: Vec<f64>,
}

impl<'a> Evaluator<'a> {
    pub fn new(scenario: &Scenario, job: Job, calls: &'a Calls) -> Self {
        let queue = scenario.queue(job.period, job.fleet);
        Self {
            job,
            calls,
            required: Required::new(scenario, job.period),
            after_wait: after_wait(scenario, calls, &queue)
                .unwrap_or_else(|| vec![0.0; scenario.sites.len()]),
        }
    }

    /// The vehicles that the calls keep busy.
    pub fn load(&self, plan: &Deployment) -> f64 {
        plan.scenario.busy_vehicles(self.job.period, plan.placed)
    }

    /// Makes the change, if it keeps the limits and comes no less near to what is required.
    pub fn apply(&self, plan: &mut Deployment, change: &Change) -> bool {
        let before = self.required.shortfall(&plan.in_reach);
        let is_made = plan.apply(change, |_, _| 0.0).is_some();
        let is_worse = is_made && self.required.shortfall(&plan.in_reach) > before;
        if is_worse {
            plan.undo(change);
        }
        is_made && !is_worse
    }

    pub fn allows(&self, plan: &mut Deployment, change: &Change) -> bool {
        self.apply(plan, change)
            .then(|| plan.undo(change))
            .is_some()
    }

    /// The share of these vehicles, where the equations are small enough to solve.
    pub fn exact(&self, scenario: &Scenario, vehicles: &[u32], control: &Control) -> Option<f64> {
        Forecast::exact(scenario, self.calls, vehicles, control).map(|it| it.share)
    }

    /// The sum over these vehicles of the share of waiting calls that each would reach in time.
    pub fn after_wait(&self, vehicles: &[u32]) -> f64 {
        (vehicles.iter().zip(&self.after_wait))
            .map(|(&count, it)| f64::from(count) * it)
            .sum()
    }

    /// A plan's share, given that of the calls which do not wait, and its [`Self::after_wait`].
    pub fn share(&self, queue: &Queue, at_once: f64, after_wait: f64) -> f64 {
        match queue.free[0] {
            1.0 => 0.0,
            waits => (1.0 - waits) * at_once + waits * after_wait / f64::from(queue.placed),
        }
    }

    /// Races changes that keep the limits over about `count` calls. `None` when it was stopped.
    pub fn gains(
        &self,
        plan: &mut Deployment,
        savings: &Savings,
        changes: &[Change],
        count: f64,
        random: &mut Rng,
        control: &Control,
    ) -> Option<Vec<Gain>> {
        let load = self.load(plan);
        let busy = load / f64::from(plan.placed.max(1));
        if busy < IDLE || changes.is_empty() {
            let gain = |change| {
                let saving = plan.apply(change, |class, others| savings.next(class, others));
                let mean = saving.inspect(|_| plan.undo(change)).unwrap_or(0.0);
                Gain::exact(mean / self.calls.total())
            };
            return Some(changes.iter().map(gain).collect());
        }
        let race = Race {
            scenario: plan.scenario,
            calls: self.calls,
            load,
            vehicles: &plan.vehicles,
        };
        let count = count * (busy / LIGHT).min(1.0);
        let (covered, gains) = control.timed(Phase::Race, || {
            race.run(changes, count as usize, random, control)
        })?;

        // A race turns away the calls that would wait, so they are put back by formula.
        let after_wait = self.after_wait(&plan.vehicles);
        let share = |queue: &Queue, covered: f64, after_wait| {
            self.share(queue, covered / (1.0 - queue.blocking()), after_wait)
        };
        let own = plan.scenario.queue(self.job.period, plan.placed);
        let gain = |(change, gain): (&Change, Gain)| {
            let placed = plan.placed + change.to.len() as u32 - change.from.len() as u32;
            let other =
                (placed != own.placed).then(|| plan.scenario.queue(self.job.period, placed));
            let [gone, come] = [&change.from, &change.to].map(|sites| {
                sites
                    .iter()
                    .map(|&it| self.after_wait[it as usize])
                    .sum::<f64>()
            });
            let queue = other.as_ref().unwrap_or(&own);
            let after = share(queue, covered + gain.mean, after_wait - gone + come);
            Gain {
                mean: after - share(&own, covered, after_wait),
                error: share(queue, gain.error, 0.0),
            }
        };
        Some(changes.iter().zip(gains).map(gain).collect())
    }
}
