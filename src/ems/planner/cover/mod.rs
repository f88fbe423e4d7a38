//! Planning by the covering program: a first plan at once, the engine on each job, then spare
//! vehicles placed and needless moves removed.

mod incumbents;
mod moves;
mod pace;
mod placement;
mod schedule;

use super::ceiling::{Ceiling, Effort};
use super::job::{Choice, Job, Task};
use super::outcome::SAME_COST;
use crate::ems::cover::Cover;
use crate::ems::score::cover_objective;
use crate::model::{Control, Result, Solution};
pub(super) use moves::reduce as reduce_moves;
use placement::Placement;

/// The part of the time that the ceilings may take.
const CEILING_TIME: f64 = 0.05;

/// Plans one job of each period, in order. `starts` has one entry a period, or none.
pub(super) fn plan(
    task: &Task,
    jobs: &[Job],
    starts: &[Vec<u32>],
    on_better: &mut dyn FnMut(Vec<Vec<u32>>),
) -> Result<(Vec<Choice>, Solution)> {
    let fleets = |period: usize| jobs[period].fleet..=jobs[period].fleet;
    let clock = task.part_of_time(CEILING_TIME);
    let ceilings = Ceiling::of_periods(task, fleets, Effort::Quick, &clock);
    let start = |job: Job| starts.get(job.period).cloned();
    let (mut choices, effort) =
        choose(task, jobs, start, true, &ceilings, &task.control, on_better)?;
    reduce_moves(task.scenario, &mut choices);
    Ok((choices, effort))
}

/// Solves the jobs. `start` may know a plan of a job's period, for any fleet; if it `is_given`
/// it is for the job's own, and is kept unless bettered.
pub(super) fn choose(
    task: &Task,
    jobs: &[Job],
    start: impl Fn(Job) -> Option<Vec<u32>> + Sync,
    is_given: bool,
    ceilings: &[Ceiling],
    clock: &Control,
    on_better: &mut dyn FnMut(Vec<Vec<u32>>),
) -> Result<(Vec<Choice>, Solution)> {
    let (scenario, options) = (task.scenario, &task.options);
    let (by_job, effort) = schedule::run(scenario, jobs, &start, options, clock, on_better)?;
    let choice = |incumbent: incumbents::Incumbent| {
        let (job, calls) = (incumbent.job, &task.calls[incumbent.job.period]);
        let is_as_good = |given: &Vec<u32>| {
            let objective = cover_objective(scenario, job.period, job.fleet, given);
            is_given && objective <= incumbent.objective * (1.0 + SAME_COST)
        };
        let is_cover_proven = incumbent.is_within(options.gap);
        let mut vehicles = start(job).filter(is_as_good).unwrap_or(incumbent.vehicles);
        if vehicles.iter().sum::<u32>() < job.fleet {
            let cover = Cover::new(scenario, job.period, job.fleet);
            let mut placement = Placement::adapted(&cover, vehicles);
            placement.place_spares();
            vehicles = placement.into_vehicles();
        }
        let mut ceiling = ceilings[job.period].share(scenario, calls, job.fleet);
        // Where no vehicle is ever busy, the program's objective is the late calls.
        let counts_all =
            (scenario.periods[job.period].demand.iter()).all(|it| it.required.is_none());
        if scenario.is_never_busy() && counts_all && !calls.zones.is_empty() {
            ceiling = ceiling.min(1.0 - incumbent.bound / calls.total());
        }
        Choice {
            job,
            vehicles,
            ceiling,
            cover_bound: incumbent.bound,
            is_cover_proven,
            may_fall_short: false,
            reason: incumbent.reason,
        }
    };
    Ok((by_job.into_iter().map(choice).collect(), effort))
}
