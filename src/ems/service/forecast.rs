//! The share of one period's calls that a deployment answers in time, zone by zone.
//!
//! A call that finds a free vehicle is in time if one in reach is free. A call that waits gets
//! whichever vehicle returns at its turn, each as likely as another, after an exponential wait.

use fastrand::Rng;

use super::calls::Calls;
use super::hypercube;
use super::sampling::{Sampler, Snapshots};
use crate::ems::queue::Queue;
use crate::ems::scenario::{Objective, Scenario, placed};
use crate::model::{Control, Phase};

/// Batches are independent, and their spread gives the error.
const LEAST_BATCHES: usize = 16;
const MOST_BATCHES_AT_ONCE: usize = 64;
/// Student's t at 97.5% for the least number of batches, and a little more because sampling
/// tends to stop where their spread happens to be low.
const STUDENT_T: f64 = 2.25;
/// The steps after which a forecast in a hurry makes do with a wider interval.
const HURRIED_STEPS: usize = 20_000_000;
/// The standard errors of a whole day's share: the usual one, and one that is quick to reach.
const FINE: f64 = 1.5e-4;
const ROUGH: f64 = 4e-4;
/// A period's own share is never rougher than this.
const ROUGHEST: f64 = 6e-4;
/// Waits that are this rare cannot show in a share.
const RARE: f64 = 1e-10;
/// Waits that are this rare do not tell one site from another.
const SELDOM: f64 = 1e-4;

/// Standard errors of a share.
#[derive(Clone, Copy, Debug)]
pub(in crate::ems) struct Precision {
    /// Sampling goes on until this is reached, while there is time.
    pub wanted: f64,
    /// It goes on until this is reached in any case, unless that takes very long.
    pub needed: f64,
}

impl Precision {
    /// For one period of the scenario. The covering program is solved in moments, so its plans
    /// get the quick forecast.
    pub fn standard(scenario: &Scenario, objective: Objective) -> Self {
        let of_period = |day: f64| (day * (scenario.periods.len() as f64).sqrt()).min(ROUGHEST);
        let precision = Self {
            wanted: of_period(FINE),
            needed: of_period(ROUGH),
        };
        match objective {
            Objective::InTime => precision,
            Objective::Cover => precision.rough(),
        }
    }

    pub fn rough(self) -> Self {
        let wanted = self.needed;
        Self { wanted, ..self }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::ems) struct Forecast {
    pub period: usize,
    pub share: f64,
    /// Half the width of its 95% interval.
    pub margin: f64,
    queue: Queue,
    /// By class: the chance of a free vehicle in reach, for a call that does not wait.
    availability: Vec<f32>,
}

impl Forecast {
    /// What solving the equations may leave, with room to spare.
    pub const EXACT_MARGIN: f64 = 1e-9;

    /// `seed` picks the calls, where any are needed. No search draws the same.
    pub fn new(
        scenario: &Scenario,
        calls: &Calls,
        vehicles: &[u32],
        precision: Precision,
        seed: u64,
        control: &Control,
    ) -> Self {
        control.timed(Phase::Forecast, || {
            Self::exact(scenario, calls, vehicles, control).unwrap_or_else(|| {
                Self::sampled(scenario, calls, vehicles, precision, seed, control)
            })
        })
    }

    /// `None` where the equations are too many to solve.
    pub fn exact(
        scenario: &Scenario,
        calls: &Calls,
        vehicles: &[u32],
        control: &Control,
    ) -> Option<Self> {
        let queue = scenario.queue(calls.period, placed(vehicles));
        let availability = if queue.load == 0.0 || calls.zones.is_empty() || queue.free[0] == 1.0 {
            let in_reach = scenario.reach.vehicles_in_reach(vehicles).into_iter();
            in_reach.map(|count| f64::from(count > 0)).collect()
        } else {
            hypercube::availability(scenario, calls, vehicles, &queue, control)?
        };
        Some(Self::with(scenario, calls, vehicles, queue, &availability))
    }

