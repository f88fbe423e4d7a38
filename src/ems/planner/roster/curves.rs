//! Each watch's frontier: its share in time against its fleet, in the steady state.
//!
//! They only guide the choice of shifts, so each point is a quick plan with a rough forecast.

use std::collections::BTreeMap;

use crate::ems::planner::in_time;
use crate::ems::planner::job::{Job, Task};
use crate::ems::queue;
use crate::ems::service::Precision;
use crate::model::{Control, Result};

/// The points of all frontiers together, and of one within these.
const POINTS: usize = 300;
const EACH: (usize, usize) = (4, 14);
const PRECISION: Precision = Precision {
    wanted: 1.2e-3,
    needed: 8e-3,
};
/// A fleet that is half as large again and gains less than this has all that a fleet can get.
const SATURATED: f64 = 0.002;

/// Fleets with their shares, both rising, under a concave line.
pub(super) struct Curve(pub Vec<(u32, f64)>);

impl Curve {
    fn new(points: impl Iterator<Item = (u32, f64)>) -> Self {
        let mut hull: Vec<(u32, f64)> = Vec::new();
        for point in points {
            while matches!(hull[..], [.., a, b] if slope(a, b) <= slope(a, point)) {
                hull.pop();
            }
            hull.extend(hull.last().is_none_or(|it| it.1 < point.1).then_some(point));
        }
        Self(hull)
    }

    /// Each piece's share at no fleet and its slope. The last is flat.
    pub fn lines(&self) -> impl Iterator<Item = (f64, f64)> {
        let line = |pair: &[(u32, f64)]| {
            (
                pair[0].1 - slope(pair[0], pair[1]) * f64::from(pair[0].0),
                slope(pair[0], pair[1]),
            )
        };
        self.0
            .windows(2)
            .map(line)
            .chain(self.0.last().map(|it| (it.1, 0.0)))
    }

    pub fn share(&self, fleet: u32) -> f64 {
        self.lines()
            .map(|(base, slope)| base + slope * f64::from(fleet))
            .fold(1.0, f64::min)
    }
}

fn slope(from: (u32, f64), to: (u32, f64)) -> f64 {
    (to.1 - from.1) / f64::from(to.0 - from.0)
}

/// The least fleet that keeps up with a period's calls and staffs the minimums.
pub(super) fn least_fleet(task: &Task, period: usize) -> u32 {
    let (scenario, own) = (task.scenario, &task.scenario.periods[period]);
    let copes = if own.calls > 0.0 {
        queue::least_fleet(own.load()) as u32
    } else {
        0
    };
    copes.max(scenario.least_placed() as u32)
}

fn shares(task: &Task, jobs: &[Job], clock: &Control) -> Result<Vec<f64>> {
    let share = |it: usize| {
        let mut search = in_time::Search::new(task, jobs[it], jobs.len())?;
        search.take_large_steps(clock);
        Ok(task
            .forecast_to(search.choice(), PRECISION, 0, clock)
            .forecast
            .share)
    };
    clock.map(jobs.len(), share).into_iter().collect()
}

/// By period of the task. They end where the busiest period's share `is_ample`, or gains no more.
pub(super) fn of_periods(
    task: &Task,
    is_ample: impl Fn(u32, f64) -> bool,
    clock: &Control,
) -> Result<Vec<Curve>> {
    let (scenario, periods) = (task.scenario, 0..task.calls.len());
    let busiest = (periods.clone())
        .max_by_key(|&it| scenario.periods[it].load().to_bits())
        .unwrap_or(0);
    let (mut most, mut last) = (least_fleet(task, busiest), -1.0);
    while most < scenario.most_placed() {
        most = (most + most / 2 + 1).min(scenario.most_placed());
        let share = shares(
            task,
            &[Job {
                period: busiest,
                fleet: most,
            }],
            clock,
        )?[0];
        if is_ample(most, share)
            || share - std::mem::replace(&mut last, share) < SATURATED && share > 0.1
        {
            break;
        }
    }
    let count = (POINTS / periods.len()).clamp(EACH.0, EACH.1);
    let mut points = vec![BTreeMap::new(); periods.len()];
    // These are always measured, most where the curve bends, and the others while there is time.
    let first = [0, 1, 2, 3, 5, 8].map(|eighths| (eighths * (count - 1)).div_ceil(8));
    for (round, step) in first.into_iter().chain(0..count).enumerate() {
        if round >= first.len() && clock.should_stop() {
            break;
        }
        let job = |period: usize| {
            let least = least_fleet(task, period).max(1);
            let range = f64::from(most.saturating_sub(least));
            let fleet = least + (range * step as f64 / (count - 1) as f64).round() as u32;
            (!points[period].contains_key(&fleet)).then_some(Job { period, fleet })
        };
        let jobs: Vec<_> = periods.clone().filter_map(job).collect();
        for (job, share) in jobs.iter().zip(shares(task, &jobs, clock)?) {
            points[job.period].insert(job.fleet, share);
        }
    }
    Ok(points
        .into_iter()
        .map(|it| Curve::new(it.into_iter()))
        .collect())
}

/// By period of the task: the least fleet that reaches the target, by bisection up to `most`.
/// `None` where that does not.
pub(super) fn fleets_for(
    task: &Task,
    target: f64,
    most: u32,
    clock: &Control,
) -> Result<Vec<Option<u32>>> {
    let mut ranges: Vec<_> = (0..task.calls.len())
        .map(|it| least_fleet(task, it)..most + 1)
        .collect();
    loop {
        let open = ranges
            .iter()
            .enumerate()
            .filter(|it| !it.1.is_empty() && !task.calls[it.0].zones.is_empty());
        let jobs: Vec<_> = open
            .map(|(period, it)| Job {
                period,
                fleet: it.start.midpoint(it.end),
            })
            .collect();
        if jobs.is_empty() {
            return Ok(ranges
                .iter()
                .map(|it| Some(it.start).filter(|&it| it <= most))
                .collect());
        }
        for (job, share) in jobs.iter().zip(shares(task, &jobs, clock)?) {
            match share >= target {
                true => ranges[job.period].end = job.fleet,
                false => ranges[job.period].start = job.fleet + 1,
            }
        }
    }
}
