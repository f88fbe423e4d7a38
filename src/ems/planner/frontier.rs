//! Share against fleet size, and the least fleet that reaches a target.
//!
//! Every period is planned at every size. A wide range is sampled evenly, and then
//! again between the two sizes on either side of the target. Smaller sizes that no
//! bound keeps from the target are planned once more, for the share itself.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::board::{Job, Standing};
use super::target::{Entry, replan};
use super::{Outcome, moves, place_spares, plan_of, schedule};
use crate::ems::scenario::{MAX_FLEET, Scenario};
use crate::ems::score::{PeriodScore, Shares};
use crate::model::{Control, Error, Options, Result, Solution, Status};

/// A range of up to this many sizes is planned in full.
const ALL_SIZES: u32 = 64;
/// Steps over a wider range, and again over the step that holds the target.
const SAMPLED_STEPS: u32 = 16;
/// The part of the time left that a round may use when another may follow.
const ROUND_SHARE: f64 = 0.6;

/// A bound must miss the target by more than rounding to rule a size out.
const SHARE_SLACK: f64 = 1e-9;

/// By fleet, then period.
type Entries = BTreeMap<(u32, usize), Entry>;

/// One fleet size, on duty in every period.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The fleet size.
    pub fleet: u32,
    /// The shares over the day; `None` when the fleet is too small for some period.
    pub shares: Option<Shares>,
    /// Each period's figures; `None` where the fleet is too small.
    pub periods: Vec<Option<PeriodScore>>,
    /// As [`Outcome::possible_gain`], over the periods that have a plan.
    pub possible_gain: f64,
}

/// The best plans found over a range of fleet sizes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Frontier<'a> {
    /// The sizes planned, rising.
    pub points: Vec<FrontierPoint>,
    /// The share to be answered in time, if one was asked for.
    pub target: Option<f64>,
    /// The least size whose plan reaches the target over the day.
    pub least_fleet: Option<u32>,
    /// For each period, the least size whose plan reaches the target in it.
    pub least_by_period: Vec<Option<u32>>,
    /// The sizes planned below `least_fleet`, or all when there is none, that no bound
    /// keeps from reaching the target over the day.
    pub not_ruled_out: Vec<u32>,
    /// For each period, whether bounds rule out the sizes below its least.
    pub(in crate::ems) settled_periods: Vec<bool>,
    /// Whether the plan shown was chosen for its share, past the zones' levels.
    pub(in crate::ems) is_past_levels: bool,
    /// The plan for `least_fleet`, else for the largest size. Its effort is that of
    /// all sizes, and it is `optimal` only when every size is.
    pub outcome: Outcome<'a>,
}

/// Plans `scenario` with each fleet size in place of its own.
///
/// # Errors
/// [`Error::Invalid`] for an empty range, a target that is no share, or a range
/// whose largest fleet is too small for some period.
pub fn frontier<'a>(
    scenario: &'a Scenario,
    fleets: RangeInclusive<u32>,
    target: Option<f64>,
    options: &Options,
) -> Result<Frontier<'a>> {
    let control = Control::new(options);
    let (from, to) = fleets.into_inner();
    check(scenario, from, to, target)?;
    let period_count = scenario.periods.len();

    let mut entries = Entries::new();
    let mut all_proven = true;
    let mut points = BTreeMap::new();
    let mut effort = Solution::default();
    let mut sizes = match to - from < ALL_SIZES {
        true => (from..=to).collect(),
        false => sample(from, to),
    };
    let round_clock = |is_last: bool| match control.remaining() {
        Some(left) if !is_last => control.with_time_limit(left.mul_f64(ROUND_SHARE)),
        _ => control.clone(),
    };
    loop {
        if sizes.is_empty() {
            let open = jobs_to_replan(scenario, &points, &entries, target);
            if open.is_empty() {
                break;
            }
            sizes = open.iter().map(|job| job.0).collect();
            let open = entries.iter_mut().filter(|it| open.contains(it.0));
            let clock = round_clock(to - from < ALL_SIZES);
            let work = replan(scenario, open.map(|it| it.1).collect(), options, &clock)?;
            schedule::add_effort(&mut effort, &work);
        } else {
            let jobs: Vec<_> = (sizes.iter())
                .flat_map(|&fleet| (0..period_count).map(move |period| Job { period, fleet }))
                .filter(|job| scenario.why_too_few(job.period, job.fleet).is_none())
                .collect();
            let start = |job: Job| {
                let mut smaller = entries.range(..(job.fleet, 0)).rev();
                let nearest = smaller.find(|it| it.0.1 == job.period);
                nearest.map(|it| it.1.standing.vehicles.clone())
            };
            let clock = round_clock(target.is_none());
            let (solved, work) = schedule::run(scenario, &jobs, start, options, &clock, &mut drop)?;
            schedule::add_effort(&mut effort, &work);
            for mut standing in solved {
                place_spares(scenario, &mut standing);
                all_proven &= standing.is_within(options.gap);
                let Job { period, fleet } = standing.job;
                entries.insert((fleet, period), Entry::new(scenario, standing));
            }
        }
        for fleet in sizes {
            let standing = |period| entries.get(&(fleet, period)).map(|it| &it.standing);
            let periods = (0..period_count).map(standing).collect();
            points.insert(fleet, FrontierPoint::new(scenario, fleet, periods));
        }
        sizes = sizes_around_target(&points, period_count, target);
        sizes.retain(|size| !points.contains_key(size));
    }

    let least = |period| first_to_reach(&points, period, target);
    let open = |period| open_sizes(scenario, &points, &entries, period, target);
    let least_fleet = least(None);
    let shown = least_fleet.unwrap_or(to);
    let chosen = || entries.range((shown, 0)..(shown + 1, 0)).map(|it| it.1);
    let standings: Vec<_> = chosen().map(|it| it.standing.clone()).collect();
    let mut plan = plan_of(scenario, &standings);
    moves::reduce(&mut plan);
    // Fewer moves can shift the share by a hair; the plan shown keeps its point's figures.
    if Some(plan.score().shares) != points[&shown].shares {
        plan = plan_of(scenario, &standings);
    }
    let mut outcome = Outcome::new(plan, &standings, effort, options, &control)?;
    if !all_proven {
        outcome.solution.status = Status::Feasible;
    }
    let periods = || (0..period_count).map(Some);
    Ok(Frontier {
        target,
        least_fleet,
        least_by_period: periods().map(least).collect(),
        not_ruled_out: open(None),
        settled_periods: periods().map(|period| open(period).is_empty()).collect(),
        is_past_levels: chosen().any(|it| it.is_replaced),
        outcome,
        points: points.into_values().collect(),
    })
}