    pub(super) fn sampled(
        scenario: &Scenario,
        calls: &Calls,
        vehicles: &[u32],
        precision: Precision,
        seed: u64,
        control: &Control,
    ) -> Self {
        let queue = scenario.queue(calls.period, placed(vehicles));
        let sampler = Sampler::new(scenario, calls, vehicles, queue.load, control);
        // By group: its share of all calls, less those that wait.
        let mut weights = vec![0.0; sampler.group_count()];
        let scale = (1.0 - queue.free[0]) / calls.total();
        for (zone, rate) in calls.iter() {
            weights[sampler.group_of(scenario.reach.class_of(zone))] += rate * scale;
        }
        let mut seeds = Rng::with_seed(seed ^ (calls.period as u64) << 32).fork();
        let (mut seen, mut shares) = (Snapshots::default(), Vec::new());
        let mut more = LEAST_BATCHES;
        let error = loop {
            for batch in sampler.batches(more, &mut seeds, control) {
                let covered = batch.covered.iter().zip(&weights);
                let covered: f64 = covered.map(|(&count, weight)| count as f64 * weight).sum();
                shares.push(covered / batch.count as f64);
                seen.add(&batch);
            }
            let count = shares.len() as f64;
            let mean = shares.iter().sum::<f64>() / count;
            let squares: f64 = shares.iter().map(|share| (share - mean).powi(2)).sum();
            // Where all snapshots fared alike, one more that did not would have been no surprise.
            let error = (squares / (count * (count - 1.0)))
                .sqrt()
                .max(1.0 / seen.count as f64);
            let is_hurried = control.should_stop() || precision.wanted >= precision.needed;
            let will_do = error <= precision.needed || sampler.steps_of(&seen) >= HURRIED_STEPS;
            if error <= precision.wanted || (is_hurried && will_do) {
                break error;
            }
            let lacking = count * ((error / precision.wanted).powi(2) - 1.0);
            more = (lacking as usize).clamp(2, MOST_BATCHES_AT_ONCE.min(shares.len() / 2));
            more = more.next_multiple_of(2);
        };
        let chance = |class| sampler.availability(&seen, class);
        let availability: Vec<_> = (0..scenario.reach.class_count()).map(chance).collect();
        Self {
            margin: STUDENT_T * error,
            ..Self::with(scenario, calls, vehicles, queue, &availability)
        }
    }

    fn with(
        scenario: &Scenario,
        calls: &Calls,
        vehicles: &[u32],
        queue: Queue,
        availability: &[f64],
    ) -> Self {
        let in_time = calls.iter().map(|(zone, rate)| {
            let available = availability[scenario.reach.class_of(zone)];
            rate * chance(scenario, &queue, vehicles, zone, available)
        });
        Self {
            period: calls.period,
            // Where there is no call, none is late.
            share: match calls.zones.is_empty() {
                true => 1.0,
                false => (in_time.sum::<f64>() / calls.total()).clamp(0.0, 1.0),
            },
            margin: Self::EXACT_MARGIN,
            availability: availability.iter().map(|&it| it as f32).collect(),
            queue,
        }
    }

    pub fn is_exact(&self) -> bool {
        self.margin <= Self::EXACT_MARGIN
    }

    /// The standard error of a share that was sampled.
    pub fn error(&self) -> f64 {
        self.margin / STUDENT_T
    }

    /// The chance that a call from `zone` is in time. `vehicles` are those forecast.
    pub fn of_zone(&self, scenario: &Scenario, vehicles: &[u32], zone: u32) -> f64 {
        let available = self.availability[scenario.reach.class_of(zone)];
        chance(scenario, &self.queue, vehicles, zone, available.into())
    }
}

fn chance(scenario: &Scenario, queue: &Queue, vehicles: &[u32], zone: u32, available: f64) -> f64 {
    let waits = queue.free[0];
    let mut after_wait = 0.0;
    if waits > RARE {
        for &site in scenario.reach.sites(scenario.reach.class_of(zone)) {
            if let count @ 1.. = vehicles[site as usize] {
                let spare = scenario.standard_minutes - scenario.minutes(site, zone);
                after_wait += f64::from(count) / f64::from(queue.placed) * queue.ends_within(spare);
            }
        }
    }
    (1.0 - waits) * available + waits * after_wait
}

/// By site: the share of waiting calls that would be in time if its vehicle took them all.
/// `None` where calls seldom wait.
pub(in crate::ems) fn after_wait(
    scenario: &Scenario,
    calls: &Calls,
    queue: &Queue,
) -> Option<Vec<f64>> {
    (queue.free[0] > SELDOM).then(|| {
        let (mut shares, total) = (vec![0.0; scenario.sites.len()], calls.total());
        for (zone, rate) in calls.iter() {
            for &site in scenario.reach.sites(scenario.reach.class_of(zone)) {
                let spare = scenario.standard_minutes - scenario.minutes(site, zone);
                shares[site as usize] += rate / total * queue.ends_within(spare);
            }
        }
        shares
    })
}
