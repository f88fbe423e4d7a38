//! A finished plan, with its figures and what is proven about it.

use super::job::{Choice, Finding, Job, Task};
use crate::ems::plan::Plan;
use crate::ems::scenario::Objective;
use crate::ems::score::{PeriodScore, Score};
use crate::model::{Error, Options, Result, Solution, Status, relative_gap};

/// Sums of the same costs in another order differ by less than this, relatively.
pub(super) const SAME_COST: f64 = 1e-12;

/// The best plan found, and how good it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<'a> {
    /// A plan that keeps every rule of the scenario.
    pub plan: Plan<'a>,
    /// Its figures.
    pub score: Score,
    /// Status, objective, bound and effort over all periods; no values.
    pub solution: Solution,
    /// By period, an objective that no plan can beat.
    pub bounds: Vec<f64>,
    /// By period, a share in time that no plan can beat.
    pub ceilings: Vec<f64>,
    /// Whether some plan may come nearer to what is `required`.
    pub(in crate::ems) may_fall_short: bool,
}

impl<'a> Outcome<'a> {
    /// `findings` has one entry a period, in order.
    pub(super) fn new(task: &Task<'a>, findings: Vec<Finding>, effort: Solution) -> Result<Self> {
        let choices = || findings.iter().map(|it| &it.choice);
        let fleets = choices().map(|it| it.job.fleet).collect();
        let vehicles = choices().map(|it| it.vehicles.clone()).collect();
        let plan = Plan::new(task.scenario, fleets, vehicles, task.objective);
        let plan = plan.with_forecasts(findings.iter().map(|it| it.forecast.clone()).collect());
        if let Some(fault) = plan.faults().pop() {
            return Err(Error::Internal(format!(
                "the plan breaks a rule in {fault}"
            )));
        }
        let score = plan.score();
        let periods = || findings.iter().zip(&score.periods);
        let bounds: Vec<_> = periods().map(|it| it.0.bound(task, it.1)).collect();
        let bound = plan.over_the_day(bounds.iter().copied());
        // A sampled objective is within the gap only if its whole interval is.
        let worst = plan.over_the_day(periods().map(|it| it.0.worst_objective(task, it.1)));
        let may_fall_short = choices().any(|it| it.may_fall_short);
        let is_proven = periods().all(|it| it.0.is_proven(task, it.1))
            || (relative_gap(worst, bound) <= task.options.gap && !may_fall_short);
        let mut solution = Solution {
            status: match is_proven {
                true => Status::Optimal,
                false => Status::Feasible,
            },
            objective: Some(score.objective),
            bound: Some(bound),
            reason: choices().find_map(|it| it.reason.clone()),
            ..task.control.stamp(Solution::default())
        };
        solution.add_effort(&effort);
        Ok(Self {
            ceilings: findings.iter().map(Finding::ceiling).collect(),
            plan,
            score,
            solution,
            bounds,
            may_fall_short,
        })
    }

    /// The same with another plan for its fleets, by period and site.
    pub(in crate::ems) fn with_vehicles(
        self,
        vehicles: Vec<Vec<u32>>,
        options: &Options,
    ) -> Result<Self> {
        let task = Task::new(self.plan.scenario, options)?;
        let finding = |(period, vehicles)| {
            let choice = Choice {
                job: Job {
                    period,
                    fleet: self.plan.fleets[period],
                },
                vehicles,
                ceiling: self.ceilings[period],
                cover_bound: 0.0,
                is_cover_proven: false,
                may_fall_short: self.may_fall_short,
                reason: None,
            };
            task.forecast(choice, &task.control)
        };
        Self::new(
            &task,
            vehicles.into_iter().enumerate().map(finding).collect(),
            Solution::default(),
        )
    }

    /// A share in time that no plan for this fleet can beat over the day.
    pub fn ceiling(&self) -> f64 {
        let periods = self.score.periods.iter().zip(self.ceilings.iter().copied());
        PeriodScore::mean(periods)
    }

    /// The share in time to expect on other days than those of the log that the scenario was fitted
    /// to. `None` for a scenario without `held_out_loss`.
    pub fn held_out(&self) -> Option<f64> {
        let loss = self.plan.scenario.service.held_out_loss?;
        Some((self.score.shares.in_time - loss).max(0.0))
    }

    /// Whether the ceiling says anything. For a service with steps, priorities, spreads or a floor,
    /// it is only 1.
    pub fn has_ceiling(&self) -> bool {
        !self.plan.scenario.service.is_detailed()
    }

    /// The most that any plan could add to the share answered in time, from 0 to 1.
    pub fn possible_gain(&self) -> f64 {
        (self.ceiling() - self.score.shares.in_time).max(0.0)
    }
}

impl Finding {
    /// The job's ceiling. Noise may put the share above it, and rounding a hair below.
    pub(super) fn ceiling(&self) -> f64 {
        let (ceiling, forecast) = (self.choice.ceiling, &self.forecast);
        let is_met = forecast.is_exact() && ceiling <= forecast.share + forecast.margin;
        if is_met {
            forecast.share
        } else {
            ceiling.max(forecast.share)
        }
    }

    fn bound(&self, task: &Task, score: &PeriodScore) -> f64 {
        let bound = match task.objective {
            Objective::InTime => score.calls_per_hour * (1.0 - self.ceiling()),
            Objective::Cover => self.choice.cover_bound,
        };
        // A closed gap stays closed when the same costs are summed in another order.
        let is_closed = score.objective - bound <= SAME_COST * score.objective;
        if is_closed { score.objective } else { bound }
    }

    fn worst_objective(&self, task: &Task, score: &PeriodScore) -> f64 {
        match task.objective == Objective::Cover || self.forecast.is_exact() {
            true => score.objective,
            false => score.objective + score.calls_per_hour * self.forecast.margin,
        }
    }

    /// Whether the job's plan is within the gap. `score` is that of its vehicles.
    pub(super) fn is_proven(&self, task: &Task, score: &PeriodScore) -> bool {
        let gap = relative_gap(self.worst_objective(task, score), self.bound(task, score));
        self.choice.is_cover_proven || (gap <= task.options.gap && !self.choice.may_fall_short)
    }
}
