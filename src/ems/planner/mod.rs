//! From a scenario to its best plan: a first plan at once, the engine on each period,
//! then spare vehicles placed and needless moves removed.

mod board;
mod frontier;
mod moves;
mod pace;
mod placement;
mod schedule;
mod target;

use super::cover::Cover;
use super::plan::Plan;
use super::scenario::Scenario;
use super::score::{PeriodScore, Score};
use crate::model::{Control, Error, Options, Result, Solution, Status, relative_gap};
use board::{Job, Standing};
pub use frontier::{Frontier, FrontierPoint, frontier};
use placement::Placement;

/// Sums of the same costs in another order differ by less than this, relatively.
const SAME_COST: f64 = 1e-12;

/// The best plan found, and how good it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<'a> {
    /// A plan that keeps every rule of the scenario.
    pub plan: Plan<'a>,
    /// Its figures.
    pub score: Score,
    /// Status, objective, bound and effort, summed over the periods; no values.
    pub solution: Solution,
    /// By period, an objective that no plan can beat.
    pub bounds: Vec<f64>,
}

/// Finds the best plan that `options` allow time for. `on_better` gets a first plan
/// at once, then better ones as they are found; the last plan is the one returned.
/// The options' `start` and `on_solution` are not used: they speak of a program's variables.
///
/// # Errors
/// [`Error::Unsupported`] when the chosen method cannot take the program.
pub fn plan<'a>(
    scenario: &'a Scenario,
    options: &Options,
    mut on_better: impl FnMut(&Plan<'a>),
) -> Result<Outcome<'a>> {
    plan_from(scenario, &scenario.fleets, &[], options, &mut on_better)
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
        plan_from(
            self.scenario,
            &self.fleets,
            &self.vehicles,
            options,
            &mut on_better,
        )
    }
}

/// `starts` has one entry a period, or none.
fn plan_from<'a>(
    scenario: &'a Scenario,
    fleets: &[u32],
    starts: &[Vec<u32>],
    options: &Options,
    on_better: &mut dyn FnMut(&Plan<'a>),
) -> Result<Outcome<'a>> {
    let control = Control::new(options);
    let job = |(period, &fleet)| Job { period, fleet };
    let jobs: Vec<_> = fleets.iter().enumerate().map(job).collect();
    let start = |job: Job| starts.get(job.period).cloned();
    let (mut standings, effort) =
        schedule::run(scenario, &jobs, start, options, &control, &mut |vehicles| {
            on_better(&Plan {
                scenario,
                fleets: fleets.to_vec(),
                vehicles,
            });
        })?;
    for (standing, start) in standings.iter_mut().zip(starts) {
        let Job { period, fleet } = standing.job;
        let objective = PeriodScore::new(scenario, period, fleet, start).objective;
        if objective <= standing.objective * (1.0 + SAME_COST) {
            standing.vehicles.clone_from(start);
        }
    }
    for standing in &mut standings {
        place_spares(scenario, standing);
    }
    let mut plan = plan_of(scenario, &standings);
    moves::reduce(&mut plan);
    Outcome::new(plan, &standings, effort, options, &control)
}

/// `standings` has one entry a period, in order.
fn plan_of<'a>(scenario: &'a Scenario, standings: &[Standing]) -> Plan<'a> {
    Plan {
        scenario,
        fleets: standings.iter().map(|it| it.job.fleet).collect(),
        vehicles: standings.iter().map(|it| it.vehicles.clone()).collect(),
    }
}

fn place_spares(scenario: &Scenario, standing: &mut Standing) {
    let Job { period, fleet } = standing.job;
    if standing.vehicles.iter().sum::<u32>() < fleet {
        let cover = Cover::new(scenario, period, fleet);
        let mut placement = Placement::adapted(&cover, std::mem::take(&mut standing.vehicles));
        placement.place_spares();
        standing.vehicles = placement.vehicles;
    }
}

impl<'a> Outcome<'a> {
    /// `standings` has one entry a period, in order.
    fn new(
        plan: Plan<'a>,
        standings: &[Standing],
        effort: Solution,
        options: &Options,
        control: &Control,
    ) -> Result<Self> {
        if let Some(fault) = plan.faults().pop() {
            return Err(Error::Internal(format!(
                "the plan breaks a rule in {fault}"
            )));
        }
        let score = plan.score();
        // A closed gap stays closed when the same costs are summed in another order.
        let bound = |(standing, objective): (&Standing, f64)| {
            let closed = objective - standing.bound <= SAME_COST * objective;
            if closed { objective } else { standing.bound }
        };
        let objectives = score.periods.iter().map(|period| period.objective);
        let bounds: Vec<_> = standings.iter().zip(objectives).map(bound).collect();
        let bound = bounds.iter().sum();
        let proven = standings.iter().all(|it| it.is_within(options.gap))
            || relative_gap(score.objective, bound) <= options.gap;
        let solution = Solution {
            status: if proven {
                Status::Optimal
            } else {
                Status::Feasible
            },
            objective: Some(score.objective),
            bound: Some(bound),
            reason: standings.iter().find_map(|it| it.reason.clone()),
            seconds: control.elapsed().as_secs_f64(),
            ..effort
        };
        Ok(Self {
            plan,
            score,
            solution,
            bounds,
        })
    }

    /// The most that any plan could add to the share answered in time, from 0 to 1,
    /// counting in each zone the vehicles up to its level.
    pub fn possible_gain(&self) -> f64 {
        let calls: f64 = self.score.periods.iter().map(|it| it.calls_per_hour).sum();
        (self.score.objective - self.bounds.iter().sum::<f64>()).max(0.0) / calls
    }
}
