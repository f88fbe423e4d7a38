//! Planning for the share of calls that the service answers in time.
//!
//! Each job has a [`search`], and all take their steps side by side, so that a time limit finds
//! them equally far on. A job with few plans has them all solved instead ([`enumerate`]). Last,
//! [`moves`] between periods that gain nothing measurable are taken out.

mod congestion;
mod crossover;
mod evaluator;
mod proposals;
mod required;
mod spread;

mod enumerate;
mod moves;
mod posting;
mod refine;
mod round;
mod search;

use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::ceiling::{Ceiling, Effort};
use super::job::{Choice, Job, Task};
use crate::ems::service::Precision;
use crate::model::{Control, Phase, Result, Solution, relative_gap};
pub(super) use moves::reduce as reduce_moves;
pub(super) use posting::Posting;
pub(super) use refine::share_goals;
pub(super) use required::Required;
pub(super) use search::Search;

/// The part of the time that the ceilings may take.
const CEILING_TIME: f64 = 0.15;
/// The part of the time that is kept for the forecast, and for taking out moves; but no more
/// than so long for each period.
const FORECAST_TIME: (f64, Duration) = (0.15, Duration::from_secs(1));
const MOVES_TIME: (f64, Duration) = (0.25, Duration::from_secs(2));
/// Better plans are passed on no more often than this.
const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// Plans one job of each period, in order. `starts` has a plan with its share for each period,
/// or none.
pub(super) fn plan(
    task: &Task,
    jobs: &[Job],
    starts: &[(Vec<u32>, f64)],
    on_better: &mut dyn FnMut(Vec<Vec<u32>>),
) -> Result<(Vec<Choice>, Solution)> {
    let mut searches = begin(task, jobs)?;
    for (search, (vehicles, share)) in searches.iter_mut().zip(starts) {
        search.start_from(vehicles, *share);
    }
    let plans = |searches: &[Search]| searches.iter().map(|it| it.plan.vehicles.clone()).collect();
    let mut reported: (Vec<_>, _) = (plans(&searches), Instant::now());
    on_better(reported.0.clone());

    let fleets = |period: usize| jobs[period].fleet..=jobs[period].fleet;
    let clock = task.part_of_time(CEILING_TIME);
    let ceilings = Ceiling::of_periods(task, fleets, Effort::Full, &clock);
    for (search, ceiling) in searches.iter_mut().zip(&ceilings) {
        search.bound_by(ceiling);
    }

    let before = |clock: &Control, (share, longest): (f64, Duration)| match clock.remaining() {
        Some(left) => {
            let kept = left.min(Duration::from_secs(1 << 20)).mul_f64(share);
            clock.with_time_limit(left - kept.min(longest * jobs.len() as u32))
        }
        None => clock.clone(),
    };
    let moves_clock = before(&task.control, FORECAST_TIME);
    let search_clock = match jobs.len() {
        1 => moves_clock.clone(),
        _ => before(&moves_clock, MOVES_TIME),
    };
    let mut is_within_gap = false;
    run(&mut searches, u32::MAX, &search_clock, |searches| {
        share_goals(&mut searches.iter_mut().collect::<Vec<_>>());
        let shares = || searches.iter().map(|it| it.share);
        let [late, least] = [
            late(task, shares()),
            late(task, searches.iter().map(|it| it.ceiling)),
        ];
        task.control.report(Some(late.max(least)), Some(least));
        if reported.1.elapsed() >= REPORT_INTERVAL && plans(searches) != reported.0 {
            reported = (plans(searches), Instant::now());
            on_better(reported.0.clone());
        }
        is_within_gap = is_surely_within_gap(task, searches, late, least);
        !is_within_gap
    });
    // Taking out moves may cost a little share, which a gap that is only just met cannot spare.
    reduce_moves(&mut searches, !is_within_gap, &moves_clock);
    let choices = searches.iter().map(Search::choice).collect();
    Ok((choices, Solution::default()))
}

/// A search with a first plan for each job.
pub(super) fn begin<'a>(task: &'a Task, jobs: &[Job]) -> Result<Vec<Search<'a>>> {
    let new = |it: usize| Search::new(task, jobs[it], jobs.len());
    let searches = (task.control).map(jobs.len(), |it| {
        task.control.timed(Phase::Search, || new(it))
    });
    searches.into_iter().collect()
}

/// Steps the searches until each is settled or has done `stages`, the time is up, or `goes_on`
/// says no. Each search takes its neighbours in the list as donors.
pub(super) fn run<'a>(
    searches: &mut [Search<'a>],
    stages: u32,
    clock: &Control,
    mut goes_on: impl FnMut(&mut [Search<'a>]) -> bool,
) {
    let is_open = |search: &Search| !search.is_settled && search.stages < stages;
    while searches.iter().any(is_open) && !clock.should_stop() {
        let count = searches.len();
        for own in (0..count).filter(|_| count > 1) {
            for other in [(own + count - 1) % count, (own + 1) % count] {
                if is_open(&searches[own]) && searches[own].is_between_stages() {
                    let vehicles = searches[other].plan.vehicles.clone();
                    searches[own].offer(vehicles);
                }
            }
        }
        let open = searches.iter_mut().filter(|it| is_open(it));
        let open: Vec<_> = open.map(Mutex::new).collect();
        clock.map(open.len(), |it| {
            if !clock.should_stop() {
                clock.timed(Phase::Search, || open[it].lock().step(clock));
            }
        });
        drop(open);
        if !goes_on(searches) {
            break;
        }
    }
}

/// Late calls an hour over the day, given each period's share.
fn late(task: &Task, shares: impl Iterator<Item = f64>) -> f64 {
    let periods = task.scenario.periods.iter().zip(shares);
    let late = periods.map(|(period, share)| period.calls * (1.0 - share));
    task.scenario.mean_over_time(late)
}

/// `late` and `least` are the searches' own estimate and their bound.
fn is_surely_within_gap(task: &Task, searches: &[Search], late: f64, least: f64) -> bool {
    let is_within = |late: f64| relative_gap(late.max(least), least) <= task.options.gap;
    let lowest = searches.iter().map(|search| {
        let precision = Precision::standard(task.scenario, task.objective).rough();
        let attempt = u64::from(search.steps) + 1;
        let forecast =
            (task.forecast_to(search.choice(), precision, attempt, &task.control)).forecast;
        forecast.share - 2.0 * forecast.margin
    });
    is_within(late) && is_within(self::late(task, lowest))
}