/// The sizes below the least found whose bounds allow the target in `period`, or over
/// the day.
fn open_sizes(
    scenario: &Scenario,
    points: &BTreeMap<u32, FrontierPoint>,
    entries: &Entries,
    period: Option<usize>,
    target: Option<f64>,
) -> Vec<u32> {
    let least = first_to_reach(points, period, target).unwrap_or(u32::MAX);
    let span = period.map_or(0..scenario.periods.len(), |it| it..it + 1);
    let calls: f64 = span.clone().map(|it| scenario.periods[it].calls).sum();
    let is_open = |&fleet: &u32| {
        let ceiling = |period| entries.get(&(fleet, period)).map(|it| it.ceiling);
        let most: Option<f64> = span.clone().map(ceiling).sum();
        (most.zip(target)).is_some_and(|(most, target)| most >= (target - SHARE_SLACK) * calls)
    };
    let smaller = points.range(..least).map(|it| *it.0);
    smaller.filter(is_open).collect()
}

/// The keys of the entries that could still lower a least fleet.
fn jobs_to_replan(
    scenario: &Scenario,
    points: &BTreeMap<u32, FrontierPoint>,
    entries: &Entries,
    target: Option<f64>,
) -> Vec<(u32, usize)> {
    let open = |period| open_sizes(scenario, points, entries, period, target);
    let for_day = open(None);
    let by_period: Vec<_> = (0..scenario.periods.len()).map(Some).map(open).collect();
    let untried = entries.iter().filter(|it| !it.1.is_replanned);
    (untried.map(|it| *it.0))
        .filter(|(fleet, period)| for_day.contains(fleet) || by_period[*period].contains(fleet))
        .collect()
}

fn check(scenario: &Scenario, from: u32, to: u32, target: Option<f64>) -> Result<()> {
    let cause = if from == 0 || from > to || to > MAX_FLEET {
        Some(format!(
            "fleet sizes must rise, within 1..{MAX_FLEET}; {from}..{to} does not"
        ))
    } else if let Some(target) = target.filter(|it| !(*it > 0.0 && *it <= 1.0)) {
        Some(format!(
            "the target is {target}, but it must be a share: 0.9 means 90%"
        ))
    } else {
        (0..scenario.periods.len()).find_map(|period| scenario.why_too_few(period, to))
    };
    cause.map_or(Ok(()), |cause| Err(Error::Invalid(cause)))
}

/// Evenly spaced sizes, both ends included.
fn sample(from: u32, to: u32) -> Vec<u32> {
    let step = (to - from).div_ceil(SAMPLED_STEPS).max(1);
    (from..to).step_by(step as usize).chain([to]).collect()
}

/// The least size that reaches the target in `period`, or over the day.
fn first_to_reach(
    points: &BTreeMap<u32, FrontierPoint>,
    period: Option<usize>,
    target: Option<f64>,
) -> Option<u32> {
    let target = target?;
    let reaches = |point: &&FrontierPoint| {
        let of_period = |period: usize| point.periods[period].as_ref().map(|it| it.shares);
        (period.map_or(point.shares, of_period)).is_some_and(|it| it.in_time >= target)
    };
    points.values().find(reaches).map(|point| point.fleet)
}

fn sizes_around_target(
    points: &BTreeMap<u32, FrontierPoint>,
    period_count: usize,
    target: Option<f64>,
) -> Vec<u32> {
    let between = |period| {
        let enough = first_to_reach(points, period, target)?;
        let (&too_few, _) = points.range(..enough).next_back()?;
        Some(sample(too_few, enough))
    };
    let series = (0..period_count).map(Some).chain([None]);
    let mut sizes: Vec<_> = series.filter_map(between).flatten().collect();
    sizes.sort_unstable();
    sizes.dedup();
    sizes
}

impl FrontierPoint {
    fn new(scenario: &Scenario, fleet: u32, standings: Vec<Option<&Standing>>) -> Self {
        let score = |it: &Standing| PeriodScore::new(scenario, it.job.period, fleet, &it.vehicles);
        let periods: Vec<_> = standings.iter().map(|it| it.map(score)).collect();
        let gap: f64 = standings
            .iter()
            .flatten()
            .map(|it| (it.objective - it.bound).max(0.0))
            .sum();
        let calls: f64 = periods.iter().flatten().map(|it| it.calls_per_hour).sum();
        let is_whole = periods.iter().all(Option::is_some);
        Self {
            fleet,
            shares: is_whole.then(|| Shares::of_periods(periods.iter().flatten())),
            possible_gain: if calls > 0.0 { gap / calls } else { 0.0 },
            periods,
        }
    }
}
